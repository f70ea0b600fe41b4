package dedup

import (
	"bytes"
	"fmt"
	"slices"
	"sort"
	"strings"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/internal/input/field"
	"github.com/reprise/reprise/dup/internal/input/originals"
	"github.com/reprise/reprise/dup/internal/input/tokenize"
)

// This file keeps the cuts in a field within its values, so that each record stays valid in its format.

// add cuts some bytes of the present value, and leaves the gap's note there.
func (t *cutter) add(from, to int, g *gap, afterNote string) {
	note := g.note
	if note != "" {
		note += afterNote
	}
	g.note = ""
	if t.in.Field == "" {
		t.cuts = append(t.cuts, cut{from: from, to: to, note: note})
		return
	}
	entries := t.Fields.Entries(t.value)
	if t.joinsFields() {
		from, to = 0, len(t.Raw)
	}
	entries = entries[sort.Search(len(entries)-1, func(i int) bool { return entries[i].End > from }):]
	for i := 0; i == 0 || i < len(entries) && entries[i].Start < to; i++ {
		value := entries[i]
		within := cut{from: min(max(from, value.Start), value.End), to: max(min(to, value.End), value.Start)}
		within.value = t.value
		if i == 0 {
			within.note, within.isFirst = note, true
		}
		t.cuts = append(t.cuts, t.keepValid(within, value))
	}
}

// joinsFields reports whether all fields of a record are one line.
func (t *cutter) joinsFields() bool {
	return t.fields == 1 && strings.Contains(t.in.Field, tokenize.FieldSeparator)
}

