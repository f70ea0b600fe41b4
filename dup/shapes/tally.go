package shapes

import (
	"bytes"
	"encoding/binary"
	"slices"
	"strings"

	"github.com/reprise/reprise/dup/internal/input/places"
	"github.com/reprise/reprise/dup/internal/input/tokenize"
	"github.com/reprise/reprise/dup/internal/learn"
	"github.com/reprise/reprise/dup/internal/logtime"
	"github.com/reprise/reprise/internal/spill"
)

// The costs are about the memory of a tally's entries, beyond their text.
const lineCost, shapeCost, variableKeyCost, openerCost = 180, 700, 64, 48

// A pass is a Query as the workers have it.
type pass struct {
	Query
	// forDigest makes Bins give each shape its openers, and each block its peak.
	forDigest bool
}

// A tally is one worker's second pass.
type tally struct {
	*Log
	pass
	sorter  *spill.Sorter
	matcher *learn.Matcher
	limit   int

	lines  map[string]*knownLine
	shapes map[string]*shapeSums
	values *valueFiler
	used   int
	chosen int64

	ledger ledger
	// known and isCounted are for its distinct lines, and spans for its entries.
	known     []*knownLine
	isCounted []bool
	spans     []lineSpan
	keeper    constantFinder
	held      []heldValue
	// continuations are the later lines of each event, by its first, if the query wants their text.
	continuations map[int][]int

	buffer, record []byte
}

type knownLine struct {
	*shapeSums
	slots  []learn.Span
	reason []byte // empty unless it is new
	level  Level
}

type shapeSums struct {
	key string
	// longText is set for a longShape.
	longText string
	sum
	variables []variableKey
	// isListed is false if the query cannot list it, so that its details are of no use.
	isListed bool
	// learned marks the slots that are a <*>, if their names are gathered.
	learned []bool
}

func (t *tally) know(line []byte) *knownLine {
	if known := t.lines[string(line)]; known != nil {
		return known
	}
	j := t.judge(t.matcher, line)
	t.record = appendShape(t.record[:0], j.Shape, j.kind)
	sums := t.shapes[string(t.record)]
	if sums == nil {
		sums = t.newSums(&j)
	}
	for t.Details && sums.isListed && len(sums.variables) < len(j.Slots) {
		sums.variables = append(sums.variables, newVariableKey(sums.key, len(sums.variables)))
		t.used += variableKeyCost
	}
	known := &knownLine{sums, j.Slots, encodeReason(j.reason), j.level}
	t.lines[string(line)] = known
	t.used += lineCost + len(line) + 16*len(j.Slots)
	return known
}

func (t *tally) newSums(j *judgement) *shapeSums {
	sums := &shapeSums{key: string(t.record)}
	sums.isListed = (t.baseline == nil || j.isNew() || t.Show != OnlyNew) &&
		(t.ID == "" || strings.HasPrefix(idOf([]byte(j.Text)), t.ID))
	if j.level == Error && t.in.KeepsValues && strings.Contains(j.Text, learn.Wildcard) {
		for _, span := range learn.Placeholders(j.Text) {
			sums.learned = append(sums.learned, j.Text[span.Start:span.End] == learn.Wildcard)
		}
	}
	if sums.key[0] == longShape {
		sums.longText = j.Text
	}
	t.shapes[sums.key] = sums
	t.used += shapeCost + len(sums.key) + len(sums.longText)
	return sums
}

// addBlock adds one. The page is nil unless the pass reads the text again.
func (t *tally) addBlock(number int, page *places.Page) error {
	if t.used > t.limit || t.lines == nil {
		if err := t.flush(); err != nil {
			return err
		}
	}
	b := &t.blocks[number]
	if err := t.load(b, &t.ledger, &t.buffer); err != nil {
		return err
	}
	t.known = t.known[:0]
	for _, line := range t.ledger.distinct {
		t.known = append(t.known, t.know(line))
	}
	t.isCounted = append(t.isCounted[:0], make([]bool, len(t.known))...)
	t.spans = t.spans[:0]
	isCutByTime, err := t.addEntries(b, page)
	if err != nil || !t.in.KeepsValues {
		return err
	}
	t.addGlimpses(page, isCutByTime)
	return nil
}

