package inexact

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sort"

	"github.com/reprise/reprise/dup/internal/align"
	"github.com/reprise/reprise/dup/internal/fulltext"
	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/parallel"
	"github.com/reprise/reprise/internal/spill"
)

// A Family is one real copy, and the stretches that are copies of it or of a part of it.
type Family struct {
	Model   span
	Members []Member // by position, the model among them
	Covered int
}

// A Member lies on the forward strand, though it may be a copy of the other.
type Member struct {
	span
	Reverse  bool
	Identity float64
}

// Span returns where it is.
func (m Member) Span() fulltext.Span { return m.span }

// Families returns families that each cover mostly what no family that covers more does.
//
// Classes are taken from the largest down. A few members of one are aligned with a sample of the
// others, and the most central becomes the model, as far as a third of the sample reaches. Every
// anchor of the model then seeds an alignment with the model alone, so a family of n costs n
// alignments. What a family has covered founds no other.
func Families(ctx context.Context, text *fulltext.Text, criteria Criteria) ([]Family, error) {
	x, err := newIndex(ctx, text, criteria)
	if err != nil {
		return nil, err
	}
	defer x.free()
	f := &founder{index: x, isOrdered: make([]bool, len(x.tileEnds))}
	for _, bitmap := range []**fulltext.Bitmap{&f.claimed, &f.barren} {
		if *bitmap, err = text.NewBitmap(); err != nil {
			return nil, err
		}
		defer (*bitmap).Free()
	}
	for range x.Env.Threads {
		f.extenders = append(f.extenders, align.NewExtender(text, criteria.Identity))
	}
	classes, err := x.bySize()
	defer classes.Free()
	if err == nil {
		err = f.foundAll(ctx, classes.Items)
	}
	text.Env.Budget.Release(f.reserved)
	if err != nil {
		return nil, err
	}
	return f.distinct()
}

// bySize returns the first anchor of each class, the largest first.
func (x *index) bySize() (memory.Array[uint32], error) {
	classes, next := memory.NewArray[uint32](x.Env.Budget), make([]int, manyMembers+1)
	for _, a := range x.anchors.Items {
		if a.before() == 0 {
			next[manyMembers-a.after()]++
		}
	}
	total := 0
	for rank, count := range next {
		next[rank], total = total, total+count
	}
	if err := classes.Resize(total); err != nil {
		return classes, err
	}
	for number, a := range x.anchors.Items {
		if at := &next[manyMembers-a.after()]; a.before() == 0 {
			classes.Items[*at], *at = uint32(number), *at+1
		}
	}
	return classes, nil
}

type founder struct {
	*index
	extenders []*align.Extender
	// claimed is what families cover, and barren where a class gave no model.
	claimed, barren *fulltext.Bitmap
	families        []Family
	reserved        int
	isOrdered       []bool // of each tile
}

// A proposal is a model, or if that is empty the stretches that were aligned in vain.
type proposal struct {
	seed, class int // a position in the model, and the size of its class
	model       span
	barren      []span
}

// foundAll proposes models for many classes at once, and for fewer while those turn out to be of one family.
func (f *founder) foundAll(ctx context.Context, classes []uint32) error {
	const largestBatch, chunk = 1 << 14, 16
	proposals := make([]proposal, largestBatch)
	for batch, done := 1, 0; done < len(classes); {
		f.Env.Progress("aligning", done, len(classes))
		next := classes[done:min(done+batch, len(classes))]
		step := min(chunk, len(next)/(2*f.Env.Threads)+1)
		err := parallel.For(ctx, f.Env.Threads, (len(next)+step-1)/step, func(worker, task int) error {
			for i := task * step; i < min((task+1)*step, len(next)); i++ {
				proposals[i] = f.propose(f.extenders[worker], int(next[i]))
			}
			return nil
		})
		stale := 0
		for i := 0; i < len(next) && err == nil; i++ {
			p := &proposals[i]
			for _, s := range p.barren {
				f.barren.AddSpan(s)
			}
			switch {
			case p.model.Length() == 0:
			case f.claimed.Has(p.seed):
				stale += p.model.Length()
			default:
				err = f.found(ctx, p.model, p.class)
			}
		}
		if done += len(next); err != nil {
			return err
		}
		const cheap = 50_000 // bases of models
		if batch = min(2*batch, largestBatch); stale > cheap {
			batch = max(batch/4, 1)
		}
	}
	return nil
}

const (
	sampleSize, mostCandidates = 24, 8
	// sampleBases bounds the bases that one candidate is aligned over, and so a model's length.
	sampleBases = 4 << 20
	// largeFamily is the size from which its distant relatives found no family of their own.
	largeFamily = 50
)

