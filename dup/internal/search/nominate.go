package search

import (
	"bytes"
	"cmp"
	"context"
	"slices"
	"sort"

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
	cutoff   *nominee // the worst one that dropLesser kept
	_        [cacheLine]byte
}

// compare puts first what saves most: the symbols that a fragment covers less those
// needed to spell it. So a block seen fifty times beats the two long stretches
// that hold those copies.
func (l *shortlist) compare(a, b nominee) int {
	if lead := l.merit(&b) - l.merit(&a); lead != 0 {
		return lead
	}
	return cmp.Or(l.order.compare(a.measures, b.measures), a.at-b.at, a.period-b.period, b.count-a.count)
}

func (l *shortlist) admits(n nominee) bool { return l.cutoff == nil || l.compare(n, *l.cutoff) <= 0 }

func (l *shortlist) add(n nominee) error {
	if len(l.nominees.Items) >= 2*l.limit {
		l.dropLesser()
	}
	return l.nominees.Append(n)
}

// merit is what compare looks at first.
func (l *shortlist) merit(n *nominee) int {
	return [...]int{ByCovered: n.covered - n.length, ByLength: n.length, ByCount: n.count}[l.order]
}

// dropLesser makes room without sorting the nominees, unless many are of equal merit.
func (l *shortlist) dropLesser() {
	merits := make([]int, len(l.nominees.Items))
	for i := range merits {
		merits[i] = l.merit(&l.nominees.Items[i])
	}
	slices.Sort(merits)
	least := merits[len(merits)-l.limit]
	l.nominees.Items = slices.DeleteFunc(l.nominees.Items, func(n nominee) bool { return l.merit(&n) < least })
	if len(l.nominees.Items) > l.limit*3/2 {
		l.trim()
	}
	l.cutoff = new(slices.MaxFunc(l.nominees.Items, l.compare))
}

func (l *shortlist) trim() {
	slices.SortFunc(l.nominees.Items, l.compare)
	l.nominees.Items = l.nominees.Items[:min(len(l.nominees.Items), l.limit)]
}

// nominate walks one class and lists the best node of each octave. The others differ
// from it by less than half their length, so they would not get rows of their own.
func (l *shortlist) nominate(ctx context.Context, s *searcher, w *walker, class []int) error {
	kept, admitted := span{Start: len(l.classes.Items), End: len(l.classes.Items) + len(class)}, false
	err := w.walk(ctx, class, func() error {
		n, found := w.bestNode(l.order)
		if !found {
			return nil
		}
		candidate, worthy := s.nomineeFor(w, n)
		if !worthy || !l.admits(candidate) {
			return nil
		}
		start := kept.Start + w.members.Start
		candidate.class, candidate.members, admitted = kept, span{Start: start, End: start + n.count}, true
		return l.add(candidate)
	})
	if err != nil || !admitted {
		return err
	}
	return l.classes.Append(class...)
}

// bestNode returns the best node of an octave that passes the rule, and leaves its members in w.node.
func (w *walker) bestNode(order Order) (best node, found bool) {
	nodes := w.nodes
	if w.asksForSpread() {
		nodes = nodes[sort.Search(len(nodes), func(i int) bool {
			w.node = w.appendMembers(w.node[:0], nodes[i])
			return w.mayExtend(w.node, nodes[i].depth)
		}):]
	}
	for len(nodes) > 0 {
		best = slices.MinFunc(nodes, func(a, b node) int { return order.compare(a.estimate(), b.estimate()) })
		w.node = w.appendMembers(w.node[:0], best)
		if w.accepts(w.node, best.depth) {
			return best, true
		}
		nodes = slices.DeleteFunc(nodes, func(n node) bool { return n == best }) // a palindrome
	}
	return node{}, false
}

// estimate measures a node by what it saves if no members overlap.
func (n node) estimate() measures {
	return measures{covered: (n.count - 1) * n.depth, length: n.depth, count: n.count}
}

// nomineeFor measures a node whose members are in w.node, and thins the walk below a tandem repeat.
func (s *searcher) nomineeFor(w *walker, n node) (candidate nominee, worthy bool) {
	members, length := w.node, n.depth
	moreOfTheSame := w.period > 0 && s.Ahead(members[0], members[0]+w.period, n.depth-w.period) == n.depth-w.period
	period := s.tandemPeriod(members, n.depth)
	if period > 0 { // the row is the block, or as few blocks as reach minLength
		length = min(n.depth, (w.minLength+period-1)/period*period)
		w.thin(n, period)
	}
	if moreOfTheSame {
		return nominee{}, false
	}
	candidate = nominee{measures: s.measure(members, length), worker: w.number, at: members[0], period: period}
	hidden, hiddenCover := s.hidden(members, length)
	candidate.count += hidden
	candidate.covered += hiddenCover
	candidate.covered = s.discountMidEntry(candidate.at, candidate.covered)
	return candidate, true
}

// discountMidEntry lowers the merit of lines that start indented, and most at a frame, so that
// a stack trace is shown from its message on even if several messages share it.
func (t *Text) discountMidEntry(position, covered int) int {
	if t.Unit != stream.Lines {
		return covered
	}
	line := t.Lexicon.Spelling(t.Number(position))
	switch text := bytes.TrimLeft(line, " \t"); {
	case len(text) == len(line):
		return covered
	case bytes.HasPrefix(text, []byte("at ")) || bytes.HasPrefix(text, []byte(`File "`)):
		return covered - covered*15/16
	default:
		return covered - covered/8
	}
}

// tandemPeriod returns the usual distance between members if most of them touch or
// overlap the one before, and otherwise zero.
func (s *searcher) tandemPeriod(ascending []int, length int) (period int) {
	all, touching, votes := len(ascending), 0, 0
	vote := func(gap, weight int) {
		touching += weight
		switch {
		case gap == period:
			votes += weight
		case weight > votes:
			period, votes = gap, weight-votes
		default:
			votes -= weight
		}
	}
	for i := 1; i < len(ascending); i++ {
		gap := ascending[i] - ascending[i-1]
		if gap > length || s.SegmentAt(ascending[i]).Start > ascending[i-1] { // copies in two records do not touch
			continue
		}
		vote(gap, 1)
		if h := s.holeAfter(ascending, i); h != nil {
			hidden := max(h.lastCopy(ascending[i], length)-ascending[i], 0) / h.period
			vote(h.period, hidden)
			all += hidden
		}
	}
	if 2*touching < all {
		return 0
	}
	return period
}
