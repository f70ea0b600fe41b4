package inexact

import (
	"context"

	"github.com/reprise/reprise/dup/internal/align"
	"github.com/reprise/reprise/dup/internal/fulltext"
	"github.com/reprise/reprise/dup/internal/search"
	"github.com/reprise/reprise/internal/kernel"
	"github.com/reprise/reprise/internal/parallel"
	"github.com/reprise/reprise/internal/spill"
)

// Regions passes to emit, in order, the merged intervals under any copy.
//
// The exact search goes first, which finds every exact repeat and leaves little to do among
// near-identical genomes. Each tile then tries its anchors that are not yet well within a copy, each
// with its likeliest partners. An alignment stops a margin past its tile, whose neighbour goes on.
func Regions(ctx context.Context, text *search.Text, criteria Criteria, emit func(start, end int) error) error {
	exact, err := text.NewBitmap()
	if err != nil {
		return err
	}
	defer exact.Free()
	covered, err := text.NewBitmap()
	if err != nil {
		return err
	}
	defer covered.Free()
	err = text.Cover(ctx, search.Marking{Length: criteria.Length, Rule: search.Rule{MinCount: 2}}, func(start, end int) error {
		exact.AddSpan(span{Start: start, End: end})
		covered.AddSpan(span{Start: start, End: end})
		return nil
	})
	if err == nil && criteria.Identity < 1 {
		err = coverInexact(ctx, text.Text, criteria, exact, covered)
	}
	if err != nil {
		return err
	}
	for run := range covered.Spans() {
		for run.Length() > 0 {
			end := min(run.End, text.SegmentAt(run.Start).End)
			if err := emit(run.Start, end); err != nil {
				return err
			}
			run.Start = end
		}
	}
	return nil
}

func coverInexact(ctx context.Context, text *fulltext.Text, criteria Criteria, exact, covered *fulltext.Bitmap) error {
	x, err := newIndex(ctx, text, criteria)
	if err != nil {
		return err
	}
	defer x.free()
	workers := make([]coverer, x.Env.Threads)
	for i := range workers {
		workers[i] = coverer{index: x, extender: align.NewExtender(text, criteria.Identity), exact: exact, covered: covered}
	}
	return parallel.For(ctx, len(workers), len(x.tileEnds), func(worker, tile int) error {
		x.Env.Progress("aligning", tile, len(x.tileEnds))
		workers[worker].cover(tile)
		return nil
	})
}

type coverer struct {
	*index
	extender       *align.Extender
	exact, covered *fulltext.Bitmap
	anchors        []spill.Keyed
	memo           memo
	// latest is the copy of this tile that reaches furthest.
	latest span
}

const (
	// edge is how far within a copy an anchor is still tried, since another copy may reach further.
	edge = 48
	// candidates is how many neighbours are screened for an anchor's best partner.
	candidates = 6
)

func (c *coverer) cover(tile int) {
	c.memo.reset()
	c.latest = span{}
	c.anchors = c.inTile(c.anchors, tile, func(position int) bool {
		around := span{Start: max(position-edge, 0), End: min(position+c.k+edge, c.Forward)}
		return c.exact.CountIn(around) < around.Length()
	})
	margin := 4*c.Length + c.tile/16
	window := span{Start: tile*c.tile - margin, End: (tile+1)*c.tile + margin}
	for i, seed := range c.anchors {
		if ahead := i + 8; ahead < len(c.anchors) {
			kernel.Prefetch(c.index.anchors.Items[c.anchors[ahead].Ref:][:1])
		}
		a := int(seed.Key)
		if a-edge >= c.latest.Start && a+c.k+edge <= c.latest.End {
			continue
		}
		if b, found := c.bestPartner(a, seed.Ref); found {
			c.try(a, b, window)
		}
	}
}

// bestPartner returns none if the likeliest was tried already.
func (c *coverer) bestPartner(a, number int) (best int, found bool) {
	bestScore := -1
	for b := range c.neighbours(number, candidates) {
		c.Prefetch(b-32, b+64)
	}
	for b := range c.neighbours(number, candidates) {
		if left, right := c.gaplessScore(a, b); left+right > bestScore && (c.Forward > 1<<20 || !c.memo.explains(a, b)) {
			best, bestScore = b, left+right
		}
	}
	return best, bestScore >= 0 && !c.looksLikeChance(a, best) && !c.memo.explains(a, best)
}

func (c *coverer) try(a, b int, window span) {
	bounds := c.bounds(a, b)
	bounds.A = span{Start: max(bounds.A.Start, window.Start), End: min(bounds.A.End, window.End)}
	found := c.extender.Extend(a, b, bounds)
	c.memo.addSeed(a, b, c.k, &found)
	c.extender.Copies(found, c.Length, func(part align.Alignment) {
		c.covered.AddSpanConcurrently(part.A)
		c.covered.AddSpanConcurrently(c.forwardSpan(part.B))
		if part.A.End > c.latest.End && part.A.Start <= a {
			c.latest = part.A
		}
	})
}
