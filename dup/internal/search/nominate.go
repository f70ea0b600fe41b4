package search

import (
	"bytes"
	"cmp"
	"context"
	"slices"

	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/internal/memory"
)

// A nominee is a fragment that may earn a row in the ranked view. Its measures
// are estimates, since thinning drops members.
type nominee struct {
	measures
	worker  int
	class   span // in the worker's classes: all starts of its first minLength symbols
	members span // in the same: some of its occurrences
	at      int  // one of them
	period  int  // of the block, if it is repeated back to back
}

// A shortlist is the best nominees that one worker met.
type shortlist struct {
	order    Order
	limit    int
	classes  memory.Array[int]
	nominees memory.Array[nominee]
	cutoff   *nominee // the worst one kept by the last trim
}

// compare puts first what saves most: the symbols that a fragment covers less those
// needed to spell it. So a block seen fifty times beats the two long stretches
// that hold those copies.
func (l *shortlist) compare(a, b nominee) int {
	if l.order == ByCovered {
		a.covered, b.covered = a.covered-a.length, b.covered-b.length
	}
	return cmp.Or(l.order.compare(a.measures, b.measures), a.at-b.at, a.period-b.period, b.count-a.count)
}

func (l *shortlist) add(n nominee) error {
	if l.cutoff != nil && l.compare(n, *l.cutoff) > 0 {
		return nil
	}
	if len(l.nominees.Items) >= 2*l.limit {
		l.trim()
	}
	return l.nominees.Append(n)
}

func (l *shortlist) trim() {
	slices.SortFunc(l.nominees.Items, l.compare)
	if len(l.nominees.Items) > l.limit {
		l.nominees.Items = l.nominees.Items[:l.limit]
		l.cutoff = new(l.nominees.Items[l.limit-1])
	}
}

// nominate walks one class and lists its nodes.
func (l *shortlist) nominate(ctx context.Context, w *walker, class []int) error {
	kept := span{len(l.classes.Items), len(l.classes.Items) + len(class)}
	if err := l.classes.Append(class...); err != nil {
		return err
	}
	class = l.classes.Items[kept.start:kept.end]
	return w.walk(ctx, class, func(n *node) error {
		members := class[n.members.start:n.members.end]
		if !w.accepts(members, n.depth) {
			return nil
		}
		candidate := nominee{
			measures: measure(w.sites(members, n.depth), n.depth),
			worker:   w.number, class: kept, at: members[0],
			members: span{kept.start + n.members.start, kept.start + n.members.end},
		}
		moreOfTheSame := n.period > 0 && bytes.Equal(w.window(members[0], n.depth-n.period), w.window(members[0]+n.period, n.depth-n.period))
		if period := tandemPeriod(members, n.depth); period > 0 {
			// The row is the block, or as few blocks as reach minLength. Below here
			// only the start of each run goes on, or every multiple would be a node.
			candidate.period = period
			candidate.length = min(n.depth, (w.minLength+period-1)/period*period)
			candidate.covered = covered(w.sites(members, candidate.length), candidate.length)
			n.period, n.members.end = period, n.members.start+moveRunStartsFirst(members, n.depth)
		}
		if moreOfTheSame {
			return nil
		}
		if w.startsIndented(candidate.at) { // so that a stack trace is shown from its message on
			candidate.covered -= candidate.covered / 8
		}
		return l.add(candidate)
	})
}

// startsIndented reports whether a fragment of lines starts in the middle of an entry.
func (t *Text) startsIndented(position int) bool {
	if t.unit != stream.Lines {
		return false
	}
	first := t.lexicon.spelling(t.symbol(position))[0]
	return first == ' ' || first == '\t'
}

// tandemPeriod returns the usual distance between members if most of them touch or
// overlap the one before, and otherwise zero.
func tandemPeriod(ascending []int, length int) (period int) {
	touching, votes := 0, 0
	for i := 1; i < len(ascending); i++ {
		gap := ascending[i] - ascending[i-1]
		if gap > length {
			continue
		}
		if touching++; votes == 0 {
			period = gap
		}
		if votes--; gap == period {
			votes += 2
		}
	}
	if 2*touching < len(ascending) {
		return 0
	}
	return period
}

// moveRunStartsFirst moves the members that do not overlap the one before to the
// front, in order, and returns their number.
func moveRunStartsFirst(ascending []int, length int) (starts int) {
	end := 0
	for i, position := range ascending {
		if position >= end {
			ascending[starts], ascending[i] = position, ascending[starts]
			starts++
		}
		end = position + length
	}
	return starts
}
