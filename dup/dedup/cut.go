package dedup

import (
	"bytes"
	"cmp"
	"math"
	"slices"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/internal/input"
	"github.com/reprise/reprise/dup/internal/input/places"
	"github.com/reprise/reprise/dup/internal/input/tokenize"
)

// A cut is bytes of a page's decoded text that go, and what stands in their place.
type cut struct {
	from, to int
	note     string
	// value is the number of the one that it lies in, if there is a field. isFirst is set on one cut for each
	// passage or line.
	value   int
	isFirst bool
}

// A cutter turns the gaps in one page after another into cuts.
type cutter struct {
	*copier
	*places.Page
	cuts []cut
	// afterWord is set if the last word of the page before went, and so what follows it goes too.
	afterWord bool
	// afterSpace is set if the page before ended in white space.
	afterSpace bool
	lastFile   int
	// hasObject is set once the file has had a record that its JSON frames, and keptAny once one of the present
	// array stays.
	hasObject, keptAny bool
	// emptiedValues counts those that lose all their lines, where values are the lines of their file.
	emptiedValues int64
	// value is the number of the one that is being cut, in the page, and parts are the page's lines that another
	// completes.
	value int
	parts []tokenize.Part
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
		t.Page, t.cuts, t.parts = page, t.cuts[:0], page.AppendParts(t.parts[:0], page.Raw)
		t.findCuts()
		if c.in.Field != "" { // whose values need not be in the order of the text
			slices.SortStableFunc(t.cuts, func(a, b cut) int { return a.from - b.from })
		}
		if err := cmp.Or(c.gaps.err, t.err); err != nil {
			return err
		}
		t.afterSpace = endOfLastSpace(page.Raw[max(len(page.Raw)-1, 0):]) > 0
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
		} else {
			t.spareParts()
		}
		return
	}
	t.value = 0
	for start, end := range t.Lines(t.Symbols) {
		if t.in.Field != "" && t.isJoined(t.value/t.fields) {
			t.spare(record)
		} else {
			t.cutRecord(record, offset, start, end)
		}
		t.value++
		record, offset, t.afterWord = record+1, 0, t.afterWord && end == len(t.Symbols)
	}
	if t.in.Field == "" {
		t.spareParts()
	}
}

// spareParts takes back the cuts of whole lines that are only a part of a container's line. Without
// one of its parts, that line would be cut short, or would swallow the next.
func (t *cutter) spareParts() {
	if len(t.parts) == 0 {
		return
	}
	isPart := map[int]bool{}
	for _, part := range t.parts {
		isPart[part.Line], isPart[part.Last] = true, true
	}
	line, passed, before := 0, 0, len(t.cuts)
	t.cuts = slices.DeleteFunc(t.cuts, func(c cut) bool {
		line, passed = line+bytes.Count(t.Raw[passed:c.from], []byte("\n")), c.from
		return isPart[line]
	})
	t.summary.Removed -= int64(before - len(t.cuts))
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
		t.cuts = append(t.cuts, cut{to: t.endOfCut(start, end)})
		t.afterWord = start == end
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
			t.add(first, t.endOfCut(at, end), g, " ")
			t.afterWord = at == end
		default:
			t.cutChars(g, from, at, start)
		}
	}
}

// endOfCut returns where a cut of the words before a symbol ends in the decoded text. It takes the punctuation that
// follows those words, but leaves what clings to the next word, such as the sign of -40.
func (t *cutter) endOfCut(at, recordEnd int) int {
	if at == recordEnd && at == len(t.Symbols) {
		return len(t.Raw)
	}
	next, _ := t.Origin(at)
	if at == recordEnd {
		return next
	}
	between := 0
	if at > 0 {
		_, between = t.Origin(at - 2) // the last letter before the separator
	}
	between = min(between, next)
	switch space := endOfLastSpace(t.Raw[between:next]); {
	case space > 0:
		return between + space
	case at == 0 && t.afterSpace:
		return 0
	default:
		return next
	}
}

// spaces are the spellings of white space. Between two words, a letter can only be that of an escape.
var spaces = [...]string{" ", "\t", "\n", `\t`, `\n`, `\u0020`, `\u0009`, `\u000a`, `\u000A`}

// endOfLastSpace returns zero if the text between two words has no white space.
func endOfLastSpace(between []byte) (end int) {
	for _, space := range spaces {
		if at := bytes.LastIndex(between, []byte(space)); at >= 0 {
			end = max(end, at+len(space))
		}
	}
	return end
}

// cutLines leaves the blank lines between them, which are no symbols.
func (t *cutter) cutLines(g *gap, from, to int) {
	for line := range bytes.Lines(t.Symbols[from:to]) {
		first, _ := t.Origin(from)
		from += len(line)
		if len(line) == 1 && line[0] == '\n' && (t.splitsValues() || t.fields > 1) {
			t.summary.Removed--
			continue
		}
		ending, end := t.Origin(from - 1)
		if t.in.Field == "" {
			first, end = t.lineAround(first)
			ending = first + len(bytes.TrimRight(t.Raw[first:end], "\r\n"))
		} else if !t.in.RecordPerLine() {
			t.value = t.recordAt(first)
		}
		if g.note != "" {
			end = ending
		}
		t.add(first, end, g, "")
	}
}

// cutChars leaves a character, an escape or a masked value of which any part stays.
func (t *cutter) cutChars(g *gap, from, to, recordStart int) {
	for from < to && from > recordStart && t.isWithin(from) {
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
