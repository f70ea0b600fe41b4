package search

import (
	"cmp"
	"context"
	"math/bits"

	"github.com/reprise/reprise/dup/internal/fulltext"
	"github.com/reprise/reprise/internal/memory"
)

// An aligner finds the equal windows among pieces whose cores have one key, without
// going down to single windows. It compares every piece with one of them, the pivot,
// to the left and right of the anchors. The windows that lie within the match equal
// the pivot's. The others are strays: equal ones leave the pivot at the same place for
// the same symbol, so they are grouped by that, and each group is aligned in turn.
// Only comparisons decide, so it is exact whatever the keys.
type aligner struct {
	*worker
	text         *fulltext.Packed
	size         int // of the text
	length, core int
	wanted       classes

	stack  memory.Array[piece]
	groups []pendingGroup
	strays memory.Array[piece]
	turns  memory.Array[uint16] // for each stray, a hash of how it left the pivot
	counts []int
	_      [cacheLine]byte
}

// classes says which classes of windows a search needs.
type classes bool

const (
	allClasses classes = false
	// freshClasses may leave out those whose members all follow the same symbol.
	freshClasses classes = true
)

// wantedTurn is the lowest bit of a turn. A group of strays is aligned only if one of them has it.
const wantedTurn = 1

type pendingGroup struct {
	span      // in the stack
	level int // how many pivots its pieces have left
}

func newAligner(w *worker, length, core int, wanted classes) aligner {
	budget := w.Env.Budget
	return aligner{
		worker: w, text: &w.Packed, size: w.Size, length: length, core: core, wanted: wanted,
		stack:  memory.NewArray[piece](budget),
		strays: memory.NewArray[piece](budget), turns: memory.NewArray[uint16](budget),
	}
}

func (a *aligner) free() {
	a.stack.Free()
	a.strays.Free()
	a.turns.Free()
}

func (a *aligner) align(ctx context.Context, group []int, visit func(matched []piece) error) error {
	if err := a.stack.Resize(len(group)); err != nil {
		return err
	}
	for i, member := range group {
		a.stack.Items[i] = piece(member)
	}
	if len(group) > hugeClass {
		a.grouper.members.Forget(group)
	}
	a.groups = append(a.groups[:0], pendingGroup{span: span{Start: 0, End: len(group)}})
	for len(a.groups) > 0 {
		next := a.groups[len(a.groups)-1]
		a.groups = a.groups[:len(a.groups)-1]
		if next.Length() > partItems && ctx.Err() != nil {
			return ctx.Err()
		}
		if err := a.alignWithPivot(next, visit); err != nil {
			return err
		}
	}
	return nil
}

// alignWithPivot does one step. What matches, and then the strays, take the group's
// place at the top of the stack.
func (a *aligner) alignWithPivot(at pendingGroup, visit func(matched []piece) error) error {
	group := a.stack.Items[at.Start:at.End]
	text, pivot, stale := a.text, group[len(group)/2].anchor(), 0
	rightTurn := uint16(wantedTurn)
	if a.wanted == freshClasses {
		rightTurn = 0 // such a stray follows the same symbols as the pivot, unless it is fresh
		if stale = a.countStale(group, pivot); stale == len(group) {
			return nil
		}
	}
	if most := 2 * len(group); most > len(a.turns.Items) {
		if err := cmp.Or(a.strays.Resize(most), a.turns.Resize(most)); err != nil {
			return err
		}
	}
	matched, strays, turns := group[:0], a.strays.Items[:0], a.turns.Items[:0]
	turn := func(distance, position int) uint16 {
		return uint16((uint64(distance)<<32|uint64(text.Symbol(position)))*(0x9e3779b97f4a7c15+uint64(at.level)*0x5851f42d4c957f2e)>>48) &^ wantedTurn
	}
	for i, p := range group {
		anchor, near, far, flag := p.anchor(), p.near(), p.far(), p&fresh
		if anchor == pivot {
			matched = append(matched, p)
			continue
		}
		left := far + 1
		if i >= stale {
			left = text.Behind(pivot, anchor, min(far+1, pivot, anchor))
		}
		if left <= far {
			if left < far {
				strays = append(strays, newPiece(anchor, max(near, left+1), far)|flag)
				turns = append(turns, turn(-left-1, anchor-left-1)|wantedTurn)
			}
			if left < near {
				continue
			}
			far, flag = left, fresh
		}
		right := a.reach(pivot, anchor, min(a.length-near, a.size-pivot))
		if short := a.length - right; short > near { // windows nearer than short reach past the match
			stray := newPiece(anchor, near, min(far, short-1))
			if short > far {
				stray |= flag
			}
			strays, turns, near = append(strays, stray), append(turns, turn(right, anchor+right)|rightTurn|uint16(stray&fresh)*wantedTurn), short
		}
		if near <= far {
			matched = append(matched, newPiece(anchor, near, far)|flag)
		}
	}
	if len(matched) >= a.MinCount {
		if err := visit(matched); err != nil {
			return err
		}
	}
	if len(group) <= a.MinCount || len(strays) < a.MinCount {
		return nil
	}
	return a.stackStrays(strays, turns, at)
}

// countStale returns how many pieces at the front have only windows that follow the same symbols as the pivot's would.
func (a *aligner) countStale(group []piece, pivot int) int {
	for i, p := range group {
		if anchor := p.anchor(); p&fresh != 0 || anchor != pivot && a.text.Behind(pivot, anchor, min(p.far()+1, pivot, anchor)) <= p.far() {
			return i
		}
	}
	return len(group)
}

// reach returns how far two anchors match, up to limit, which is at least a core.
func (a *aligner) reach(pivot, anchor, limit int) int {
	if a.text.ByteCount(a.core) > 2*directBytes && a.equal(min(pivot, anchor), max(pivot, anchor), a.core) {
		return a.core + a.text.Ahead(pivot+a.core, anchor+a.core, limit-a.core)
	}
	return a.text.Ahead(pivot, anchor, limit)
}

// stackStrays groups strays by their turns, in order. Turns that collide only cost a step more.
func (a *aligner) stackStrays(strays []piece, turns []uint16, at pendingGroup) error {
	width := min(bits.Len(uint(len(strays))), 15)
	if len(a.counts) < 1<<width {
		a.counts = make([]int, 1<<width)
	}
	next, shift := a.counts[:1<<width], 16-width
	clear(next)
	for _, turn := range turns { // a count, above the bit
		next[turn>>shift] = (next[turn>>shift] + 2) | int(turn&wantedTurn)
	}
	const dropped = -1
	end := at.Start
	for turn, tally := range next {
		count := tally >> 1
		if count < a.MinCount || tally&wantedTurn == 0 {
			next[turn] = dropped
			continue
		}
		a.groups = append(a.groups, pendingGroup{span{Start: end, End: end + count}, at.level + 1})
		next[turn], end = end, end+count
	}
	if err := a.stack.Resize(end); err != nil {
		return err
	}
	for i, turn := range turns {
		if slot := &next[turn>>shift]; *slot != dropped {
			a.stack.Items[*slot] = strays[i]
			*slot++
		}
	}
	return nil
}
