package inexact

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/reprise/reprise/dup/internal/align"
	"github.com/reprise/reprise/dup/internal/search"
	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/spill"
)

// A Pair is two copies. A is on the forward strand, and starts first.
type Pair = align.Alignment

// Pairs returns pairs of copies in order, so that no base is in more than partners of them, and
// whether that left any out.
//
// Each tile tries its anchors with their neighbours that lie later. An alignment that overlaps itself
// many times over is a tandem array, within which nothing more is tried.
func Pairs(ctx context.Context, text *search.Text, criteria Criteria, partners int) (pairs []Pair, limited bool, err error) {
	all := &pairing{partners: partners}
	defer func() { text.Env.Budget.Release(all.reserved) }()
	seeds, err := exactSeeds(ctx, text, criteria.Length)
	if err != nil {
		return nil, false, err
	}
	if all.index, err = newIndex(ctx, text.Text, criteria); err != nil {
		return nil, false, err
	}
	defer all.free()
	all.byTile = make([][]*track, len(all.tileEnds))
	workers := make([]pairer, all.Env.Threads)
	for i := range workers {
		workers[i] = pairer{pairing: all, extender: align.NewExtender(text.Text, criteria.Identity), next: map[uint64]int{}}
	}
	err = align.InRounds(ctx, all.Env, "aligning", len(all.tileEnds), func(worker, tile int) tileTracks { return workers[worker].pair(tile) }, all.keep)
	for i := 0; i < len(seeds) && err == nil; i++ {
		if a, b := seeds[i][0], seeds[i][1]; !all.isPaired(a) || !all.isPaired(all.forwardSpan(span{Start: b, End: b + 1}).Start) {
			err = all.keep(tileTracks{tracks: []*track{workers[0].extend(a, b)}})
		}
	}
	if err != nil {
		return nil, false, err
	}
	return all.choose()
}

// exactSeeds has a seed for each stretch that repeats an earlier one exactly, however crowded its anchors are.
func exactSeeds(ctx context.Context, text *search.Text, length int) (seeds [][2]int, err error) {
	var starts []int
	err = text.Cover(ctx, search.Marking{Length: length, Rule: search.Rule{MinCount: 2}, Later: true}, func(start, _ int) error {
		starts = append(starts, start)
		return text.Afford(len(starts) * 48)
	})
	if err != nil || len(starts) == 0 {
		return nil, err
	}
	firsts, err := text.FirstPlaces(ctx, length, starts)
	for i := 0; i < len(firsts) && err == nil; i++ {
		later := starts[i]
		if text.Ahead(firsts[i], later, length) < length {
			later = text.Size - later - length
		}
		seeds = append(seeds, [2]int{firsts[i], later})
	}
	return seeds, err
}

// A track is what came of a seed: the copies, and where no other seed need be tried.
type track struct {
	a, b        span
	least, most int
	pairs       []Pair
}

func (t *track) isArray() bool {
	const manyCopies = 8
	return t.least > 0 && t.a.Length() > manyCopies*t.most && len(t.pairs) > 0
}

type tileTracks struct {
	tracks  []*track
	limited bool
}

// A pairing is what all tiles have found.
type pairing struct {
	*index
	partners int
	byTile   [][]*track
	pairs    []Pair
	limited  bool
	reserved int
}

// keep drops a track that another tile of its round has found too.
func (p *pairing) keep(found tileTracks) error {
	p.limited = p.limited || found.limited
	known := map[int]int{} // how many tracks a tile had before these
	for _, t := range found.tracks {
		middle := (t.a.Start + t.a.End) / 2 / p.tile
		if _, seen := known[middle]; !seen {
			known[middle] = len(p.byTile[middle])
		}
		if len(t.pairs) == 0 || slices.ContainsFunc(p.byTile[middle][:known[middle]], t.repeats) {
			continue
		}
		const pairBytes, trackBytes = 200, 100
		cost := trackBytes
		for _, pair := range t.pairs {
			cost += pairBytes + 4*len(pair.Cigar)
		}
		if err := p.Env.Budget.Reserve(cost); err != nil {
			return err
		}
		p.pairs, p.reserved = append(p.pairs, t.pairs...), p.reserved+cost
		for tile := t.a.Start / p.tile; tile <= (t.a.End-1)/p.tile; tile++ {
			if _, seen := known[tile]; !seen {
				known[tile] = len(p.byTile[tile])
			}
			p.byTile[tile] = append(p.byTile[tile], t)
		}
		for tile := p.forwardSpan(t.b).Start / p.tile; t.isArray() && tile <= (p.forwardSpan(t.b).End-1)/p.tile; tile++ {
			if tile > (t.a.End-1)/p.tile {
				p.byTile[tile] = append(p.byTile[tile], t)
			}
		}
	}
	return nil
}

func overlap(a, b span) int { return min(a.End, b.End) - max(a.Start, b.Start) }

// repeats reports whether a track is mostly another over again, or lies within its array.
func (t *track) repeats(other *track) bool {
	inArray := other.isArray() && t.a.Start >= other.a.Start-other.most && t.b.End <= other.b.End+other.most && t.least > 0
	return inArray || t.least <= other.most && other.least <= t.most && 2*overlap(t.a, other.a) > t.a.Length()
}

// isPaired reports whether a track that starts at or before a position covers it.
func (p *pairing) isPaired(position int) bool {
	return slices.ContainsFunc(p.byTile[position/p.tile], func(t *track) bool { return t.a.Start <= position && position < t.a.End })
}

