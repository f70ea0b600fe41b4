package output

import (
	"bytes"
	"strconv"

	"github.com/dustin/go-humanize"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/shapes"
)

// A DigestWriter writes the lines of a digest, and its gaps.
type DigestWriter struct {
	*Writer
	// Gated adds whether a line is new.
	Gated bool
}

// Excerpt writes a line or a gap.
func (w *DigestWriter) Excerpt(e *shapes.Excerpt) error {
	switch {
	case w.Format == JSON:
		w.jsonExcerpt(e)
	case e.Skipped > 0:
		w.painted(faint, func() { w.gap(e) })
	default:
		w.line(e)
	}
	return w.raw("\n").Err()
}

// numberWidth aligns the lines of all but very long logs.
const numberWidth = 6

func (w *DigestWriter) line(e *shapes.Excerpt) {
	w.painted(green, func() {
		if w.SeveralFiles {
			w.name(e.File).raw(":").int(e.Line).raw(":")
		} else {
			w.rightAligned(strconv.FormatInt(e.Line, 10), numberWidth).raw(":")
		}
	})
	if text := LogLine(e.Text, longLine); text != "" {
		w.raw(" ").raw(text)
	}
	const worthSaying = 5
	if e.Count >= worthSaying {
		w.painted(faint, func() { w.raw("  [").raw(humanize.Comma(e.Count)).raw(" like this]") })
	}
	if e.IsNew {
		w.painted(faint, func() { w.raw("  [new]") })
	}
}

func (w *DigestWriter) gap(e *shapes.Excerpt) {
	const kindWidth = 48
	w.spaces(numberWidth - 1).raw("… ").raw(Quantity(e.Skipped, dup.Lines))
	message := e.Text
	if _, afterProgram, isSyslog := bytes.Cut(message, []byte("[<num>]: ")); isSyslog {
		message = afterProgram
	}
	kind := bytes.Join(withoutLeadingPlaceholders(message), []byte(" "))
	if e.Count == 1 && e.Skipped > 1 || !shapes.HasWords(kind) {
		return
	}
	if e.Count < e.Skipped {
		w.raw(", ").raw(humanize.Comma(e.Count))
	}
	w.raw(" like ").raw(Escape(charsWithin(kind, kindWidth)))
	if len(kind) > kindWidth {
		w.raw("…")
	}
}

func (w *DigestWriter) jsonExcerpt(e *shapes.Excerpt) {
	if e.Skipped > 0 {
		w.raw(`{"skipped":`).int(e.Skipped)
		if e.Count > 0 {
			w.raw(`,"commonest":{"id":"`).raw(e.ID).raw(`",`).jsonText("text", bytes.ToValidUTF8(e.Text, nil))
			w.raw(`,"count":`).int(e.Count).raw("}")
		}
		w.raw("}")
		return
	}
	w.raw("{").jsonName("file", e.File)
	w.raw(`,"line":`).int(e.Line).raw(",").jsonText("text", e.Text)
	w.raw(`,"id":"`).raw(e.ID).raw(`","level":"`).raw(e.Level.String()).raw(`"`)
	if e.Count > 0 {
		w.raw(`,"count":`).int(e.Count)
	}
	if w.Gated {
		w.raw(`,"new":`).raw(strconv.FormatBool(e.IsNew))
	}
	w.raw("}")
}
