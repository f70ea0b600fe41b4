package search

import (
	"cmp"
	"context"
	"math/bits"
	"slices"

	"github.com/reprise/reprise/dup/internal/fulltext"
	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/spill"
)

// A branch is members of a class that share depth symbols, and differ in what precedes them.
type branch struct {
	members span
	depth   int
	period  int // of the tandem repeat that a visitor found above it
}

// A node is a maximal repeat: members that share depth symbols, and differ both
// before them and after them.
type node struct{ depth, count int }

// A walker finds the maximal repeats within one class of windows. In each step it
// compares a branch with one member, the pivot, up to a few times the depth. Wherever
// members leave the pivot there is a node, and those that leave together are a new branch.
type walker struct {
	*worker
	minLength int
	stack     []branch

	// The present step.
	branch
	ascending []int                // the members
	reaches   memory.Array[uint32] // how far past the depth each matches the pivot
	leavers   memory.Array[spill.Keyed]
	scratch   memory.Array[spill.Keyed]
	nodes     []node // deepest first; in visit, those of one octave
	tandem    int    // the depth that a visitor gave to thin
	_         [cacheLine]byte
}

// maxStep keeps a reach and a symbol within one sort key.
const maxStep = 1 << 30

// walkClasses runs walk on every class of windows that holds a maximal repeat.
func (s *searcher) walkClasses(ctx context.Context, minLength int, walk func(w *walker, class []int) error) error {
	walkers, budget := make([]walker, len(s.workers)), s.Env.Budget
	for i := range walkers {
		walkers[i] = walker{
			worker: &s.workers[i], minLength: minLength, reaches: memory.NewArray[uint32](budget),
			leavers: memory.NewArray[spill.Keyed](budget), scratch: memory.NewArray[spill.Keyed](budget),
		}
		defer walkers[i].reaches.Free()
		defer walkers[i].leavers.Free()
		defer walkers[i].scratch.Free()
	}
	return s.eachMatch(ctx, minLength, freshClasses, func(w *worker, matched []piece) error {
		var offsets [maxWidth / 64]uint64
		for _, p := range matched {
			offsets[p.far()/64] |= uint64(p&fresh) << (p.far() % 64)
		}
		for word, mask := range offsets {
			for ; mask != 0; mask &= mask - 1 {
				w.class = appendClass(w.class[:0], matched, word*64+bits.TrailingZeros64(mask))
				if len(w.class) < w.MinCount || s.oddOneOut(w.class) < 0 {
					continue
				}
				if err := walk(&walkers[w.number], w.class); err != nil {
					return err
				}
			}
		}
		return nil
	})
}

// noSymbol is what lies outside a segment. It differs even from itself.
const noSymbol = 1 << 32

func (t *Text) before(position int, segment span) uint64 {
	if position == segment.Start {
		return noSymbol
	}
	return uint64(t.Symbol(position - 1))
}

// oddOneOut returns a member that keeps the positions from all extending to the left,
// or -1. If they extend, so does every subset, and nothing among them is maximal.
func (t *Text) oddOneOut(positions []int) int {
	before := func(i int) uint64 { return t.before(positions[i], t.SegmentAt(positions[i])) }
	first := before(0)
	for i := range positions {
		switch symbol := before(i); {
		case symbol == first && symbol != noSymbol:
		case i == 1 && len(positions) > 2 && before(2) == symbol:
			return 0
		default:
			return i
		}
	}
	return -1
}

// walk calls visit for each octave of a step that has nodes. It reorders the class so that a
// node's members come first among those of its branch, and stay there.
func (w *walker) walk(ctx context.Context, class []int, visit func() error) error {
	w.stack = append(w.stack[:0], branch{members: span{Start: 0, End: len(class)}, depth: w.minLength})
	for len(w.stack) > 0 {
		w.branch, w.stack = w.stack[len(w.stack)-1], w.stack[:len(w.stack)-1]
		w.ascending, w.tandem = class[w.members.Start:w.members.End], 0
		if len(w.ascending) > partItems && ctx.Err() != nil {
			return ctx.Err()
		}
		// With this pivot, those that leave it mostly extend to the left, and need no walk.
		pivot := w.oddOneOut(w.ascending)
		if pivot < 0 || w.asksForSpread() && !w.mayExtend(w.ascending, w.depth) {
			continue
		}
		if err := w.step(w.ascending[pivot]); err != nil {
			return err
		}
		if err := w.eachOctave(visit); err != nil {
			return err
		}
		w.split()
	}
	return nil
}

// eachOctave calls visit with the nodes of a step up to twice its depth, then up to twice that, and so on.
func (w *walker) eachOctave(visit func() error) error {
	for rest, end := w.nodes, 2*w.depth; len(rest) > 0 && w.tandem == 0; end *= 2 {
		first := len(rest)
		for first > 0 && rest[first-1].depth < end {
			first--
		}
		if rest, w.nodes = rest[:first], rest[first:]; len(w.nodes) > 0 {
			if err := visit(); err != nil {
				return err
			}
		}
	}
	return nil
}

