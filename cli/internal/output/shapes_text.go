package output

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/dustin/go-humanize"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/read"
	"github.com/reprise/reprise/dup/shapes"
	"github.com/reprise/reprise/internal/wording"
)

// sparkBins is the width of a sparkline.
const sparkBins = 16

// underRow indents what tells more about a shape.
const underRow = "           "

// toTheSecond spells a time as --since takes it.
func toTheSecond(at shapes.Time) string {
	text, _, _ := strings.Cut(strings.TrimSuffix(at.String(), "Z"), ".")
	return text
}

// span says what a sparkline covers.
func (w *ShapeWriter) span() string {
	from, to := w.Log.Span()
	if from == 0 {
		return "from the first line to the last"
	}
	zone := ""
	if _, _, hasZone := from.Parts(); hasZone && !w.Log.MixesZones() {
		zone = " UTC"
	}
	return "from " + toTheSecond(from) + " to " + toTheSecond(to) + zone
}

func (w *ShapeWriter) textHeader() {
	_, last := w.Log.Times()
	w.timeWidth = len(toTheSecond(last))
	over := "over time"
	if from, _ := w.Log.Span(); from == 0 {
		over = "over position"
	}
	w.painted(bold, func() {
		w.rightAligned("count", 9)
		if w.Compared {
			w.rightAligned("baseline", 11)
		}
		if w.BySize {
			w.rightAligned("bytes", 11)
		}
		w.rightAligned("share", 8).raw("  ").leftAligned(over, sparkBins+2)
		w.leftAligned("level", len("error  ")).leftAligned("id", len("01234567  "))
		if w.timeWidth > 0 {
			w.leftAligned("began", w.timeWidth+2)
		}
		w.raw("shape, of ").raw(Quantity(w.Log.Lines(), dup.Lines)).raw("; the bars run ").raw(w.span())
	}).raw("\n")
}

func (w *Writer) spaces(n int) *Writer {
	for range n {
		w.buffer = append(w.buffer, ' ')
	}
	return w
}

func (w *Writer) rightAligned(text string, width int) *Writer {
	return w.spaces(width - len(text)).raw(text)
}

func (w *Writer) leftAligned(text string, width int) *Writer {
	return w.raw(text).spaces(width - len(text))
}

func (w *ShapeWriter) textRow(row *shapes.Shape) {
	w.rightAligned(humanize.Comma(row.Count), 9)
	if w.Compared {
		w.raw(" ").rightAligned(humanize.Comma(row.BaselineCount), 10)
	}
	share := Share(row.Count, w.Log.Lines())
	if w.BySize {
		w.raw(" ").rightAligned(humanize.IBytes(uint64(row.Bytes)), 10)
		share = Share(row.Bytes, w.Log.Bytes())
	}
	w.raw("  ").rightAligned(share, 6).raw("  ").painted(green, func() { w.sparkline(row.Bins) }).raw("  ")
	w.level(row.Level).spaces(len("error  ") - len(row.Level.String()))
	w.painted(faint, func() { w.raw(row.ID) }).raw("  ")
	if w.timeWidth > 0 {
		w.leftAligned(toTheSecond(row.Began), w.timeWidth).raw("  ")
	}
	w.raw(Line(row.Filled, shownWidth)).reason(row.Reason).raw("\n")
	isNewFailure := row.Reason.Why != shapes.NotNew && row.Level == shapes.Error
	if isNewFailure && !w.Positions {
		w.raw(underRow).realLine(&row.First, row.Example)
	}
	if isNewFailure || w.ByLevel {
		w.names(row)
	}
	if w.ByLevel && w.SeveralFiles && row.Count > 0 {
		w.filesInBrief(row.Files)
	}
}

func (w *Writer) level(level shapes.Level) *Writer {
	if level == shapes.Info {
		return w.raw(level.String())
	}
	return w.painted(bold, func() { w.raw(level.String()) })
}

func (w *Writer) sparkline(bins []int64) {
	const lowest, levels = '▁', 8
	most := slices.Max(bins)
	for _, n := range bins {
		if n == 0 {
			w.raw("·")
		} else {
			w.buffer = utf8.AppendRune(w.buffer, lowest+rune((n*levels-1)/most))
		}
	}
}

// realLine writes one of the log after its place.
func (w *Writer) realLine(place *read.Place, line []byte) {
	w.painted(green, func() { w.name(place.File).raw(":").int(place.Line).raw(":") })
	w.raw(" ").raw(LogLine(line, longLine)).raw("\n")
}

// continuation writes the later lines of an event. Of a long trace it keeps both ends, since Java names the
// exception at the start and Python at the end.
func (w *Writer) continuation(text []byte) {
	const keptAtEachEnd = 10
	lines := slices.Collect(bytes.Lines(text))
	write := func(lines [][]byte) {
		for _, line := range lines {
			w.raw("    ").raw(LogLine(bytes.TrimSuffix(line, []byte("\n")), longLine)).raw("\n")
		}
	}
	if leftOut := len(lines) - 2*keptAtEachEnd; leftOut > 1 {
		write(lines[:keptAtEachEnd])
		w.raw("    … ").raw(wording.Count(leftOut, "more line", "more lines")).raw(" …\n")
		lines = lines[keptAtEachEnd+leftOut:]
	}
	write(lines)
}

