package inexact

import (
	"context"
	"slices"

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
	err = text.Cover(ctx, criteria.exactCopies(text), func(start, end int) error {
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
		for run.Length() > 0 { // copies touch across the ends of records
			end := min(run.End, text.RecordEnd(text.RecordAt(run.Start)))
			if err := emit(run.Start, end); err != nil {
				return err
			}
			run.Start = end
		}
	}
	return nil
}

// exactCopies returns the marking of the windows that repeat exactly.
func (c Criteria) exactCopies(text *search.Text) search.Marking {
	marking := search.Marking{Length: c.Length, Rule: search.Rule{MinCount: 2}}
	if c.Against > 0 {
		marking.Later, marking.Against = true, text.Records.Items[text.RecordAt(c.Against)].File
	}
	return marking
}

func coverInexact(ctx context.Context, text *fulltext.Text, criteria Criteria, exact, covered *fulltext.Bitmap) error {
	x, err := newIndex(ctx, text, criteria)
	if err != nil {
		return err
	}
	defer x.free()
	workers := make([]coverer, x.Env.Threads)
	for i := range workers {
		leaper := align.NewLeaper(text, criteria.Identity, criteria.Length)
		workers[i] = coverer{index: x, leaper: leaper, exact: exact, covered: covered}
	}
	return parallel.For(ctx, len(workers), len(x.tileEnds), func(worker, tile int) error {
		x.Env.Progress("aligning", tile, len(x.tileEnds))
		workers[worker].cover(tile)
		return nil
	})
}

type coverer struct {
	*index
	leaper         *align.Leaper
	exact, covered *fulltext.Bitmap
	anchors        []spill.Keyed
	memo           memo
	// latest is the piece of a copy that reaches furthest of those that have begun, and coming are the others.
	latest span
	coming []span
	// failed are the ends of the long alignments around the present position, and rested is from where
	// the next may be tried if they are too many.
	failed []int
	rested int
}

const (
	// edge is how far within a copy an anchor is still tried, since another copy may reach further.
	edge = 48
	// candidates is how many neighbours are screened for an anchor's best partner.
	candidates = 6
	// An alignment of longCopies times the least length is long. Where mostFailures of those have left an anchor
	// uncovered, as in a satellite just below the identity, the next ones reach only shortReach times that length
	// each way, and start triesPerLength times in it. The work on a base is then bounded.
	longCopies, mostFailures, shortReach, triesPerLength = 8, 4, 2, 8
)

func (c *coverer) cover(tile int) {
	c.memo.reset()
	c.latest, c.coming, c.failed, c.rested = span{}, c.coming[:0], c.failed[:0], 0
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
		if a < c.rested || c.isWellWithin(a) {
			continue
		}
		if b, found := c.bestPartner(a, seed.Ref); found {
			c.try(a, b, window)
		}
	}
}

// isWellWithin reports whether an anchor lies in a copy, and not near its edge. It is asked in order.
func (c *coverer) isWellWithin(a int) bool {
	for last := len(c.coming) - 1; last >= 0 && c.coming[last].Start <= a; last-- {
		if c.coming[last].End > c.latest.End {
			c.latest = c.coming[last]
		}
		c.coming = c.coming[:last]
	}
	return a-edge >= c.latest.Start && a+c.k+edge <= c.latest.End
}

// bestPartner returns none if the likeliest was tried already.
func (c *coverer) bestPartner(a, number int) (best int, found bool) {
	bestScore := -1
	for b := range c.neighbours(number, candidates) {
		c.Prefetch(b-32, b+64)
	}
	for b := range c.neighbours(number, candidates) {
		if left, right := c.gaplessScore(a, b); left+right > bestScore && (c.screens() || !c.memo.explains(a, b)) {
			best, bestScore = b, left+right
		}
	}
	return best, bestScore >= 0 && !c.looksLikeChance(a, best) && !c.memo.explains(a, best)
}

func (c *coverer) try(a, b int, window span) {
	c.failed = slices.DeleteFunc(c.failed, func(end int) bool { return end <= a+c.k+edge })
	if len(c.failed) >= mostFailures {
		window = span{Start: a - shortReach*c.Length, End: a + shortReach*c.Length}
		c.rested = a + c.Length/triesPerLength
	}
	bounds := c.bounds(a, b)
	bounds.A = span{Start: max(bounds.A.Start, window.Start), End: min(bounds.A.End, window.End)}
	found := c.leaper.Extend(a, b, bounds)
	c.memo.addSeed(a, b, c.k, &found)
	if found.Length() > longCopies*c.Length && found.Identity() < c.Identity {
		c.failed = append(c.failed, found.A.End)
	}
	c.leaper.Copies(found, c.Length, func(part align.Alignment) {
		for _, piece := range part.Pieces() {
			c.add(&piece)
		}
	})
}

// add covers what a piece of a copy aligns. An insertion between two pieces is no copy of anything.
func (c *coverer) add(piece *align.Alignment) {
	c.covered.AddSpanConcurrently(piece.A)
	if c.Against == 0 {
		c.covered.AddSpanConcurrently(c.forwardSpan(piece.B))
	}
	if piece.A.End > c.latest.End {
		at, _ := slices.BinarySearchFunc(c.coming, piece.A, func(x, y span) int { return y.Start - x.Start })
		c.coming = slices.Insert(c.coming, at, piece.A)
	}
}