func (f *founder) propose(extender *align.Extender, number int) (p proposal) {
	class := f.class(number)
	var room [sampleSize + 1]anchor
	sample, fresh := room[:0], 0
	for i, step := 0, len(class)/(4*sampleSize)+1; i < len(class); i += step {
		if position := f.forward(class[i]); !f.claimed.Has(position) {
			if !f.barren.Has(position) {
				fresh++
			}
			if len(sample) < len(room) && (len(class) < 4*sampleSize || i/step%3 == 0 || len(sample)*4 < i/step) {
				sample = append(sample, class[i])
			}
		}
	}
	if len(sample) < 2 || fresh == 0 || len(class) > sampleSize && 4*len(sample) < min(len(class), sampleSize) {
		return p
	}
	bestScore, candidates := 0, min(len(sample)/3+1, mostCandidates)
	for i := range candidates {
		candidate := sample[i*len(sample)/candidates]
		model, score, reached := f.measure(extender, candidate, sample)
		if p.barren = append(p.barren, reached...); score > bestScore {
			bestScore, p.seed, p.class, p.model = score, f.forward(candidate), len(class), model
		}
		if model.Length() > 20*f.Length && model.Length()*len(sample) > sampleBases/16 { // a better centre would not be worth it
			break
		}
	}
	if bestScore > 0 {
		p.barren = nil
	}
	return p
}

// measure returns the part of a candidate that enough of a sample are copies of, and how alike they are to it.
func (f *founder) measure(extender *align.Extender, candidate anchor, sample []anchor) (model span, score int, reached []span) {
	a, reach := f.forward(candidate), sampleBases/2/len(sample)
	var starts, ends []int
	for _, other := range sample {
		b := f.facing(candidate, other)
		if other == candidate || f.looksLikeChance(a, b) {
			continue
		}
		bounds := f.bounds(a, b)
		bounds.A = span{Start: max(bounds.A.Start, a-reach), End: min(bounds.A.End, a+reach)}
		found := extender.Extend(a, b, bounds)
		if offset := max(b-a, a-b); b < f.Forward && found.Length() > offset { // in an array, the model is one period
			start := min(max(found.A.Start, a-offset+f.k), a)
			bounds.A = span{Start: start, End: min(max(start+offset, a+1), bounds.A.End)}
			reached = append(reached, found.A, found.B)
			found = extender.Extend(a, b, bounds)
		}

		longest := align.Alignment{}
		extender.Copies(found, f.Length, func(part align.Alignment) {
			if part.Columns > longest.Columns {
				longest = part
			}
		})
		if longest.Columns > 0 {
			starts, ends = append(starts, longest.A.Start), append(ends, longest.A.End)
			score += 1 + int(100*longest.Identity())
		} else if found.Columns > 3*f.k {
			reached = append(reached, found.A, f.forwardSpan(found.B))
		}
	}
	// A copy or two in a large class are a duplication that happens to hold its k-mer, and has classes of its own.
	passed := max((len(starts)-1)/3, len(sample)/8)
	if len(starts) <= passed {
		return model, 0, reached
	}
	slices.Sort(starts)
	slices.Sort(ends)

	if model = (span{Start: starts[passed], End: ends[len(ends)-1-passed]}); model.Length() < f.Length {
		return span{}, 0, reached
	}
	return model, score, reached
}

// A seed is where the model at a faces b, and where that lies on the forward strand.
type seed struct{ a, b, place int }

// found gathers the copies of a model.
func (f *founder) found(ctx context.Context, model span, class int) error {
	seeds := f.seedsOf(model, class)
	var groups [][]seed // so far apart that their alignments cannot meet
	for start, i := 0, 1; i <= len(seeds); i++ {
		if i == len(seeds) || seeds[i].place-seeds[i-1].place > 3*model.Length() || f.SegmentAt(seeds[i].place) != f.SegmentAt(seeds[i-1].place) {
			groups, start = append(groups, seeds[start:i]), i
		}
	}
	members, relatives := make([][]Member, len(groups)), make([][]span, len(groups))
	threads := min(f.Env.Threads, len(groups)*model.Length()/4096+1)
	err := parallel.For(ctx, threads, len(groups), func(worker, i int) error {
		members[i], relatives[i] = f.gather(f.extenders[worker], model, groups[i])
		return nil
	})
	family := Family{Model: model, Members: append(slices.Concat(members...), Member{span: model, Identity: 1})}
	slices.SortFunc(family.Members, func(x, y Member) int { return x.Start - y.Start })
	for _, m := range family.Members {
		f.claimed.AddSpan(m.span)
		family.Covered += m.Length()
	}
	for _, related := range slices.Concat(relatives...) {
		if len(family.Members) >= largeFamily {
			f.claimed.AddSpan(related)
		}
	}
	if err != nil || len(family.Members) < 2 {
		return err
	}
	const memberBytes = 32 + 48 // here and as a result
	f.families = append(f.families, family)
	if err := f.Env.Budget.Reserve(len(family.Members) * memberBytes); err != nil {
		return err
	}
	f.reserved += len(family.Members) * memberBytes
	return nil
}

