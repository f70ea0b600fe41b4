package inexact

import (
	"context"
	"slices"

	"github.com/reprise/reprise/dup/internal/align"
	"github.com/reprise/reprise/dup/internal/search"
	"github.com/reprise/reprise/internal/kernel"
	"github.com/reprise/reprise/internal/spill"
)

// A Pair is two copies. A is on the forward strand. It starts first, or with Criteria.Against it is in the input.
type Pair = align.Alignment

// Pairs returns pairs of copies in order, so that no base is in more than partners of them, and
// whether that left any out.
func Pairs(ctx context.Context, text *search.Text, criteria Criteria, partners int) ([]Pair, bool, error) {
	all := &pairing{partners: partners}
	defer func() { text.Env.Budget.Release(all.reserved) }()
	if err := all.find(ctx, text, criteria); err != nil {
		return nil, false, err
	}
	return all.choose()
}

// Longest returns the first of the pairs with the longest shorter side, or the zero Pair. It looks among all that
// Pairs would choose from.
func Longest(ctx context.Context, text *search.Text, criteria Criteria, partners int) (longest Pair, err error) {
	all := &pairing{partners: partners}
	defer func() { text.Env.Budget.Release(all.reserved) }()
	err = all.find(ctx, text, criteria)
	for _, pair := range all.pairs {
		if pair.Length() > longest.Length() || pair.Length() == longest.Length() && all.inOrder(pair, longest) < 0 {
			longest = pair
		}
	}
	return longest, err
}

// find fills the pairs. Each tile tries its anchors with their neighbours that lie later. An alignment that overlaps
// itself many times over is a tandem array, within which nothing more is tried.
func (p *pairing) find(ctx context.Context, text *search.Text, criteria Criteria) error {
	seeds, err := exactSeeds(ctx, text, criteria)
	if err != nil {
		return err
	}
	p.index, err = newIndex(ctx, text.Text, criteria)
	if err != nil {
		return err
	}
	defer p.free()
	p.byTile = make([][]*track, len(p.tileEnds))
	workers := make([]*pairer, p.Env.Threads)
	for i := range workers {
		workers[i] = p.newPairer()
	}
	pair := func(worker, tile int) tileTracks { return workers[worker].pair(tile) }
	if err := align.InRounds(ctx, p.Env, "aligning", len(p.tileEnds), pair, p.keep); err != nil {
		return err
	}
	last := p.newPairer() // which knows nothing of what the workers did last
	for _, seed := range seeds {
		a, b := seed[0], seed[1]
		if p.isPaired(a) && (p.Against > 0 || p.isPaired(p.forwardSpan(span{Start: b, End: b + 1}).Start)) {
			continue
		}
		// Between related genomes most seeds lie on an alignment of millions of bases, which is dear to find again.
		last.long = last.long[:0]
		for _, t := range p.byTile[a/p.tile] {
			if p.isLong(t) && len(t.pairs) > 0 {
				last.long = append(last.long, t)
			}
		}
		if last.isTaken(a, b, 0) {
			continue
		}
		if err := p.keep(tileTracks{tracks: []*track{last.extend(a, b)}}); err != nil {
			return err
		}
	}
	return nil
}

// exactSeeds has a seed for each stretch that repeats an earlier one exactly, however crowded its anchors are.
func exactSeeds(ctx context.Context, text *search.Text, criteria Criteria) (seeds [][2]int, err error) {
	const seedBytes = 48
	var starts []int
	marking, length := criteria.exactCopies(text), criteria.Length
	marking.Later = true
	err = text.Cover(ctx, marking, func(start, _ int) error {
		starts = append(starts, start)
		return text.Afford(len(starts) * seedBytes)
	})
	if err != nil || len(starts) == 0 {
		return nil, err
	}
	firsts, err := text.FirstPlaces(ctx, length, starts)
	for i := 0; i < len(firsts) && err == nil; i++ {
		a, b := firsts[i], starts[i]
		if criteria.Against > 0 {
			a, b = b, a
		}
		if text.Ahead(a, b, length) < length {
			b = text.Size - b - length
		}
		seeds = append(seeds, [2]int{a, b})
	}
	return seeds, err
}

