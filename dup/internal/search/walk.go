package search

import (
	"context"

	"github.com/reprise/reprise/internal/memory"
)

// A node is a maximal repeat: members that share depth symbols, and differ both
// before them and after them.
type node struct {
	members span // within the class
	depth   int
	period  int // set by a visitor, and handed down to the nodes below
}

// A walker finds the maximal repeats within one class of a probe, by extending its
// members until they differ and splitting them there. It compares symbols from the
// first on, so it is exact even if a collision merged the class.
type walker struct {
	*worker
	minLength int
	splitter  grouper
	nextItems memory.Array[item]
	stack     []node
}

// walkClasses runs walk on every class of windows that holds a maximal repeat.
func (s *searcher) walkClasses(ctx context.Context, minLength int, walk func(w *walker, class []int) error) error {
	if minLength > s.longestSegment() {
		return nil
	}
	candidates, err := s.candidatesFor(ctx, minLength)
	if err != nil {
		return err
	}
	defer s.freeProbes()
	walkers := make([]walker, len(s.workers))
	for i := range walkers {
		walkers[i] = walker{
			worker: &s.workers[i], minLength: minLength,
			splitter: newGrouper(s.env.Budget), nextItems: memory.NewArray[item](s.env.Budget),
		}
		defer walkers[i].splitter.free()
		defer walkers[i].nextItems.Free()
	}
	return s.run(ctx, probe{candidates: candidates, length: minLength, visit: func(w *worker, class []int) error {
		if !s.differBefore(class) {
			return nil
		}
		return walk(&walkers[w.number], class)
	}})
}

// differBefore reports whether no extension to the left keeps all positions. If
// one does, it also keeps every subset, so nothing among them is maximal.
func (t *Text) differBefore(positions []int) bool {
	for _, position := range positions {
		if position == t.segmentAt(position).start || t.symbol(position-1) != t.symbol(positions[0]-1) {
			return true
		}
	}
	return false
}

// walk calls visit on each node, parents first, while its members are ascending.
// visit may narrow the node's members to spare the walk below it. The class is
// reordered so that the members of every node stay within their span.
func (w *walker) walk(ctx context.Context, class []int, visit func(n *node) error) error {
	w.stack = append(w.stack[:0], node{members: span{0, len(class)}})
	for len(w.stack) > 0 {
		n := &w.stack[len(w.stack)-1]
		members := class[n.members.start:n.members.end]
		if len(members) > partItems && ctx.Err() != nil {
			return ctx.Err()
		}
		if n.depth = w.commonLength(members, n.depth); n.depth >= w.minLength {
			if err := visit(n); err != nil {
				return err
			}
		} else if len(members) == len(class) {
			w.spurious++
		}
		w.stack = w.stack[:len(w.stack)-1]
		if err := w.split(class, *n); err != nil {
			return err
		}
	}
	return nil
}

// split groups a node's members by their next symbol and stacks the groups that can qualify.
func (w *walker) split(class []int, n node) error {
	members := class[n.members.start:n.members.end]
	if len(members) < w.MinCount {
		return nil
	}
	if err := w.nextItems.Resize(len(members)); err != nil {
		return err
	}
	const ended = 1 << 32
	next := func(position int) uint64 {
		if position+n.depth == w.segmentAt(position).end {
			return ended
		}
		return uint64(w.symbol(position + n.depth))
	}
	for i, position := range members {
		w.nextItems.Items[i] = item{next(position) * 0x9e3779b97f4a7c15, position}
	}
	if err := w.splitter.group(w.nextItems.Items); err != nil {
		return err
	}
	copy(members, w.splitter.members.Items)
	for part := range w.splitter.atLeast(w.MinCount) {
		child := members[part.start:part.end]
		if next(child[0]) != ended && w.differBefore(child) && w.mayExtend(child, n.depth+1) {
			w.stack = append(w.stack, node{span{n.members.start + part.start, n.members.start + part.end}, n.depth + 1, n.period})
		}
	}
	return nil
}
