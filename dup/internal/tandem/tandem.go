// Package tandem finds arrays: stretches in which a block stands back to back, exactly or with differences.
//
// Idea: in an array of period p, the text is like itself p bases on. Such an echo is only a seed (seeds.go). One
// copy at the seed serves as a block, and the text is aligned with that block, over and over (wrap.go). The copies
// vote for a better block (consensus.go), and the text is aligned again. The result is a fit (fit.go). Several
// fits may lie over one stretch, and the rows are the pieces of them that describe it most briefly (choose.go).
//
// Invariants: a row rests on an alignment with its block. Each contig is searched on the same one of its two
// strands, whichever the input has (tiles.go), so the strand cannot matter. The exact search has the last word,
// so none of its arrays is missed (exact.go).
//
// Cost: the bases times the scanned periods, at 256 bases a step, plus the fits. Periods are tried from the
// shortest up, and a stretch that has a fit seeds another only where the fit's differences recur. No fit leaves
// its tile, so the time is linear in the length of an array; join.go puts the parts together.
package tandem

import (
	"context"
	"slices"

	"github.com/reprise/reprise/dup/internal/align"
	"github.com/reprise/reprise/dup/internal/fulltext"
	"github.com/reprise/reprise/internal/parallel"
)

type span = fulltext.Span

// Criteria say which arrays are wanted.
type Criteria struct {
	Identity          float64
	Length, MaxPeriod int
	// MinPeriod and Copies may be zero. An array always has two whole copies.
	MinPeriod, Copies int
}

// admits reports whether an array of a length and a period passes all criteria but the identity.
func (c Criteria) admits(length, period int) bool {
	return period >= c.MinPeriod && period <= c.MaxPeriod && length >= c.Length && length/period >= max(c.Copies, 2)
}

// An Array is a stretch of the forward strand that aligns with copies of its Consensus.
type Array struct {
	fulltext.Span
	Period   int
	Identity float64
	// Consensus is never a shorter block repeated, and starts as the array does.
	Consensus []byte
}

// arrayBytes is the memory of an Array but for its Consensus, with room for a list of them to grow.
const arrayBytes = 3 * 56

// Find returns the arrays of a text of DNA by start. None lies within another.
func Find(ctx context.Context, text *fulltext.Text, criteria Criteria) ([]Array, error) {
	var exact, all []Array
	size := 0
	err := Exact(ctx, text, criteria, func(array Array) error {
		exact = append(exact, array)
		size += arrayBytes + array.Period
		return text.Afford(size)
	})
	if err != nil {
		return nil, err
	}
	var rows []row // of the contig whose tiles are coming in
	err = searchTiles(ctx, text, criteria, func(t tile, found []row) error {
		for _, r := range found {
			size += arrayBytes + len(r.block)
		}
		rows = append(rows, found...)
		if t.core.End == t.contig.Length() {
			rows = slices.DeleteFunc(joinRows(rows, criteria.Identity), func(r row) bool {
				return !criteria.admits(r.Length(), len(r.block))
			})
			rows = covering(rows, t.contig.exactRows(exact), criteria.Identity)
			all, rows = t.contig.appendArrays(all, rows), rows[:0]
		}
		return text.Afford(size)
	})
	if err != nil {
		return nil, err
	}
	return all, nil
}

// searchTiles passes the rows of each tile to keep, in order.
func searchTiles(ctx context.Context, text *fulltext.Text, criteria Criteria, keep func(tile, []row) error) error {
	const batchTiles = 1024 // so that millions of reads need no list of their tiles
	contigs, err := align.NewContigs(text)
	if err != nil {
		return err
	}
	defer contigs.Free()
	layout := layoutFor(text, criteria)
	working := text.Env.Threads * layout.finderBytes()
	if err := text.Env.Budget.Reserve(working); err != nil {
		return err
	}
	defer text.Env.Budget.Release(working)

	finders := make([]finder, text.Env.Threads)
	search := func(batch []tile) error {
		found := make([][]row, len(batch))
		err := parallel.For(ctx, len(finders), len(batch), func(worker, i int) error {
			text.Env.Progress("finding arrays", batch[i].contig.Start+batch[i].core.Start, text.Forward)
			found[i] = finders[worker].search(batch[i], criteria)
			return text.Afford(len(finders) * finders[worker].alignmentBytes())
		})
		for i := 0; i < len(batch) && err == nil; i++ {
			err = keep(batch[i], found[i])
		}
		return err
	}
	var batch []tile
	for t := range layout.tiles(contigs) {
		batch = append(batch, t)
		if len(batch) == batchTiles {
			if err := search(batch); err != nil {
				return err
			}
			batch = batch[:0]
		}
	}
	return search(batch)
}
