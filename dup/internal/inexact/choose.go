package inexact

import (
	"cmp"
	"math"
	"slices"

	"github.com/reprise/reprise/dup/internal/align"
	"github.com/reprise/reprise/internal/memory"
)

// This file chooses, of all pairs that were found, those that are listed.

func (p *pairing) inOrder(x, y Pair) int {
	xb, yb := p.forwardSpan(x.B), p.forwardSpan(y.B)
	return cmp.Or(x.A.Start-y.A.Start, xb.Start-yb.Start, x.A.End-y.A.End, xb.End-yb.End, x.B.Start-y.B.Start)
}

func (p *pairing) bestFirst(x, y Pair) int {
	if x.Matches != y.Matches {
		return y.Matches - x.Matches
	}
	return p.inOrder(x, y)
}

const (
	// depthBits is the size of the cells in which a stretch's pairs are counted.
	depthBits = 4
	// newCells is how many without any pair are worth a place ahead of better pairs.
	newCells = 4
)

func countZeros(depths []uint16) (zeros int) {
	for _, depth := range depths {
		if depth == 0 {
			zeros++
		}
	}
	return zeros
}

// choose takes the best pairs first, but before them those that cover many new bases, and then those that cover a few.
func (p *pairing) choose() ([]Pair, bool, error) {
	depths := memory.NewArray[uint16](p.Env.Budget)
	defer depths.Free()
	if err := depths.Resize(p.Forward>>depthBits + 1); err != nil {
		return nil, false, err
	}
	slices.SortFunc(p.pairs, p.bestFirst)
	p.dropSharedPieces()
	slices.SortFunc(p.pairs, p.bestFirst)
	p.dropVariants()
	cells := func(s span) []uint16 { // those wholly within, so that neighbours do not count against each other
		first := min((s.Start+1<<depthBits-1)>>depthBits, (s.End-1)>>depthBits)
		return depths.Items[first:max(s.End>>depthBits, first+1)]
	}
	var chosen []Pair
	taken, deepest := make([]bool, len(p.pairs)), uint16(min(p.partners, math.MaxUint16-1))
	for _, leastNew := range []int{max(p.Length>>depthBits/2, newCells), newCells, 0} {
		for i, pair := range p.pairs {
			a, b := cells(pair.A), cells(p.forwardSpan(pair.B))
			if taken[i] || max(slices.Max(a), slices.Max(b)) >= deepest || countZeros(a)+countZeros(b) < leastNew {
				continue
			}
			for _, side := range [][]uint16{a, b} {
				for cell := range side {
					side[cell]++
				}
			}
			chosen, taken[i] = append(chosen, pair), true
		}
	}
	limited := p.limited || len(chosen) < len(p.pairs)
	slices.SortFunc(chosen, p.inOrder)
	return chosen, limited, nil
}

// dropVariants keeps the best of the pairs that begin or end with the same column. A seed in a tandem repeat
// at a pair's end gives that pair once more. It takes the pairs with the best first.
func (p *pairing) dropVariants() {
	starts, ends := map[[2]int]bool{}, map[[2]int]bool{}
	p.pairs = slices.DeleteFunc(p.pairs, func(pair Pair) bool {
		start, end := [2]int{pair.A.Start, pair.B.Start}, [2]int{pair.A.End, pair.B.End}
		if starts[start] || ends[end] {
			return true
		}
		starts[start], ends[end] = true, true
		return false
	})
}

// dropSharedPieces leaves each piece to the best pair that has it. Two extensions may have leapt to the same piece,
// or one to a piece that was a pair already. It takes the pairs with the best first.
func (p *pairing) dropSharedPieces() {
	owned, all := courseMap{}, p.pairs
	p.pairs = make([]Pair, 0, len(all))
	keep := func(pair Pair) {
		p.pairs = append(p.pairs, pair)
		for _, piece := range pair.Pieces() {
			if len(piece.Cigar) < len(pair.Cigar) { // pairs in one piece were kept apart as they were found
				owned.add(courseOf(&piece))
			}
		}
	}
	for _, pair := range all {
		from := 0 // the first run after the last shared piece
		for start, piece := range pair.Pieces() {
			if shared, isOwned := owned.find(courseOf(&piece)); isOwned {
				first, end := piece.RunsIn(shared)
				align.Copies(pair.Between(from, start+first), p.Identity, p.Length, keep)
				from = start + end
			}
		}
		if from == 0 {
			keep(pair)
		} else {
			align.Copies(pair.Between(from, len(pair.Cigar)), p.Identity, p.Length, keep)
		}
	}
}

// A courseMap files courses under the cells of positions and offsets that they may pass.
type courseMap map[[2]int][]course

const courseBits = 12

func (m courseMap) add(c course) {
	for at := c.a.Start >> courseBits; at <= c.a.End>>courseBits; at++ {
		for offset := c.least >> courseBits; offset <= c.most>>courseBits; offset++ {
			m[[2]int{at, offset}] = append(m[[2]int{at, offset}], c)
		}
	}
}

// find returns the stretch of a course of the map that another follows, and which therefore has the other's middle.
func (m courseMap) find(c course) (_ span, found bool) {
	middle := (c.a.Start + c.a.End) / 2 >> courseBits
	for offset := c.least >> courseBits; offset <= c.most>>courseBits; offset++ {
		filed := m[[2]int{middle, offset}]
		if i := slices.IndexFunc(filed, c.follows); i >= 0 {
			return filed[i].a, true
		}
	}
	return span{}, false
}