// longLine is the most of a real line that is shown.
const longLine = 400

// LogLine returns a line as a terminal would show it, less its middle if it is long. Its backslashes stay single,
// since it is for people to read and to search for.
func LogLine(line []byte, limit int) string {
	line = shapes.Shown(line)
	if bytes.IndexByte(line, '\n') >= 0 { // JSON that spans lines
		line = bytes.Join(bytes.Fields(line), []byte(" "))
	}
	line = bytes.ReplaceAll(line, []byte("\t"), []byte("    "))
	return strings.ReplaceAll(Shorten(line, limit), `\\`, `\`)
}

// names lists what learning hid in a failure.
func (w *ShapeWriter) names(row *shapes.Shape) {
	if len(row.Names) == 0 || !bytes.Contains(row.Filled, []byte("<*>")) {
		return
	}
	w.raw(underRow).raw("<*> is ")
	for i, name := range row.Names {
		shown := Shorten([]byte(name), previewWidth)
		if strings.Contains(name, ",") { // or it would read as several
			shown = `"` + shown + `"`
		}
		w.raw(", "[:2*min(i, 1)]).raw(shown)
	}
	if row.HasMoreNames {
		w.raw(" and more; --show ").raw(row.ID).raw(" lists the lines")
	}
	w.raw("\n")
}

func (w *ShapeWriter) filesInBrief(files []shapes.FileCount) {
	shown := files[:min(len(files), max(w.MaxPlaces, 1))]
	w.raw(underRow).raw("in ")
	for i, f := range shown {
		w.raw(", "[:2*min(i, 1)]).name(f.File).raw(" (").raw(humanize.Comma(f.Count)).raw(")")
	}
	if len(shown) < len(files) {
		w.raw(" and ").raw(wording.Count(len(files)-len(shown), "more file", "more files"))
	}
	w.raw("\n")
}

// inFull writes all that is known of one shape, but for its lines.
func (w *ShapeWriter) inFull(row *shapes.Shape) {
	label := func(name string) *Writer { return w.painted(bold, func() { w.leftAligned(name, len("earliest  ")) }) }
	label("shape").raw(Line(row.Text, 4*longLine)).reason(row.Reason).raw("\n")
	label("id").raw(row.ID).raw("\n")
	label("level").level(row.Level).raw("\n")
	label("count").raw(fmt.Sprintf("%s, %s of the log, in %s\n",
		Quantity(row.Count, dup.Lines), Share(row.Count, w.Log.Lines()), humanize.IBytes(uint64(row.Bytes))))
	label("spread").painted(green, func() { w.sparkline(row.Bins) }).raw("  ").raw(w.span()).raw("\n")
	if row.Began != 0 {
		label("earliest").raw(row.Began.String()).raw(" at ").textPlace(&row.Earliest).raw("\n")
	}
	if row.LastTime != 0 {
		label("latest").raw(row.LastTime.String()).raw(" at ").textPlace(&row.Latest).raw("\n")
	}
	w.heading("files")
	for _, f := range row.Files {
		w.rightAligned(humanize.Comma(f.Count), 9).raw("  ").name(f.File).raw("\n")
	}
	for i, v := range row.Variables {
		if string(row.Text[v.Start:v.End]) == "<time>" && i == 0 && row.FirstTime != 0 {
			continue
		}
		w.heading(VariableName(row, i) + "  (" + wording.Count(v.Distinct, "value", "values") + ")")
		for _, value := range v.Top {
			w.rightAligned(humanize.Comma(value.Count), 9).raw("  ").raw(Shorten(value.Text, shownWidth)).raw("\n")
		}
	}
	w.heading("lines")
}

func (w *Writer) heading(text string) { w.raw("\n").painted(bold, func() { w.raw(text) }).raw("\n") }

// VariableName returns a placeholder of a shape with the few words before it, escaped. Where no word stands
// before it, it says which placeholder it is.
func VariableName(row *shapes.Shape, variable int) string {
	const lead = 24
	at, from := row.Variables[variable], 0
	if variable > 0 {
		from = row.Variables[variable-1].End
	}
	name := bytes.ToValidUTF8(row.Text[min(max(at.Start-lead, from), at.End):at.End], nil)
	if _, rest, isCut := bytes.Cut(name, []byte(" ")); isCut && at.Start-lead > from {
		name = rest
	}
	placeholder := row.Text[at.Start:at.End]
	before := bytes.TrimLeftFunc(bytes.TrimSuffix(name, placeholder), func(c rune) bool { return !unicode.IsLetter(c) })
	switch {
	case len(before) > 0:
		return Escape(slices.Concat(before, placeholder, closerOf(before, row.Text[at.End:])))
	case len(row.Variables) == 1:
		return string(placeholder)
	default:
		return fmt.Sprintf("%s, placeholder %d", placeholder, variable+1)
	}
}

// closerOf returns the bracket or quote that a text after a placeholder starts with, if the text before opens it.
func closerOf(before, after []byte) []byte {
	const openers, closers = `[({"'`, `])}"'`
	opener := strings.IndexByte(openers, before[len(before)-1])
	if opener < 0 || len(after) == 0 || after[0] != closers[opener] {
		return nil
	}
	return after[:1]
}