// seedsOf returns those of a model's anchors, by place. A long model has enough with a part of them.
// What is claimed, and classes much larger than the founding one, have had their turn.
func (f *founder) seedsOf(model span, class int) (seeds []seed) {
	const mostSeeds, mostOrdered = 1 << 20, 64
	var own []spill.Keyed
	total := 0
	for tile := model.Start / f.tile; tile <= (model.End-1)/f.tile; tile++ {
		for _, a := range f.inTileOrdered(tile, model) {
			if size := len(f.class(a.Ref)); size <= 2*class+sampleSize && !f.claimed.Has(int(a.Key)) {
				own, total = append(own, a), total+size
			}
		}
	}
	seen := map[int]bool{}
	step := min(total/mostSeeds+1, len(own)/mostOrdered+1)
	for i := 0; i < len(own) && len(seeds) < 4*mostSeeds; i += step {
		a := f.anchors.Items[own[i].Ref]
		first := own[i].Ref
		for f.anchors.Items[first].before() > 0 {
			first -= f.anchors.Items[first].before()
		}
		if seen[first] {
			continue
		}
		seen[first] = true
		for number, more := first, true; more; number++ {
			other := f.anchors.Items[number]
			if place := f.forward(other); (place+f.k <= model.Start || place >= model.End) && !f.claimed.Has(place) {
				seeds = append(seeds, seed{int(own[i].Key), f.facing(a, other), place})
			}
			more = other.after() > 0
		}
	}
	slices.SortFunc(seeds, func(x, y seed) int { return cmp.Or(x.place-y.place, x.a-y.a) })
	return seeds
}

// inTileOrdered returns the anchors of a tile that lie in a model. It sorts the tile at its first use.
func (f *founder) inTileOrdered(tile int, model span) (found []spill.Keyed) {
	numbers := f.byTile.Items[:f.tileEnds[tile]]
	if tile > 0 {
		numbers = numbers[f.tileEnds[tile-1]:]
	}
	if !f.isOrdered[tile] {
		for i, a := range f.inTile(nil, tile, nil) {
			numbers[i] = uint32(a.Ref)
		}
		f.isOrdered[tile] = true
	}
	position := func(i int) int { return f.forward(f.anchors.Items[numbers[i]]) }
	for i := sort.Search(len(numbers), func(i int) bool { return position(i) >= model.Start }); i < len(numbers) && position(i)+f.k <= model.End; i++ {
		found = append(found, spill.Keyed{Key: uint64(position(i)), Ref: int(numbers[i])})
	}
	return found
}

// gather aligns the model from left to right, so that no two members overlap. Relatives are what came near.
func (f *founder) gather(extender *align.Extender, model span, seeds []seed) (members []Member, relatives []span) {
	var tried memo
	tried.reset()
	floor := 0
	for _, s := range seeds {
		if s.place < floor || tried.explains(s.a, s.b) || f.looksLikeChance(s.a, s.b) {
			continue
		}
		free := f.SegmentAt(s.place)
		if free.Start = max(free.Start, floor); s.place < model.Start {
			free.End = min(free.End, model.Start)
		} else {
			free.Start = max(free.Start, model.End)
		}
		if s.b >= f.Forward {
			free = f.Mirrored(free)
		}
		found := extender.Extend(s.a, s.b, align.Bounds{A: model, B: free, LeastOffset: math.MinInt / 2, MostOffset: math.MaxInt / 2})
		if tried.addSeed(s.a, s.b, f.k, &found); found.Columns > 4*f.k {
			relatives = append(relatives, f.forwardSpan(found.B))
		}
		extender.Copies(found, f.Length, func(part align.Alignment) {
			members = append(members, Member{f.forwardSpan(part.B), s.b >= f.Forward, part.Identity()})
			floor = max(floor, f.forwardSpan(part.B).End)
		})
	}
	return members, relatives
}

func (f *founder) distinct() (kept []Family, err error) {
	shown, err := f.NewBitmap()
	if err != nil {
		return nil, err
	}
	defer shown.Free()
	slices.SortFunc(f.families, func(x, y Family) int { return cmp.Or(y.Covered-x.Covered, x.Model.Start-y.Model.Start) })
	for _, family := range f.families {
		known := 0
		for _, m := range family.Members {
			known += shown.CountIn(m.span)
		}
		if 2*known > family.Covered {
			continue
		}
		for _, m := range family.Members {
			shown.AddSpan(m.span)
		}
		kept = append(kept, family)
	}
	return kept, nil
}
