package shapes

import (
	"bytes"
	"cmp"
	"slices"

	"github.com/reprise/reprise/dup/internal/input"
	"github.com/reprise/reprise/dup/internal/input/field"
	"github.com/reprise/reprise/dup/internal/input/tokenize"
	"github.com/reprise/reprise/dup/internal/logtime"
)

// A scribe makes the ledger of one block after another, in the first pass.
type scribe struct {
	ledger
	lines []lineSpan
	// hasTime is set for the distinct lines in which the masks found one.
	hasTime []bool
	finder  logtime.Finder
	keeper  constantFinder

	events, records int
	times           fileTimes
	lastTime        logtime.Time
	// unowned are the bytes before the block's first event. They go to the event before, as such bytes do within it.
	unowned int64
	bytes   int64 // of all lines that are not blank

	encoded []byte
	textEnd int
}

// A lineSpan is where a line is in the symbols, and its record in the raw text.
type lineSpan struct {
	start, end int
	record     []byte
	isInner    bool
}

// appendLines appends those of a block. A last record that left no symbol has an empty one.
func appendLines(lines []lineSpan, w *tokenize.Workspace, raw, symbols []byte) []lineSpan {
	sources := w.Sources(raw)
	lines = slices.Grow(lines, bytes.Count(symbols, []byte("\n"))+1)
	for start, end := range w.Lines(symbols) {
		record := sources.Next()
		for isInner := false; start <= end; isInner = true {
			lineEnd := end
			if w.HasInnerBreaks() {
				line, _, _ := bytes.Cut(symbols[start:end], []byte("\n"))
				lineEnd = start + len(line)
			}
			lines = append(lines, lineSpan{start, lineEnd, record, isInner})
			start = lineEnd + 1
		}
	}
	if record := sources.Next(); len(record) > 0 {
		lines = append(lines, lineSpan{len(symbols), len(symbols), record, false})
	}
	return lines
}

// offsetIn returns where a part of a text starts in it.
func offsetIn(text, part []byte) int { return cap(text) - cap(part) }

func (s *scribe) write(l *Log, text *input.Text) {
	s.distinct, s.entries, s.hasTime, s.constants = s.distinct[:0], s.entries[:0], s.hasTime[:0], s.constants[:0]
	s.events, s.records, s.times, s.lastTime, s.finder = 0, 0, fileTimes{}, 0, logtime.Finder{}
	clear(s.slots)
	s.lines = appendLines(s.lines[:0], text.Workspace, text.Raw, text.Symbols)
	s.addEntries(text, slices.Contains(l.in.Masks, "time"))
	s.addSizes(text)
	l.filter.markIgnored(s.entries, s.lines, text.Workspace)
	if l.in.KeepsValues {
		s.constants = s.keeper.appendConstants(s.constants, &s.ledger, s.lines, text.Workspace)
	}
	s.encoded, s.textEnd = s.encode(s.encoded[:0])
}

func (s *scribe) addEntries(text *input.Text, masksTimes bool) {
	continuations := text.Continuations
	s.entries = slices.Grow(s.entries, len(s.lines))
	for number, line := range s.lines {
		e := entry{role: isBlank, isInner: line.isInner}
		masked := text.Symbols[line.start:line.end]
		if len(masked) > 0 {
			e.role, e.index = opens, s.indexOf(masked)
			if int(e.index) == len(s.hasTime) {
				s.hasTime = append(s.hasTime, !masksTimes || bytes.Contains(masked, []byte("<time>")))
			}
		}
		switch {
		case len(continuations) > 0 && continuations[0].Line == number:
			e.head = s.entries[continuations[0].Head].index
			e.role, continuations = rides, continuations[1:]
			if len(masked) == 0 {
				e.role, e.index = continues, e.head
			}
		case e.role == opens:
			e.at = s.timeOf(line.record, text.Framing, s.hasTime[e.index])
			s.lastTime = cmp.Or(e.at, s.lastTime)
			s.times.add(e.at)
			s.events++
		}
		if !line.isInner {
			s.records++
		}
		s.entries = append(s.entries, e)
	}
}

// timeOf looks for a time only where there may be one, since finding none takes longest.
func (s *scribe) timeOf(record []byte, framing field.Framing, hasTime bool) logtime.Time {
	switch {
	case framing == field.CRI:
		return logtime.Leading(record)
	case hasTime || bytes.IndexByte(record, '{') >= 0 || bytes.IndexByte(record, '=') >= 0:
		return s.finder.Find(bytes.TrimSuffix(record, []byte("\r")))
	default:
		return logtime.Epoch(record)
	}
}

// addSizes gives each stored byte to an event, but those of blank lines. A record reaches to the start of the next.
// One that left no text goes to the event before it, or if it is a part of a line, to that line.
func (s *scribe) addSizes(text *input.Text) {
	passed, storedPassed := 0, 0
	sizeUpTo := func(end int) int64 {
		size := text.Coding.StoredSize(text.Stored[storedPassed:], end-passed)
		passed, storedPassed = end, storedPassed+size
		return int64(size)
	}
	startOf := func(line int) int {
		for line < len(s.lines) && s.lines[line].isInner {
			line++
		}
		if line == len(s.lines) {
			return len(text.Raw)
		}
		return offsetIn(text.Raw, s.lines[line].record)
	}
	s.unowned = sizeUpTo(startOf(0))
	s.bytes = int64(len(text.Stored))
	owner, continuations := &s.unowned, text.Continuations
	var parts [2]int64 // of each stream
	for number := range s.entries {
		e, record := &s.entries[number], s.lines[number].record
		size := int64(0) // the first line of a message has all of its record's
		if !e.isInner {
			size = sizeUpTo(startOf(number + 1))
		}
		if parts != [2]int64{} || e.role == isBlank && (text.Framing == field.CRI || text.Framing == field.Docker) {
			if wrapped, isWrapped := text.Framing.Unwrap(bytes.TrimRight(record, "\r")); isWrapped {
				size, parts[wrapped.Stream] = size+parts[wrapped.Stream], 0
				if wrapped.Partial && e.role == isBlank {
					size, parts[wrapped.Stream] = 0, size
				}
			}
		}
		switch {
		case e.ownsBytes():
			owner, e.size = &e.size, size
		case e.role == rides || e.role == continues:
			e.size = size
			s.entries[continuations[0].Head].size += size
			continuations = continuations[1:]
		case len(bytes.TrimSpace(record)) == 0:
			s.bytes -= size
		default:
			*owner += size
		}
	}
	*owner += parts[0] + parts[1]
}