// addEntries counts the lines that are chosen. It marks as ignored those that only their time rules out,
// and reports whether there were any.
func (t *tally) addEntries(b *block, page *places.Page) (isCutByTime bool, err error) {
	clock, event, peak := t.clockOf(b), b.firstEvent-1, logtime.Time(0)
	for i := range t.ledger.entries {
		e := &t.ledger.entries[i]
		if e.role > rides {
			continue
		}
		seen := sighting{entry: b.firstEntry + int64(i)}
		seen.at, seen.isOwn = clock.pass(e)
		peak = max(peak, seen.at)
		known := t.known[e.index]
		if e.role == opens {
			event++
		}
		switch {
		case e.isIgnored || known.level < t.filter.Level:
			continue
		case !t.window.holds(seen.at):
			e.isIgnored, isCutByTime = true, true
			continue
		case e.role == rides && (len(known.reason) == 0 || len(t.known[e.head].reason) > 0):
			known.rides++
			continue
		}
		t.chosen++
		t.isCounted[e.index] = true
		t.addLine(known, e, seen, event, int64(b.file))
		if t.Details && known.isListed {
			if err := t.addDetails(page, known, i, seen.entry); err != nil {
				return false, err
			}
		}
	}
	if t.forDigest {
		b.peak = peak
	}
	return isCutByTime, nil
}

func (t *tally) addLine(known *knownLine, e *entry, seen sighting, event, file int64) {
	s := &known.sum
	if s.count == 0 {
		s.firstEntry, s.reason, s.earliest, s.latest = seen.entry, known.reason, seen, seen
	} else if seen.isOwn && s.latest.isOwn && seen.at >= s.latest.at { // as nearly always
		s.latest = seen
	} else {
		if seen.isEarlier(s.earliest) {
			s.earliest = seen
		}
		if seen.isLater(s.latest) {
			s.latest = seen
		}
	}
	s.count++
	s.bytes += e.size
	s.lastEntry, s.level = seen.entry, max(s.level, known.level)
	if last := len(s.files) - 1; last >= 0 && s.files[last].file == file {
		s.files[last].count++
	} else {
		s.addToFile(file, 1)
		t.used += 32
	}
	if t.Bins == 0 {
		return
	}
	bin, before := t.axis.bin(seen.at, event, t.Bins), len(s.bins)+len(s.openers)
	if t.forDigest {
		s.addOpener(opener{int32(bin), seen})
		t.used += (len(s.openers) - before) * openerCost
	} else {
		s.addToBin(bin, 1)
		t.used += (len(s.bins) - before) * 16
	}
}

// trace tokenizes a page again, the first time that a line of it is needed.
func (t *tally) trace(page *places.Page) {
	if len(t.spans) == 0 {
		page.Tokenize(true)
		t.spans = appendLines(t.spans, &page.Workspace, page.Raw, page.Symbols)
		if t.EachText != nil {
			t.groupContinuations(page.Continuations)
		}
	}
}

func (t *tally) groupContinuations(all []tokenize.Continuation) {
	t.continuations = map[int][]int{}
	for _, c := range all {
		if !t.spans[c.Line].isInner { // an inner line is shown with its record
			t.continuations[c.Head] = append(t.continuations[c.Head], c.Line)
		}
	}
}

