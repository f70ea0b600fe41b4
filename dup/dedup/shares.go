package dedup

import (
	"bytes"
	"cmp"
	"math/rand/v2"
	"slices"
	"sort"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/internal/overflow"
	"github.com/reprise/reprise/dup/internal/search"
	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/spill"
)

// This file is the decision for [Fragments.Drop]. A window counts as copied only if an earlier record
// that stays holds it, so each verdict depends on those before it. The search does all that does not:
// it links every later window to the place where it first stands. One pass over the links then does the rest.

type links = spill.List[search.Link]

// dropCopied reads the source and judges its records.
// With spansRecords they are values that are the lines of their file, and a window may run over several.
func (d *decider) dropCopied(source dup.Source, spansRecords bool, to verdicts) (Summary, error) {
	l := d.newLedger()
	defer l.close()
	searched := l.watch(source, rand.Uint64())
	if spansRecords {
		searched = joinedByFile(searched)
	}
	text, err := overflow.LoadLinkable(d.ctx, d.env, searched)
	if err != nil {
		return Summary{}, err
	}
	defer text.Close()
	j := l.newShareJudge()
	defer j.close()
	marking := d.marking(d.asideFiles)
	if spansRecords { // the windows say which lines may be copies, and single lines whether their originals stay
		j.within, j.window = newList[search.Link](d), 1
		d.env.FewRuns = true // since the middle of a run could lie in other records than its start
		err = text.Links(d.ctx, marking, appendTo(j.within))
		marking.Length = 1
	}
	if err == nil {
		err = text.Links(d.ctx, marking, appendTo(j.links))
	}
	text.Close()
	if err != nil {
		return Summary{}, err
	}
	summary := l.summary()
	err = j.judge(func(found drop) error {
		summary.addDrop(l, found.record)
		return to.drop(found)
	})
	if spansRecords {
		summary.TooShort = 0
	}
	return summary, cmp.Or(err, to.keepBefore(l.records()))
}

func (d *decider) marking(against int) search.Marking {
	rule := search.Rule{MinCount: max(d.MinRecords, 2)}
	if d.MinRecords > 1 {
		rule.MinRecords, rule.Fields = d.MinRecords, d.fields
	}
	return search.Marking{Length: d.length, Rule: rule, Against: against}
}

// withoutBlankLines ends every line of a source of lines, and leaves out the empty ones, which are no symbols.
func withoutBlankLines(source dup.Source) dup.Source {
	var text []byte
	source.Pieces = engine.Changed(source.Pieces, func(piece dup.Piece) dup.Piece {
		text = text[:0]
		for line := range bytes.SplitSeq(piece.Data, []byte("\n")) {
			if len(line) > 0 {
				text = append(append(text, line...), '\n')
			}
		}
		piece.Data = text
		return piece
	})
	return source
}

// joinedByFile makes one record of those of each file.
func joinedByFile(source dup.Source) dup.Source {
	file := -1
	source.Pieces = engine.Changed(source.Pieces, func(piece dup.Piece) dup.Piece {
		piece.NewRecord, file = piece.File != file, piece.File
		return piece
	})
	return source
}

// A shareJudge goes through the records of a ledger, with the links of their windows.
type shareJudge struct {
	*ledger
	links *links
	// window is the length of those that the links are of.
	window int
	// within, if set, are links of longer windows. Only what those cover can count as copied.
	within *links
	// orphanages are the dropped records in which some window first stands, in order.
	orphanages memory.Array[orphanage]
	adoptions  [][]holding
	reserved   int
	// nextLink and nextWithin are the first that do not end before the present record.
	nextLink, nextWithin int
}

// An orphanage is the positions of a dropped record. Its adoptions, if it has any, have that number less one.
type orphanage struct{ start, end, adoptions int }

// A holding is the windows that first stand from start up to end. The earliest record that stays and has them,
// has them from the position at on. That is nowhere if none does.
type holding struct{ start, end, at int }

const nowhere = -1

func (l *ledger) newShareJudge() *shareJudge {
	return &shareJudge{
		ledger: l, links: newList[search.Link](l.decider), window: l.length,
		orphanages: memory.NewArray[orphanage](l.env.Budget),
	}
}

func (j *shareJudge) close() {
	j.links.Close()
	if j.within != nil {
		j.within.Close()
	}
	j.orphanages.Free()
	j.env.Budget.Release(j.reserved)
}

// judge emits the records that go, in order.
func (j *shareJudge) judge(emit func(drop) error) error {
	twins := newList[twin](j.decider)
	defer twins.Close()
	err := j.twins(appendTo(twins))
	nextTwin := 0
	for record := j.asideRecords; record < j.records() && err == nil; record++ {
		verdict := drop{record: record, kept: nowhere, symbols: int64(j.sizeOf(record))}
		copied, hasOrphans, isNew := j.weigh(record)
		verdict.share = float64(copied) / float64(max(j.sizeOf(record), 1))
		if nextTwin < twins.Len() && twins.At(nextTwin).record == record {
			verdict.kept, verdict.share = twins.At(nextTwin).original, 1
			nextTwin++
		}
		switch {
		case verdict.share > j.DropAbove:
			err = j.dropRecord(verdict, isNew, emit)
		case hasOrphans:
			err = j.adopt(record)
		}
		const stride = 1 << 12
		if record%stride == 0 {
			j.env.Progress("judging", record, j.records())
			err = cmp.Or(err, j.ctx.Err())
		}
	}
	return cmp.Or(err, twins.Err(), j.failure())
}

func (j *shareJudge) failure() error {
	if j.within != nil && j.within.Err() != nil {
		return j.within.Err()
	}
	return cmp.Or(j.links.Err(), j.starts.Err())
}

