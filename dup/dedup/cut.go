package dedup

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
	"sort"
	"strings"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/internal/input"
	"github.com/reprise/reprise/dup/internal/input/field"
	"github.com/reprise/reprise/dup/internal/input/originals"
	"github.com/reprise/reprise/dup/internal/input/places"
)

// A cut is bytes of a page's decoded text that go, and what stands in their place.
type cut struct {
	from, to int
	note     string
}

// A cutter turns the gaps in one page after another into cuts.
type cutter struct {
	*copier
	*places.Page
	cuts []cut
	// afterWord is set if the last word of the page before went, and so what follows it goes too.
	afterWord bool
	lastFile  int
	// hasObject is set once the file has had a record that its JSON frames, and keptAny once one of the present array stays.
	hasObject, keptAny bool
	// emptiedValues counts those that lose all their lines, where values are the lines of their file.
	emptiedValues int64
	// err is set if a cut cannot be made.
	err error
}

func (c *copier) cutText() error {
	t := &cutter{copier: c, lastFile: -1}
	trace := func(_ int, page *places.Page, _ *struct{}) error {
		if page.File >= c.asideFiles {
			page.Tokenize(true)
		}
		return nil
	}
	err := input.Replay(c.ctx, c.in, c.in.Threads, trace, func(page *places.Page, _ *struct{}) error {
		if page.File < c.asideFiles {
			return nil
		}
		if page.File != t.lastFile {
			t.lastFile, t.afterWord, t.hasObject = page.File, false, false
		}
		t.Page, t.cuts = page, t.cuts[:0]
		t.findCuts()
		if err := cmp.Or(c.gaps.err, t.err); err != nil {
			return err
		}
		return t.writePage()
	})
	if c.in.Field != "" && !c.in.RecordPerLine() && err == nil {
		c.gaps.at(math.MaxInt64, 0)
		c.summary.Emptied = t.emptiedValues
	}
	return err
}

func (t *cutter) findCuts() {
	record, offset := t.First()
	if !t.in.RecordPerLine() {
		t.cutRecord(record, offset, 0, len(t.Symbols))
		if t.in.Field != "" {
			t.finishValues()
		}
		return
	}
	for start, end := range t.Lines(t.Symbols) {
		t.cutRecord(record, offset, start, end)
		record, offset, t.afterWord = record+1, 0, t.afterWord && end == len(t.Symbols)
	}
}

// dropsHusks reports whether a line of a log goes once its message has.
func (t *cutter) dropsHusks() bool {
	return t.asOpened.Verdicts && t.in.Field != "" && t.in.Unit == dup.Lines
}

// lineAround returns the bounds of the line at an offset of the decoded text, with its ending.
func (t *cutter) lineAround(at int) (start, end int) {
	end = at + bytes.IndexByte(t.Raw[at:], '\n') + 1
	if end == at {
		end = len(t.Raw)
	}
	return bytes.LastIndexByte(t.Raw[:at], '\n') + 1, end
}

// cutRecord handles the symbols from start to end, which are a record's from an offset on.
func (t *cutter) cutRecord(record, offset int64, start, end int) {
	if t.afterWord {
		t.cuts, t.afterWord = append(t.cuts, cut{to: t.startOfNext(start, end)}), start == end
	}
	for at := start; at < end; {
		g := t.gaps.at(record, offset+int64(at-start))
		if g == nil || g.Start-offset >= int64(end-start) {
			return
		}
		from := start + int(max(g.Start-offset, 0))
		at = start + int(min(g.End-offset, int64(end-start)))
		switch t.in.Unit {
		case dup.Lines:
			t.cutLines(g, from, at)
		case dup.Words:
			first, _ := t.Origin(from)
			t.add(first, t.startOfNext(at, end), g, " ")
			t.afterWord = at == end
		default:
			t.cutChars(g, from, at)
		}
	}
}

// startOfNext returns where the word at a symbol starts in the decoded text, or else where its record's text ends.
func (t *cutter) startOfNext(at, recordEnd int) int {
	if at == recordEnd && at == len(t.Symbols) {
		return len(t.Raw)
	}
	start, _ := t.Origin(at)
	return start
}

// cutLines leaves the blank lines between them, which are no symbols.
func (t *cutter) cutLines(g *gap, from, to int) {
	for line := range bytes.Lines(t.Symbols[from:to]) {
		first, _ := t.Origin(from)
		from += len(line)
		if len(line) == 1 && line[0] == '\n' && t.splitsValues() {
			t.summary.Removed--
			continue
		}
		ending, end := t.Origin(from - 1)
		if t.in.Field == "" {
			first, end = t.lineAround(first)
			ending = first + len(bytes.TrimRight(t.Raw[first:end], "\r\n"))
		}
		if g.note != "" {
			end = ending
		}
		t.add(first, end, g, "")
	}
}

// cutChars leaves a character, an escape or a masked value of which any part stays.
func (t *cutter) cutChars(g *gap, from, to int) {
	for from < to && t.isWithin(from) {
		from++
	}
	for from < to && t.isWithin(to) {
		to--
	}
	if from < to {
		start, _ := t.Origin(from)
		_, end := t.Origin(to - 1)
		t.add(start, end, g, "")
	}
}

func (t *cutter) isWithin(at int) bool {
	if at == 0 || at == len(t.Symbols) {
		return false
	}
	_, before := t.Origin(at - 1)
	start, _ := t.Origin(at)
	return start < before || places.CharStart(t.Symbols, at) < at
}