// A pairer finds the tracks of one tile after another.
type pairer struct {
	*pairing
	leaper  *align.Leaper
	anchors []spill.Keyed
	memo    memo
	chains  chains
	next    map[uint64]int
	bases   span // of the tile
	found   tileTracks
	// waiting are tracks by start that the memo has yet to learn. Of those that the tile touches, arrays are
	// the tandem arrays, satellites those just below the identity, and long what is not worth aligning twice.
	waiting, arrays, satellites, long []*track
	// fruitful and barren are the ends of the alignments over the present position, with and without copies.
	fruitful, barren []int
}

func (p *pairing) newPairer() *pairer {
	worker := &pairer{pairing: p, chains: p.newChains(), next: map[uint64]int{}}
	worker.leaper = align.NewLeaper(p.Text, p.Identity, p.Length)
	worker.leaper.Taken = worker.isTaken
	return worker
}

func (p *pairer) pair(tile int) tileTracks {
	p.found, p.arrays, p.satellites, p.long = tileTracks{}, p.arrays[:0], p.satellites[:0], p.long[:0]
	p.bases = span{Start: tile * p.tile, End: (tile + 1) * p.tile}
	p.beginChains(tile)
	p.anchors = p.inTile(p.anchors, tile, nil)
	for _, t := range p.byTile[tile] {
		p.classifyTrack(t)
	}
	if p.Against == 0 {
		p.tryNearest(tile)
	}
	p.sweep(tile, func(i, a int) {
		number := p.anchors[i].Ref
		members := len(p.class(number))
		if len(p.fruitful) >= p.partners {
			p.found.limited = p.found.limited || members > p.partners+1
			return
		}
		needed := p.chains.rare
		if members >= p.Env.CrowdedClass {
			needed = p.chains.crowded
		}
		for b := range p.neighbours(number, p.partners+1) {
			if p.isPartner(a, b) && p.chains.add(a, b) >= needed {
				p.try(a, b)
			}
		}
	})
	return p.found
}

// beginChains gives them the last seeds of the tile before, where they may have begun.
func (p *pairer) beginChains(tile int) {
	start := p.bases.Start - p.chains.crowded - int(p.chains.longestStep)
	p.chains.reset(start)
	if tile == 0 || !p.screens() {
		return
	}
	p.anchors = p.inTile(p.anchors, tile-1, func(position int) bool { return position >= start })
	for _, seed := range p.anchors {
		for b := range p.neighbours(seed.Ref, p.partners+1) {
			if a := int(seed.Key); p.isPartner(a, b) {
				p.chains.add(a, b)
			}
		}
	}
}

// tryNearest tries each anchor with its next copy, so that an array is known by its period before it is tried at
// any multiple.
func (p *pairer) tryNearest(tile int) {
	const periodShare = 16 // of a tile
	clear(p.next)
	nearest := make([]int, len(p.anchors))
	for i, seed := range slices.Backward(p.anchors) {
		if len(p.class(seed.Ref)) > 2 {
			kmer := p.Word(int(seed.Key)) >> (64 - 2*p.k)
			nearest[i], p.next[kmer] = p.next[kmer], int(seed.Key)
		}
	}
	p.sweep(tile, func(i, a int) {
		if b := nearest[i]; b > a && b-a < p.tile/periodShare && len(p.fruitful) < 2*p.partners {
			p.try(a, b)
		}
	})
}

