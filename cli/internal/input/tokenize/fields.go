package tokenize

import (
	"bytes"
	"iter"
	"slices"

	"github.com/reprise/reprise/cli/internal/input/field"
	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/internal/memory"
)

// A FieldTally says how the lines of some text gave their values.
type FieldTally struct {
	Found            int
	Missing, Invalid Lapse
	// Names are the fields that were picked, or, until one is found, those that were seen instead.
	Names []string
	// Values, if the Workspace is traced, are those of the lines in order, with offsets in the text.
	Values []field.Value
}

// A Lapse counts lines, and knows the first by its number from zero.
type Lapse struct{ Lines, First int }

func (l *Lapse) add(line int) {
	if l.Lines == 0 {
		l.First = line
	}
	l.Lines++
}

// MaxNames bounds FieldTally.Names.
const MaxNames = 30

// AddNames notes those that are new.
func (t *FieldTally) AddNames(names ...string) {
	for _, name := range names {
		if len(t.Names) < MaxNames && !slices.Contains(t.Names, name) {
			t.Names = append(t.Names, name)
		}
	}
}

func fieldStages(options Options) []stage {
	switch {
	case options.Field != "":
		return []stage{func(r *rewriter, w *Workspace) { keepField(r, w, options) }}
	case options.PickMessage: // twice, since a container's runtime wraps what the program wrote
		return []stage{
			func(r *rewriter, w *Workspace) {
				w.Fields = FieldTally{Names: w.Fields.Names[:0]}
				w.innerBreaks = keepMessages(r, &w.Fields, nil)
			},
			func(r *rewriter, w *Workspace) {
				if w.Fields.Found > 0 {
					w.innerBreaks = keepMessages(r, &FieldTally{}, w.innerBreaks)
				}
			},
		}
	default:
		return nil
	}
}

// contents yields the bounds of each line, less its ending and any byte-order mark.
func contents(text []byte) iter.Seq2[int, int] {
	return func(yield func(int, int) bool) {
		start := 0
		for line := range bytes.Lines(text) {
			from, to := 0, len(line)
			for to > 0 && (line[to-1] == '\n' || line[to-1] == '\r') {
				to--
			}
			if line[0] == utf8Mark[0] && bytes.HasPrefix(line, []byte(utf8Mark)) {
				from = len(utf8Mark)
			}
			if !yield(start+from, start+to) {
				return
			}
			start += len(line)
		}
	}
}

// keepField leaves one line feed for each line, so that lines keep their numbers.
func keepField(r *rewriter, w *Workspace, options Options) {
	const linesToName = 20
	w.Fields, w.innerBreaks = FieldTally{Names: w.Fields.Names[:0], Values: w.Fields.Values[:0]}, w.innerBreaks[:0]
	tally, number, lineStart := &w.Fields, 0, 0
	if w.Traced { // growing step by step would touch five times the memory
		r.edits = memory.Grow(r.edits, bytes.Count(r.text, []byte(`\`))+2*bytes.Count(r.text, []byte("\n"))+2)
	}
	for start, end := range contents(r.text) {
		line := r.text[start:end]
		value := field.Find(line, options.Field)
		switch {
		case value.Found():
			tally.Found++
		case value.Syntax == field.Invalid:
			tally.Invalid.add(number)
		case len(bytes.TrimSpace(line)) > 0:
			tally.Missing.add(number)
			if tally.Found == 0 && tally.Missing.Lines <= linesToName {
				tally.AddNames(field.Names(line)...)
			}
		}
		if !value.Found() {
			value.Start, value.End = 0, 0
		}
		value.Start, value.End = start+value.Start, start+value.End
		r.replace(lineStart, value.Start, "")
		for range unescape(r, value, options.Unit) {
			w.innerBreaks = append(w.innerBreaks, number+len(w.innerBreaks))
		}
		for end < len(r.text) && r.text[end] != '\n' {
			end++
		}
		lineStart = min(end+1, len(r.text))
		r.replace(value.End, lineStart, "\n")
		if w.Traced {
			tally.Values = append(tally.Values, value)
		}
		number++
	}
}

// keepMessages takes and returns the numbers of the line feeds that stand within a message.
func keepMessages(r *rewriter, tally *FieldTally, earlier []int) (inner []int) {
	if bytes.IndexByte(r.text, '{') < 0 && bytes.IndexByte(r.text, '=') < 0 {
		return earlier
	}
	number, added := 0, 0
	for start, end := range contents(r.text) {
		message := field.FindMessage(r.text[start:end])
		if message.Syntax == field.Invalid {
			tally.Invalid.add(number)
		}
		if message.Found() {
			tally.Found++
			tally.AddNames(message.Key)
			message.Start, message.End = start+message.Start, start+message.End
			if message.Level != "" {
				message.Level += " "
			}
			r.replace(start+message.From, message.Start, message.Level)
			for range unescape(r, message.Value, dup.Lines) {
				inner, added = append(inner, number+added), added+1
			}
			r.replace(message.End, end, "")
		}
		if len(earlier) > 0 && earlier[0] == number {
			inner, earlier = append(inner, number+added), earlier[1:]
		}
		number++
	}
	return inner
}