// addDetails takes the values and the place of a line that has just been counted.
func (t *tally) addDetails(page *places.Page, known *knownLine, line int, entry int64) error {
	t.trace(page)
	start, end := t.spans[line].start, t.spans[line].end
	from, _ := page.Origin(start)
	for i, slot := range known.slots { // in between, since tracing is fastest from left to right
		if err := t.values.add(known.variables[i], unmasked(&page.Workspace, start, slot)); err != nil {
			return err
		}
	}
	_, to := page.Origin(end - 1)
	isRewritten := page.Fields.Found > 0 || t.in.Multiline
	if isRewritten && t.in.Field == "" { // the example of a structured line is all of it
		from, to = page.RecordAround(page.Raw, from)
	}
	s, position := &known.sum, page.Position(from)
	s.last = spot{int64(page.File), position.Bytes, page.StoredOffset(to), position.Lines + 1, position.Chars + 1}
	if s.count == 1 {
		s.first, s.example = s.last, slices.Clone(page.Raw[from:to])
		t.used += 2 * (to - from)
	}
	if s.earliest.entry == entry {
		s.earliestSpot, s.earliestText = s.last, append(s.earliestText[:0], page.Raw[from:to]...)
	}
	if s.latest.entry == entry {
		s.latestSpot = s.last
	}
	if t.EachText == nil && t.EachLine == nil {
		return nil
	}
	t.record = appendPlace(append(t.record[:0], known.key...), s.last)
	if t.EachText != nil {
		t.record = append(binary.AppendUvarint(t.record, uint64(to-from)), page.Raw[from:to]...)
		t.record = t.appendContinuation(t.record, line)
	}
	return t.sorter.Add(t.record)
}

// appendContinuation appends the records that continue the event which a line opens.
func (t *tally) appendContinuation(out []byte, head int) []byte {
	for _, line := range t.continuations[head] {
		out = append(append(out, bytes.TrimRight(t.spans[line].record, "\r")...), '\n')
	}
	return out
}

// addGlimpses takes the constants of the lines that were counted. The first pass knew no times, so where those
// cut a block, its constants are found again.
func (t *tally) addGlimpses(page *places.Page, isCutByTime bool) {
	constants := t.ledger.constants
	if t.window.isSet && page == nil {
		constants = make([]byte, len(t.known)) // none for any line
	} else if isCutByTime && slices.Contains(t.isCounted, true) {
		t.trace(page)
		constants = t.keeper.appendConstants(nil, &t.ledger, t.spans, &page.Workspace)
	}
	for i, known := range t.known {
		t.held, constants = nextConstants(t.held[:0], constants)
		if !t.isCounted[i] || !known.isListed {
			continue
		}
		line := t.ledger.distinct[i]
		for slot, span := range known.slots {
			if slot < len(known.learned) && known.learned[slot] {
				t.addName(known, line[span.Start:span.End])
			}
			if slot < len(known.only) && known.only[slot].varies {
				continue
			}
			var isConstant bool
			t.record, isConstant = appendFilled(t.record[:0], line, span, t.held)
			if slot == len(known.only) {
				t.used += variableKeyCost + len(t.record)
			}
			known.addValue(slot, t.record, !isConstant)
		}
	}
}

// addName takes what a <*> stood for, if that is a name and not just other placeholders.
func (t *tally) addName(known *knownLine, value []byte) {
	name := string(bytes.Trim(value, " \t\"',:"))
	if len(name) <= longestConstant && HasWords([]byte(name)) {
		before := len(known.names)
		known.addName(name)
		t.used += (len(known.names) - before) * (variableKeyCost + len(name))
	}
}

func (t *tally) addSum(key []byte, s *sum, longText string) error {
	c := coder{data: append(append(t.record[:0], key...), sumRecord)}
	c.sum(s)
	t.record = append(c.data, longText...)
	return t.sorter.Add(t.record)
}

func (t *tally) flush() error {
	for key, sums := range t.shapes {
		if sums.count == 0 && sums.rides == 0 {
			continue
		}
		if err := t.addSum([]byte(key), &sums.sum, sums.longText); err != nil {
			return err
		}
	}
	if t.lines == nil {
		t.lines, t.shapes = map[string]*knownLine{}, map[string]*shapeSums{}
	}
	clear(t.lines)
	clear(t.shapes)
	t.used = 0
	return nil
}