// value returns the number and the value of the line at an offset of the decoded text.
func (t *cutter) value(at int) (int, field.Value) {
	values := t.Fields.Values
	i := max(sort.Search(len(values), func(i int) bool { return values[i].Start > at })-1, 0)
	entries := t.Fields.Entries
	if j := sort.Search(len(entries), func(j int) bool { return entries[j].Start > at }) - 1; j >= 0 && entries[j].Start >= values[i].Start {
		return i, entries[j]
	}
	return i, values[i]
}

// add keeps a cut within its value, and writes the gap's note so that the line stays valid.
func (t *cutter) add(from, to int, g *gap, afterNote string) {
	note := g.note
	if note != "" {
		note += afterNote
	}
	if t.in.Field == "" {
		t.cuts, g.note = append(t.cuts, cut{from, to, note}), ""
		return
	}
	number, _ := t.value(from)
	if t.in.Verdicts && t.in.Unit == dup.Lines { // a level may stand for what precedes the value
		number = t.recordAt(from)
		from = max(from, t.Fields.Values[number].Start)
	}
	all := t.Fields.Values[number]
	for _, value := t.value(from); ; note = "" {
		t.cutValue(value, max(from, value.Start), max(min(to, value.End), value.Start), note)
		entries := t.Fields.Entries
		next := sort.Search(len(entries), func(j int) bool { return entries[j].Start > value.Start })
		if value.End >= all.End || next == len(entries) || entries[next].Start >= to {
			break
		}
		value = entries[next]
	}
	g.note = ""
}

// recordAt returns the number of the record around an offset of the decoded text.
func (t *cutter) recordAt(at int) int {
	start, _ := t.RecordAround(t.Raw, at)
	values := t.Fields.Values
	return min(sort.Search(len(values), func(i int) bool { return values[i].Start >= start }), len(values)-1)
}

func (t *cutter) cutValue(value field.Value, from, to int, note string) {
	switch value.Syntax {
	case field.Quoted:
		note = strings.ReplaceAll(strings.ReplaceAll(note, `\`, `\\`), `"`, `\"`)
	case field.Bare:
		if note = strings.NewReplacer(" ", "_", `"`, "_", "=", "_").Replace(note); from == value.Start && note == "" && to < value.End && t.Raw[to] == '"' {
			note = "_" // or what is left would open a quotation
		}
	default: // a number or an object would not be one after a cut
		if note = ""; !t.dropsHusks() && t.err == nil && from < to {
			t.err = fmt.Errorf("%s: line %d: a copy lies in a value of %q that is no string, so it cannot be cut out; name the strings, as in %[3]s.*, or drop whole records",
				t.in.Files[t.File].Name, t.Position(from).Lines+1, t.in.Field)
		}
		to = from
	}
	t.cuts = append(t.cuts, cut{min(from, to), to, note})
}

// finishValues counts the values that lose all their lines. In a log, their records then go whole.
func (t *cutter) finishValues() {
	count := len(t.Fields.Values)
	left, hasCut, hasNote := make([]int, count), make([]bool, count), make([]bool, count)
	at := 0
	for line := range bytes.Lines(t.Symbols) {
		start, _ := t.Origin(at)
		left[t.recordAt(start)]++
		at += len(line)
	}
	for _, c := range t.cuts {
		value := t.recordAt(c.from)
		left[value]--
		hasCut[value], hasNote[value] = true, hasNote[value] || c.note != ""
	}
	isEmptied := func(value int) bool { return hasCut[value] && left[value] <= 0 }
	for value := range left {
		if isEmptied(value) {
			t.emptiedValues++
		}
	}
	if t.dropsHusks() {
		goes := func(value int) bool { return isEmptied(value) && !hasNote[value] }
		t.cuts = slices.DeleteFunc(t.cuts, func(c cut) bool { return goes(t.recordAt(c.from)) })
		t.cutHusks(goes)
		slices.SortStableFunc(t.cuts, func(a, b cut) int { return a.from - b.from })
	}
}

// cutHusks cuts some records of the page whole, by the rules of an [originals.Divider].
func (t *cutter) cutHusks(goes func(record int) bool) {
	if !t.Framing.IsJSON() {
		for i, value := range t.Fields.Values {
			if goes(i) {
				start, end := t.lineAround(value.Start)
				t.cuts = append(t.cuts, cut{from: start, to: end})
			}
		}
		return
	}
	passed := 0
	for i, record := range t.Page.Records {
		isSeparated := t.hasObject && originals.KindOfGap(t.Raw[passed:record.Start]) == originals.Separator
		t.hasObject, t.keptAny = true, t.keptAny && isSeparated
		if isSeparated && (goes(i) || !t.keptAny) {
			t.cuts = append(t.cuts, cut{from: passed, to: record.Start})
		}
		if goes(i) {
			t.cuts = append(t.cuts, cut{from: record.Start, to: record.End})
		}
		passed, t.keptAny = record.End, t.keptAny || !goes(i)
	}
}

// writePage copies the stored bytes between the cuts.
func (t *cutter) writePage() error {
	stored, passed := t.Stored, 0
	take := func(to int) []byte {
		size := t.Coding.StoredSize(stored, to-passed)
		part := stored[:size]
		stored, passed = stored[size:], to
		return part
	}
	for _, c := range t.cuts {
		if err := t.write(t.File, take(max(c.from, passed))); err != nil {
			return err
		}
		if c.note != "" {
			if err := t.write(t.File, t.Coding.Encode(c.note)); err != nil {
				return err
			}
		}
		take(max(c.to, passed))
	}
	return t.write(t.File, stored)
}