// choose takes the best pairs first, but before them those that a stretch without any needs.
func (p *pairing) choose() ([]Pair, bool, error) {
	const cellBits = 4
	depths := memory.NewArray[uint16](p.Env.Budget)
	defer depths.Free()
	if err := depths.Resize(p.Forward>>cellBits + 1); err != nil {
		return nil, false, err
	}
	inOrder := func(x, y Pair) int {
		xb, yb := p.forwardSpan(x.B), p.forwardSpan(y.B)
		return cmp.Or(x.A.Start-y.A.Start, xb.Start-yb.Start, x.A.End-y.A.End, xb.End-yb.End, x.B.Start-y.B.Start)
	}
	slices.SortFunc(p.pairs, func(x, y Pair) int { return cmp.Or(y.Matches-x.Matches, inOrder(x, y)) })
	cells := func(s span) []uint16 { // those wholly within, so that neighbours do not count against each other
		first := (s.Start + 1<<cellBits - 1) >> cellBits
		return depths.Items[min(first, (s.End-1)>>cellBits):max(s.End>>cellBits, min(first, (s.End-1)>>cellBits)+1)]
	}
	var chosen []Pair
	taken := make([]bool, len(p.pairs))
	for _, needy := range []bool{true, false} {
		for i, pair := range p.pairs {
			a, b := cells(pair.A), cells(p.forwardSpan(pair.B))
			if taken[i] || needy && a[len(a)/2] > 0 && b[len(b)/2] > 0 || int(max(slices.Max(a), slices.Max(b))) >= min(p.partners, math.MaxUint16-1) {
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
	slices.SortFunc(chosen, inOrder)
	return slices.CompactFunc(chosen, func(x, y Pair) bool { return inOrder(x, y) == 0 }), limited, nil
}

type pairer struct {
	*pairing
	extender *align.Extender
	anchors  []spill.Keyed
	memo     memo
	next     map[uint64]int
	found    tileTracks
	// waiting are tracks by start that the memo has yet to learn, and arrays those that the tile touches.
	waiting, arrays []*track
	// ends are those of the alignments around the present position that gave copies, and that gave none.
	ends [2][]int
}

func (p *pairer) pair(tile int) tileTracks {
	p.found, p.arrays = tileTracks{}, p.arrays[:0]
	p.anchors = p.inTile(p.anchors, tile, nil)
	for _, t := range p.byTile[tile] {
		if t.isArray() {
			p.arrays = append(p.arrays, t)
		}
	}
	// The nearest copies go first, so that an array is known by its period before it is tried at any multiple.
	clear(p.next)
	nearest := make([]int, len(p.anchors))
	for i, seed := range slices.Backward(p.anchors) {
		if len(p.class(seed.Ref)) > 2 {
			kmer := p.Word(int(seed.Key)) >> (64 - 2*p.k)
			nearest[i], p.next[kmer] = p.next[kmer], int(seed.Key)
		}
	}
	p.sweep(tile, func(i, a int) {
		if b := nearest[i]; b > a && b-a < p.tile/16 {
			p.try(a, b)
		}
	})
	p.sweep(tile, func(i, a int) {
		number := p.anchors[i].Ref
		if len(p.ends[0]) >= p.partners || len(p.ends[1]) >= 2*p.partners {
			p.found.limited = p.found.limited || len(p.ends[0]) >= p.partners && len(p.class(number)) > p.partners+1
			return
		}
		for b := range p.neighbours(number, p.partners+1) {
			p.try(a, b)
		}
	})
	return p.found
}

// sweep visits the anchors in order, with the memo and the ends up to date.
func (p *pairer) sweep(tile int, visit func(i, a int)) {
	p.memo.reset()
	p.ends[0], p.ends[1] = p.ends[0][:0], p.ends[1][:0]
	p.waiting = append(append(p.waiting[:0], p.byTile[tile]...), p.found.tracks...)
	slices.SortStableFunc(p.waiting, func(x, y *track) int { return x.a.Start - y.a.Start })
	waiting, checked := p.waiting, 0
	for i, seed := range p.anchors {
		a := int(seed.Key)
		for ; len(waiting) > 0 && waiting[0].a.Start <= a; waiting = waiting[1:] {
			p.learn(waiting[0])
		}
		if a >= checked {
			for kind := range p.ends {
				p.ends[kind] = slices.DeleteFunc(p.ends[kind], func(end int) bool { return end <= a })
			}
			checked = a + p.k
		}
		visit(i, a)
	}
}

func (p *pairer) learn(t *track) {
	p.memo.add(t.a, t.least, t.most)
	kind := 1 - min(len(t.pairs), 1)
	p.ends[kind] = append(p.ends[kind], t.a.End)
}

func (p *pairer) try(a, b int) {
	if p.forwardSpan(span{Start: b, End: b + p.k}).Start <= a || p.memo.explains(a, b) {
		return
	}
	if slices.ContainsFunc(p.arrays, func(t *track) bool { return t.a.Start <= a && b < t.b.End }) || p.looksLikeChance(a, b) {
		return
	}
	t := p.extend(a, b)
	if p.learn(t); len(t.pairs) > 0 {
		p.found.tracks = append(p.found.tracks, t)
	}
	if t.isArray() {
		p.arrays = append(p.arrays, t)
	}
}

func (p *pairer) extend(a, b int) *track {
	found := p.extender.Extend(a, b, p.bounds(a, b))
	t := &track{a: span{Start: a, End: a + p.k}, b: found.B, least: b - a, most: b - a}
	if found.Columns > 0 {
		least, most := found.Offsets()
		t.a, t.least, t.most = span{Start: min(a, found.A.Start), End: max(a+1, found.A.End)}, min(least, b-a), max(most, b-a)
	}
	p.extender.Copies(found, p.Length, func(pair Pair) {
		pair.Cigar = slices.Clone(pair.Cigar)
		t.pairs = append(t.pairs, pair)
	})
	return t
}
