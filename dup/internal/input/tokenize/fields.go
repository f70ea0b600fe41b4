package tokenize

import (
	"bytes"
	"iter"
	"slices"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/internal/input/field"
	"github.com/reprise/reprise/dup/internal/mask"
	"github.com/reprise/reprise/internal/memory"
)

// A FieldTally says how the lines of some text gave their values.
type FieldTally struct {
	Found            int
	Missing, Invalid Lapse
	// These are rows of a table: with text beyond the header's cells, with a stray quote, and with another number of cells.
	Overfull, StrayQuotes, Ragged Lapse
	// Seen has a bit for each of several fields that some record had.
	Seen uint64
	// Lacking are the numbers of the lines that gave no value.
	Lacking []int
	// Names are the fields that were picked, or, until one is found, those that were seen instead.
	Names []string
	// Values, if the Workspace is traced, are those of the records in order, with offsets in the raw
	// text. A record without one has an empty one, and a record with several has them as one.
	Values []field.Value
	// entries are the single values that they are made of, and entryEnds say where those of each end.
	entries   []field.Value
	entryEnds []int
}

// Entries returns the single values that one of the Values is made of.
func (t *FieldTally) Entries(value int) []field.Value {
	if value == 0 {
		return t.entries[:t.entryEnds[0]]
	}
	return t.entries[t.entryEnds[value-1]:t.entryEnds[value]]
}

func (w *Workspace) resetFields() {
	old := &w.Fields
	w.Fields = FieldTally{
		Lacking: old.Lacking[:0], Names: old.Names[:0], Values: old.Values[:0], entries: old.entries[:0], entryEnds: old.entryEnds[:0],
	}
	w.innerBreaks = w.innerBreaks[:0]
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

// stagesBeforeField is how many come before keepField.
const stagesBeforeField = 3

func fieldStages(options Options) []stage {
	envelopes := func(r *rewriter, w *Workspace) {
		if options.Multiline {
			readEnvelopes(r, w, options)
		}
	}
	switch {
	case options.Field != "":
		return []stage{
			envelopes, frameRecords,
			func(r *rewriter, w *Workspace) { unwrapDocker(r, w, options) },
			func(r *rewriter, w *Workspace) { keepValues(r, w, options) },
		}
	case options.PickMessage: // twice, since a container's runtime wraps what the program wrote
		return []stage{
			envelopes, frameRecords,
			func(r *rewriter, w *Workspace) {
				w.Fields, w.innerBreaks = FieldTally{Names: w.Fields.Names[:0]}, nil
				w.picker.FindsSource = options.Multiline && w.Framing == field.Lines
				keepMessages(r, w, &w.Fields, options)
				w.picker.FindsSource = false
			},
			func(r *rewriter, w *Workspace) {
				if w.Fields.Found > 0 {
					keepMessages(r, w, &FieldTally{}, options)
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
	w.resetFields()
	tally, number, lineStart := &w.Fields, 0, 0
	if w.Traced { // growing step by step would touch five times the memory
		r.edits = memory.Grow(r.edits, bytes.Count(r.text, []byte(`\`))+2*bytes.Count(r.text, []byte("\n"))+2)
	}
	for start, end := range contents(r.text) {
		line := r.text[start:end]
		var valid bool
		w.values, valid = field.Find(w.values[:0], line, options.Field)
		switch {
		case len(w.values) > 0:
			tally.Found++
		case !valid:
			tally.Invalid.add(number)
		case len(bytes.TrimSpace(line)) > 0:
			tally.Missing.add(number)
			if tally.Found == 0 && tally.Missing.Lines <= linesToName {
				tally.AddNames(field.Names(line)...)
			}
		}
		before, after := "", "\n"
		isLacking := len(w.values) == 0
		switch {
		case isLacking && options.PickMessage: // what cannot be read is judged as plain text
			w.values = append(w.values, field.Value{End: len(line), Syntax: field.Bare})
		case isLacking:
			w.values = append(w.values, field.Value{})
		case options.Verdicts && options.Unit == dup.Lines:
			before, after = w.verdictsAround(line, w.values[0], options)
			w.envelope(number).isWhole = options.Field != "log" && options.Field != "MESSAGE"
			w.envelope(number).lead = len(before)
		}
		if isLacking {
			tally.Lacking = append(tally.Lacking, number)
		}
		passed := lineStart
		for i := range w.values {
			value, breaks := &w.values[i], 0
			value.Start, value.End = start+value.Start, start+value.End
			if i > 0 && options.Unit == dup.Words {
				before = " "
			} else if i > 0 {
				before, breaks = "\n", 1
			}
			r.replace(passed, value.Start, before)
			for range breaks + unescapeMessage(r, *value, options) {
				w.innerBreaks = append(w.innerBreaks, number+len(w.innerBreaks))
			}
			passed = value.End
		}
		for end < len(r.text) && r.text[end] != '\n' {
			end++
		}
		lineStart = min(end+1, len(r.text))
		r.replace(passed, lineStart, after)
		if w.Traced {
			w.noteValues()
		}
		number++
	}
}

// noteValues adds those of a record to the tally.
func (w *Workspace) noteValues() {
	for i := range w.values {
		v := &w.values[i]
		start, end := traceBack(w.rewriters[:stagesBeforeField], v.Start, max(v.End, v.Start+1))
		if v.End == v.Start {
			end = start
		}
		v.Start, v.End = start, end
	}
	all, tally := w.values[0], &w.Fields
	all.End = max(all.End, w.values[len(w.values)-1].End)
	tally.Values, tally.entries = append(tally.Values, all), append(tally.entries, w.values...)
	tally.entryEnds = append(tally.entryEnds, len(tally.entries))
}

// verdictsAround returns what stands before and after the value of a line that is alarming elsewhere.
func (w *Workspace) verdictsAround(line []byte, value field.Value, options Options) (before, after string) {
	w.picker.Older = mask.IsOlder(options.MaskVersion)
	message := w.picker.Around(line, value)
	switch {
	case !message.Alarming():
		return "", "\n"
	case message.Level == "":
		return "", message.Verdicts + "\n"
	default:
		return message.Level + " ", message.Verdicts + "\n"
	}
}

// keepMessages leaves of each structured line its level, its message and its verdicts.
func keepMessages(r *rewriter, w *Workspace, tally *FieldTally, options Options) {
	if bytes.IndexByte(r.text, '{') < 0 && bytes.IndexByte(r.text, '=') < 0 {
		return
	}
	w.picker.Older = mask.IsOlder(options.MaskVersion)
	earlier := w.innerBreaks
	var inner []int
	number, record, added := 0, 0, 0
	for start, end := range contents(r.text) {
		message := w.picker.Message(r.text[start:end])
		if message.Source != 0 {
			w.envelope(record).stream = message.Source
		}
		if message.Syntax == field.Invalid {
			tally.Invalid.add(number)
		}
		if message.Found() {
			tally.Found++
			tally.AddNames(message.Key)
			message.Start, message.End = start+message.Start, start+message.End
			r.replace(start+message.From, message.Start, message.Level)
			e := w.envelope(record)
			e.isWhole = e.isWhole || !message.IsRelayed() || message.From > 0
			if message.Level != "" {
				r.extend(" ")
				e.lead = len(message.Level) + 1
			}
			for range unescapeMessage(r, message.Value, options) {
				inner = append(inner, number+added)
				added++
			}
			r.replace(message.End, end, message.Verdicts)
		}
		if len(earlier) > 0 && earlier[0] == number {
			inner, earlier = append(inner, number+added), earlier[1:]
		} else {
			record++
		}
		number++
	}
	w.innerBreaks = inner
}