func (j *shareJudge) dropRecord(verdict drop, isNew bool, emit func(drop) error) error {
	if verdict.kept == nowhere && j.OnDrop != nil {
		verdict.kept = j.holderOfLongestPassage(verdict.record)
	}
	if isNew && !j.hasAside { // no window of the input counts otherwise
		dropped := orphanage{start: j.startOf(verdict.record), end: j.startOf(verdict.record + 1)}
		if err := j.orphanages.Append(dropped); err != nil {
			return err
		}
	}
	if err := j.failure(); err != nil {
		return err
	}
	return emit(verdict)
}

// eachLink passes on those of the present record, cut to it.
func (j *shareJudge) eachLink(record int, visit func(search.Link)) {
	start, end := j.startOf(record), j.startOf(record+1)
	for j.nextLink < j.links.Len() && j.links.At(j.nextLink).End() <= start {
		j.nextLink++
	}
	for i := j.nextLink; i < j.links.Len() && j.links.At(i).Start < end; i++ {
		link := j.links.At(i)
		from, to := max(link.Start, start), min(link.End(), end)
		visit(search.Link{Start: from, Windows: to - from, First: link.First + from - link.Start})
	}
}

// weigh returns how many symbols of a record are copied, whether it has windows that only dropped
// records had, and whether any window first stands in it.
func (j *shareJudge) weigh(record int) (copied int, hasOrphans, isNew bool) {
	start, end := j.startOf(record), j.startOf(record+1)
	linked, lastCopied, covered := 0, nowhere, start
	cover := func(from, to int) {
		if copied > 0 && from > covered && from-covered < j.Bridge && j.fieldAt(covered-1) == j.fieldAt(from) {
			from = covered
		}
		copied += j.countable(max(from, covered), min(to, end))
		covered = max(covered, to)
	}
	j.eachLink(record, func(link search.Link) {
		linked += link.Windows
		if period := link.Period(); period > 0 {
			// One copied window in the period before the middle of a run recurs with every period, and covers it.
			if lastCopied != nowhere && lastCopied >= link.Start-period {
				cover(link.Start, link.End()+period)
			}
			return
		}
		shift := link.Start - link.First
		j.eachHolding(link.First, min(link.First+link.Windows, start), func(h holding) {
			if h.at == nowhere {
				hasOrphans = true
				return
			}
			lastCopied = h.end - 1 + shift
			cover(h.start+shift, lastCopied+j.window)
		})
	})
	windows := 0
	for field := record * j.fields; field < (record+1)*j.fields; field++ {
		windows += max(j.starts.At(field+1)-j.starts.At(field)-j.window+1, 0)
	}
	return copied, hasOrphans, linked < windows
}

// countable returns how many of some positions may count as copied. Calls must ascend.
func (j *shareJudge) countable(from, to int) (count int) {
	if j.within == nil {
		return max(to-from, 0)
	}
	for ; j.nextWithin < j.within.Len() && from < to; j.nextWithin++ {
		link := j.within.At(j.nextWithin)
		reach := link.End() - 1 + j.length
		count += max(min(reach, to)-max(link.Start, from), 0)
		if reach > to {
			break
		}
		from = max(from, reach)
	}
	return count
}

// eachHolding divides the windows that first stand from start up to end by where they are held.
func (j *shareJudge) eachHolding(start, end int, visit func(holding)) {
	pass := func(to, at int) {
		if start < min(to, end) {
			visit(holding{start, min(to, end), at})
			start = min(to, end)
		}
	}
	for _, o := range j.orphanages.Items[j.orphanageAfter(start):] {
		if o.start >= end {
			break
		}
		pass(o.start, start)
		for _, adopted := range j.adoptionsAfter(o, start) {
			if adopted.start >= end {
				break
			}
			pass(adopted.start, nowhere)
			pass(adopted.end, adopted.at+start-adopted.start)
		}
		pass(o.end, nowhere)
	}
	pass(end, start)
}

// orphanageAfter returns the number of the first that ends after a position.
func (j *shareJudge) orphanageAfter(position int) int {
	all := j.orphanages.Items
	return sort.Search(len(all), func(i int) bool { return all[i].end > position })
}

// adoptionsAfter returns those of an orphanage that end after a position.
func (j *shareJudge) adoptionsAfter(o orphanage, position int) []holding {
	if o.adoptions == 0 {
		return nil
	}
	all := j.adoptions[o.adoptions-1]
	return all[sort.Search(len(all), func(i int) bool { return all[i].end > position }):]
}

// adopt makes a record that stays the holder of its windows that only dropped records had.
func (j *shareJudge) adopt(record int) (err error) {
	var orphans []holding
	j.eachLink(record, func(link search.Link) {
		if link.Period() > 0 {
			return
		}
		orphans = orphans[:0]
		j.eachHolding(link.First, min(link.First+link.Windows, j.startOf(record)), func(h holding) {
			if h.at == nowhere {
				orphans = append(orphans, holding{h.start, h.end, h.start + link.Start - link.First})
			}
		})
		for _, h := range orphans {
			err = cmp.Or(err, j.addAdoption(h))
		}
	})
	return err
}

func (j *shareJudge) addAdoption(h holding) error {
	const adoptionBytes = 96 // with the slack of the slices
	if err := j.env.Budget.Reserve(adoptionBytes); err != nil {
		return err
	}
	j.reserved += adoptionBytes
	o := &j.orphanages.Items[j.orphanageAfter(h.start)]
	if o.adoptions == 0 {
		j.adoptions = append(j.adoptions, nil)
		o.adoptions = len(j.adoptions)
	}
	all := &j.adoptions[o.adoptions-1]
	*all = slices.Insert(*all, len(*all)-len(j.adoptionsAfter(*o, h.start)), h)
	return nil
}