var (
	escapeString = strings.NewReplacer(`\`, `\\`, `"`, `\"`)
	escapeCell   = strings.NewReplacer(`"`, `""`)
	plainString  = strings.NewReplacer(`\`, "_", `"`, "_")
	plainWord    = strings.NewReplacer(" ", "_", `"`, "_", "=", "_")
	plainCell    = strings.NewReplacer(",", "", ";", "_", "\t", " ", `"`, "_")
)

// keepValid returns a cut that leaves a value what it was written as.
func (t *cutter) keepValid(c cut, value field.Value) cut {
	c.from = min(c.from, c.to)
	if t.Framing == field.Docker {
		c = t.keepWrapped(c, value)
	}
	switch isTable := t.Table != nil; {
	case value.Syntax == field.Quoted && isTable:
		c.note = escapeCell.Replace(c.note)
	case value.Syntax == field.Quoted:
		c.note = escapeString.Replace(c.note)
	case value.Syntax == field.Bare && isTable:
		c.note = plainCell.Replace(c.note)
	case value.Syntax == field.Bare:
		c.note = plainWord.Replace(c.note)
	default: // a number or an object would not be one after a cut
		if !t.dropsHusks() && t.err == nil && c.from < c.to {
			t.err = fmt.Errorf("%s: line %d: a copy lies in a value of %q that is no string, so it cannot be cut out; "+
				"name the strings, as in %[3]s.*, or drop whole records",
				t.in.Files[t.File].Name, t.Position(c.from).Lines+1, t.in.FieldNames()[t.value%t.fields])
		}
		c.note, c.to = "", c.from
	}
	if value.Syntax == field.Bare && c.note == "" && c.from < c.to {
		c.note = t.standIn(c, value)
	}
	return c
}

// standIn returns what must take the place of a cut in a value without quotes.
func (t *cutter) standIn(c cut, value field.Value) string {
	last := len(t.cuts) - 1
	if last >= 0 && t.cuts[last].to == c.from && t.cuts[last].value == c.value && t.cuts[last].note == "" {
		c.from = t.cuts[last].from
	}
	isLine := (c.from == 0 || t.Raw[c.from-1] == '\n') &&
		(c.to == len(t.Raw) || t.Raw[c.to] == '\n' || t.Raw[c.to] == '\r')
	switch {
	case c.from > value.Start:
		return ""
	case c.to < value.End && t.Raw[c.to] == '"': // which would open a quotation
		return "_"
	case t.Table != nil && isLine: // and a blank line is no row
		return `""`
	default:
		return ""
	}
}

// keepWrapped leaves the line feed that ends what a program wrote to Docker. Without it the line
// would be a part, and swallow the next.
func (t *cutter) keepWrapped(c cut, value field.Value) cut {
	c.note = plainString.Replace(c.note) // it may lie in a string within a string
	if c.to < value.End {
		return c
	}
	start, end := t.lineAround(value.Start)
	if line, isWrapped := field.Docker.Unwrap(bytes.TrimRight(t.Raw[start:end], "\r\n")); isWrapped && !line.Partial {
		c.to = min(c.to, start+line.End-len(`\n`))
		c.from = min(c.from, c.to)
	}
	return c
}

// isJoined reports whether a record of the page is the last of several parts. Nothing is cut out of those.
func (t *cutter) isJoined(record int) bool {
	_, isLast := slices.BinarySearchFunc(t.parts, record, func(part tokenize.Part, last int) int {
		return part.Last - last
	})
	return isLast
}

// spare passes the gaps of a field, and takes them out of the summary.
func (t *cutter) spare(field int64) {
	for g := t.gaps.at(field, 0); g != nil; g = t.gaps.at(field, g.End) {
		t.summary.add(*g, -1)
	}
}

// recordAt returns the number of the record around an offset of the decoded text, where each has one value.
func (t *cutter) recordAt(at int) int {
	start, _ := t.RecordAround(t.Raw, at)
	values := t.Fields.Values
	return min(sort.Search(len(values), func(i int) bool { return values[i].Start >= start }), len(values)-1)
}

// dropsHusks reports whether a line of a log goes once its message has.
func (t *cutter) dropsHusks() bool {
	return t.asOpened.Verdicts && t.in.Field != "" && t.in.Unit == dup.Lines && !t.in.RecordPerLine()
}

// finishValues is for values that are the lines of their file. It counts those that lose all their
// lines. In a log, their records then go whole.
func (t *cutter) finishValues() {
	type account struct {
		lines, going int
		hasNote      bool
	}
	values, at := make([]account, len(t.Fields.Values)), 0
	for line := range bytes.Lines(t.Symbols) {
		start, _ := t.Origin(at)
		values[t.recordAt(start)].lines++
		at += len(line)
	}
	for _, c := range t.cuts {
		if v := &values[c.value]; c.isFirst {
			v.going, v.hasNote = v.going+1, v.hasNote || c.note != ""
		}
	}
	goes, isSpared := make([]bool, len(values)), make([]bool, len(values))
	for i, v := range values {
		isEmptied := v.going > 0 && v.going == v.lines
		goes[i] = isEmptied && t.dropsHusks() && !v.hasNote
		isSpared[i] = v.going > 0 && !goes[i] && t.isJoined(i)
		switch {
		case isSpared[i]:
			t.summary.Removed -= int64(v.going)
		case goes[i]:
			t.summary.Dropped++
		case isEmptied:
			t.emptiedValues++
		}
		if v.lines > 0 && t.dropsHusks() {
			t.summary.Records++
		}
	}
	for _, part := range t.parts {
		goes[part.Line] = goes[part.Last]
	}
	t.cuts = slices.DeleteFunc(t.cuts, func(c cut) bool { return goes[c.value] || isSpared[c.value] })
	if t.Framing == field.Objects || t.Framing == field.Array {
		t.cutObjects(goes)
	} else {
		t.cutRecordLines(goes)
	}
}

// cutRecordLines cuts some records of the page whole, with their line ends.
func (t *cutter) cutRecordLines(goes []bool) {
	start := 0
	for i := range goes {
		last := start
		if t.Table != nil {
			start, last = t.Records[i].Start, t.Records[i].End
		}
		_, end := t.lineAround(last)
		if goes[i] {
			t.cuts = append(t.cuts, cut{from: start, to: end})
		}
		start = end
	}
}

// cutObjects does that for records that their JSON frames, by the rules of an [originals.Divider].
func (t *cutter) cutObjects(goes []bool) {
	passed := 0
	for i, record := range t.Records {
		isSeparated := t.hasObject && originals.KindOfGap(t.Raw[passed:record.Start]) == originals.Separator
		t.hasObject, t.keptAny = true, t.keptAny && isSeparated
		if isSeparated && (goes[i] || !t.keptAny) {
			t.cuts = append(t.cuts, cut{from: passed, to: record.Start})
		}
		if goes[i] {
			t.cuts = append(t.cuts, cut{from: record.Start, to: record.End})
		}
		passed, t.keptAny = record.End, t.keptAny || !goes[i]
	}
}