// stepLength is three octaves of bases or two of wider symbols, since comparing further costs less than another step.
func (w *walker) stepLength() int {
	if w.Packing == fulltext.BasePacking {
		return min(7*w.depth, maxStep)
	}
	return min(3*w.depth, maxStep)
}

// step compares the members with the pivot, and lists the leavers and nodes.
func (w *walker) step(pivot int) error {
	count, step := len(w.ascending), w.stepLength()
	w.leavers.Items = w.leavers.Items[:0]
	if err := cmp.Or(w.reaches.Resize(count), w.leavers.Grow(count)); err != nil {
		return err
	}
	home := w.SegmentAt(pivot)
	limit, pivotBefore := min(step, home.End-pivot-w.depth), w.before(pivot, home)
	for _, position := range w.ascending[:min(count, partItems)] {
		w.Prefetch(position+w.depth, position+w.depth+min(limit, 2048>>w.Packing))
	}
	leavers, maximalUpTo := w.leavers.Items, -1
	for i, position := range w.ascending {
		segment, from, reach := w.SegmentAt(position), position+w.depth, limit
		if position != pivot {
			reach = w.Ahead(pivot+w.depth, from, min(limit, segment.End-from))
			if reach > maximalUpTo && (pivotBefore == noSymbol || w.before(position, segment) != pivotBefore) {
				maximalUpTo = reach
			}
		}
		w.reaches.Items[i] = uint32(reach)
		if reach == step {
			continue
		}
		next := uint64(noSymbol)
		if from+reach < segment.End {
			next = uint64(w.Symbol(from + reach))
		}
		leavers = append(leavers, spill.Keyed{Key: uint64(step-reach)<<33 | next, Ref: position})
	}
	w.leavers.Items = leavers
	if err := w.scratch.Resize(len(leavers)); err != nil {
		return err
	}
	if spill.SortKeyed(leavers, w.scratch.Items); len(leavers) > hugeClass {
		w.scratch.Free()
	}
	w.nodes = w.nodes[:0]
	for i, leaver := range leavers {
		reach, members := step-int(leaver.Key>>33), count-len(leavers)+i+1
		if isLast := i+1 == len(leavers) || leavers[i+1].Key>>33 != leaver.Key>>33; isLast && reach <= maximalUpTo && members >= w.MinCount {
			w.nodes = append(w.nodes, node{w.depth + reach, members})
		}
	}
	return nil
}

// appendMembers adds those of a node of the present step, ascending.
func (w *walker) appendMembers(members []int, n node) []int {
	count, reaches := len(members), w.reaches.Items[:len(w.ascending)]
	members = slices.Grow(members, len(reaches))[:count+len(reaches)]
	for i, position := range w.ascending { // who stays cannot be predicted, so all are written
		members[count] = position
		count += int(uint(n.depth-w.depth-int(reaches[i])-1) >> 63)
	}
	return members[:count]
}

// thin makes the walk go on below a node of the present step with only the members
// that start a run. Otherwise every multiple of a tandem repeat's block would be a node.
func (w *walker) thin(n node, period int) { w.tandem, w.period = n.depth, period }

// split reorders the members and stacks the branches that go on.
func (w *walker) split() {
	members, leavers := w.ascending, w.leavers.Items
	depth := cmp.Or(w.tandem, w.depth+w.stepLength())
	stayers := len(w.appendMembers(members[:0], node{depth: depth}))
	leavers = leavers[len(leavers)-(len(members)-stayers):]
	push := func(from, to, depth int) {
		if to-from >= w.MinCount {
			w.stack = append(w.stack, branch{span{Start: w.members.Start + from, End: w.members.Start + to}, depth, w.period})
		}
	}
	if w.tandem > 0 {
		push(0, moveRunStartsFirst(members[:stayers], depth), depth)
	} else {
		push(0, stayers, depth)
	}
	first := 0
	for i, leaver := range leavers {
		members[stayers+i] = leaver.Ref
		if i+1 < len(leavers) && leavers[i+1].Key == leaver.Key {
			continue
		}
		if leaver.Key&noSymbol == 0 {
			push(stayers+first, stayers+i+1, w.depth+w.stepLength()-int(leaver.Key>>33)+1)
		}
		first = i + 1
	}
}

// moveRunStartsFirst moves the members that do not touch the one before to the
// front, in order, and returns their number.
func moveRunStartsFirst(ascending []int, length int) (starts int) {
	end := -1
	for i, position := range ascending {
		if position > end {
			ascending[starts], ascending[i] = position, ascending[starts]
			starts++
		}
		end = position + length
	}
	return starts
}