// sweep visits the anchors in order, with the memo and the ends up to date. It leaves out those where many
// alignments have failed, as in a satellite just below the identity, so that the work on a base is bounded.
func (p *pairer) sweep(tile int, visit func(i, a int)) {
	const lookAhead = 8
	p.memo.reset()
	p.fruitful, p.barren = p.fruitful[:0], p.barren[:0]
	p.waiting = append(append(p.waiting[:0], p.byTile[tile]...), p.found.tracks...)
	slices.SortStableFunc(p.waiting, func(x, y *track) int { return x.a.Start - y.a.Start })
	waiting, checked := p.waiting, 0
	for i, seed := range p.anchors {
		if i+lookAhead < len(p.anchors) {
			kernel.Prefetch(p.index.anchors.Items[p.anchors[i+lookAhead].Ref:][:1])
		}
		a := int(seed.Key)
		p.memo.moveTo(a)
		for ; len(waiting) > 0 && waiting[0].a.Start <= a; waiting = waiting[1:] {
			p.learn(waiting[0])
		}
		if a >= checked {
			isPassed := func(end int) bool { return end <= a }
			p.fruitful, p.barren = slices.DeleteFunc(p.fruitful, isPassed), slices.DeleteFunc(p.barren, isPassed)
			checked = a + p.k
		}
		if len(p.barren) < 2*p.partners {
			visit(i, a)
		}
	}
}

func (p *pairer) learn(t *track) {
	for _, c := range t.coursesIn(p.bases) {
		p.memo.add(c)
	}
	if len(t.pairs) > 0 {
		p.fruitful = append(p.fruitful, t.a.End)
	} else {
		p.barren = append(p.barren, t.a.End)
	}
}

func (p *pairer) classifyTrack(t *track) {
	if t.isArray() {
		p.arrays = append(p.arrays, t)
	}
	if p.isLong(t) && t.isSatellite() {
		p.satellites = append(p.satellites, t)
	}
	if p.isLong(t) && len(t.pairs) > 0 {
		p.long = append(p.long, t)
	}
}

// isPartner leaves each pair within one input to its earlier copy.
func (p *pairer) isPartner(a, b int) bool {
	return p.Against > 0 || p.forward(anchor(b)) > a
}

// isTaken reports whether a seed lies on a known alignment that is longer than some length.
func (p *pairer) isTaken(a, b, length int) bool {
	return slices.ContainsFunc(p.long, func(t *track) bool { return t.a.Length() > length && t.passes(a, b) })
}

// isInArray reports whether a seed lies within an array, or in a satellite that has failed at several periods.
func (p *pairer) isInArray(a, b int) bool {
	const mostPeriods = 8
	failures := 0
	for _, t := range p.satellites {
		if t.holds(a, b) {
			failures++
		}
	}
	return failures >= mostPeriods || slices.ContainsFunc(p.arrays, func(t *track) bool { return t.holds(a, b) })
}

func (p *pairer) try(a, b int) {
	if p.memo.explains(a, b) || p.isInArray(a, b) || p.looksLikeChance(a, b) {
		return
	}
	t := p.extend(a, b)
	p.learn(t)
	if len(t.pairs) > 0 || p.isLong(t) {
		p.found.tracks = append(p.found.tracks, t)
		p.classifyTrack(t)
	}
}

// boundsBesideArrays keeps a seed with one side just past an array from running back through all of it.
func (p *pairer) boundsBesideArrays(a, b int) align.Bounds {
	bounds := p.bounds(a, b)
	for _, tracks := range [][]*track{p.arrays, p.satellites} {
		for _, t := range tracks {
			if t.a.Start <= a && a < t.b.End && t.b.End <= b {
				bounds.B.Start = max(bounds.B.Start, t.b.End-p.Length)
			}
		}
	}
	return bounds
}

func (p *pairer) extend(a, b int) *track {
	found := p.leaper.Extend(a, b, p.boundsBesideArrays(a, b))
	t := &track{b: found.B, courses: appendCourses(nil, a, b, p.k, &found)}
	t.course = t.courses[0]
	for _, c := range t.courses[1:] {
		t.a.End, t.least, t.most = c.a.End, min(t.least, c.least), max(t.most, c.most)
	}
	p.leaper.Copies(found, p.Length, func(pair Pair) {
		pair.Cigar = slices.Clone(pair.Cigar)
		t.pairs = append(t.pairs, pair)
	})
	return t
}
