package tokenize

import (
	"bytes"
	"strings"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/internal/input/field"
)

// This file keeps several fields of each record. Each becomes a line of its own, in the order of
// their names whatever their order in the text, so the rewriter may have to step back. Only in a log
// are they joined, since its unit is the line.

// FieldSeparator stands between the names in Options.Field.
const FieldSeparator = "\x00"

// MaxFields is how many there may be.
const MaxFields = 64

// FieldNames returns them.
func (t Options) FieldNames() []string { return strings.Split(t.Field, FieldSeparator) }

func (t Options) hasSeveralFields() bool { return strings.Contains(t.Field, FieldSeparator) }

// Fields returns how many records of the symbols each of the text gives.
func (t Options) Fields() int {
	if t.isLog() {
		return 1
	}
	return strings.Count(t.Field, FieldSeparator) + 1
}

// keepFields is keepField for several.
func keepFields(r *rewriter, w *Workspace, options Options) {
	const linesToName = 20
	k, names := newKeeper(r, w, options), options.FieldNames()
	for start, end := range contents(r.text) {
		line, isValid := r.text[start:end], true
		k.startRecord()
		for _, name := range names {
			w.values, isValid = field.Find(w.values[:0], line, name)
			for i := range w.values {
				w.values[i].Start, w.values[i].End = start+w.values[i].Start, start+w.values[i].End
			}
			k.addField(w.values)
		}
		if k.records < linesToName {
			w.Fields.AddNames(field.Names(line)...)
		}
		if !isValid && len(k.values) == 0 {
			w.Fields.Invalid.add(k.records)
		}
		k.endRecord(field.Span{Start: start, End: end}, isValid && len(bytes.TrimSpace(line)) > 0)
	}
	k.finish()
}

// A keeper rewrites a text to the values that its caller finds.
type keeper struct {
	*rewriter
	w       *Workspace
	options Options
	// fields is how many lines each record gives, of which there have been so many.
	fields, records, lines int
	// values are those of the present record, and ends say where those of each field end.
	values []field.Value
	ends   []int
	// passed is where the last value ends, and pending what must follow it.
	passed  int
	pending string
}

func newKeeper(r *rewriter, w *Workspace, options Options) *keeper {
	w.resetFields()
	return &keeper{rewriter: r, w: w, options: options, fields: options.Fields()}
}

func (k *keeper) startRecord() { k.values, k.ends = k.values[:0], k.ends[:0] }

func (k *keeper) addField(values []field.Value) {
	if len(values) > 0 {
		k.w.Fields.Seen |= 1 << len(k.ends)
	}
	k.values = append(k.values, values...)
	k.ends = append(k.ends, len(k.values))
}

// endRecord writes the fields that were added. If it has none, it is counted as missing them if it should have had any.
func (k *keeper) endRecord(record field.Span, shouldHaveAny bool) {
	tally := &k.w.Fields
	if len(k.values) > 0 {
		tally.Found++
	} else if shouldHaveAny {
		tally.Missing.add(k.records)
	}
	switch {
	case len(k.values) == 0 && k.options.PickMessage: // what cannot be read is judged as plain text
		tally.Lacking = append(tally.Lacking, k.lines)
		k.writeJoined(record, []field.Value{{Start: record.Start, End: record.End, Syntax: field.Bare}})
	case len(k.values) == 0:
		for range k.fields {
			k.writeField(record, nil)
		}
	case k.fields < len(k.ends):
		k.writeJoined(record, k.values)
	default:
		from := 0
		for _, end := range k.ends {
			k.writeField(record, k.values[from:end])
			from = end
		}
	}
	k.records++
}

// moveTo goes on from an offset, after what is pending.
func (k *keeper) moveTo(offset int) { k.replace(k.passed, offset, k.pending) }

func (k *keeper) finish() { k.moveTo(len(k.text)) }

func (k *keeper) unescape(r *rewriter, value field.Value, unit dup.Unit) int {
	if k.w.Table != nil {
		return unquote(r, value, unit)
	}
	return unescape(r, value, unit)
}

func (k *keeper) writeField(record field.Span, values []field.Value) {
	if len(values) == 0 {
		k.w.Fields.Lacking = append(k.w.Fields.Lacking, k.lines)
		values = []field.Value{{Start: record.Start, End: record.Start}}
	}
	for i, value := range values {
		breaks := 0
		if i > 0 && k.options.Unit == dup.Words {
			k.pending = " "
		} else if i > 0 {
			breaks = 1
		}
		k.moveTo(value.Start)
		for range breaks + k.unescape(k.rewriter, value, k.options.Unit) {
			k.w.innerBreaks = append(k.w.innerBreaks, k.lines+len(k.w.innerBreaks))
		}
		k.passed, k.pending = value.End, "\n"
	}
	k.endLine(values)
}

// writeJoined makes one line of some values, which stands for all of its record.
func (k *keeper) writeJoined(record field.Span, values []field.Value) {
	joined := rewriter{text: k.text[:record.End], copied: record.End}
	before, after, passed := "", "\n", record.End
	if k.options.Verdicts && k.w.Table == nil && values[0].Start > record.Start {
		first := values[0]
		first.Start, first.End = first.Start-record.Start, first.End-record.Start
		before, after = k.w.verdictsAround(k.text[record.Start:record.End], first, k.options)
	}
	envelope := k.w.envelope(k.records)
	envelope.isWhole, envelope.lead = envelope.isWhole || len(k.values) > 0, len(before)
	joined.changed = true // which spares it room for the whole text
	for _, value := range values {
		joined.replace(passed, value.Start, before)
		k.unescape(&joined, value, dup.Words) // which keeps it on one line
		passed, before = value.End, "\t"
	}
	joined.replace(passed, passed, "")
	k.moveTo(record.Start)
	k.replace(record.Start, record.End, string(joined.out))
	k.passed, k.pending = record.End, after
	k.endLine(values)
}

func (k *keeper) endLine(values []field.Value) {
	if k.w.Traced {
		k.w.values = append(k.w.values[:0], values...)
		k.w.noteValues()
	}
	k.lines++
}

// findIDs notes the IDField of each line.
func findIDs(r *rewriter, w *Workspace, name string) {
	for start, end := range contents(r.text) {
		line := r.text[start:end]
		value := field.FindOne(line, name)
		id := string(line[value.Start:value.End])
		if value.Syntax == field.Quoted {
			id = field.Unescaped(line[value.Start:value.End])
		}
		w.IDs = append(w.IDs, id)
	}
}

// keepValues is the stage that leaves only the Field.
func keepValues(r *rewriter, w *Workspace, options Options) {
	w.IDs, w.EmptyRows, w.RowFault = w.IDs[:0], w.EmptyRows[:0], nil
	if w.Table == nil && options.IDField != "" {
		findIDs(r, w, options.IDField)
	}
	switch {
	case w.Table != nil:
		keepCells(r, w, options)
	case options.hasSeveralFields():
		keepFields(r, w, options)
	default:
		keepField(r, w, options)
	}
}
