package gram

import (
	"context"
	"slices"
	"sync/atomic"

	"github.com/reprise/reprise/dup/internal/minimizer"
	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/dup/internal/tablefile"
	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/memory"
)

// bounds count every window in the cell that its hash picks. Grams share cells, so no gram occurs more often than
// its cell says.
type bounds struct {
	env     *engine.Env
	hash    *rollingHash
	cells   memory.Array[uint64]
	workers []boundWorker
	// heavy has a bit for each cell whose grams are counted exactly.
	heavy memory.Array[uint64]
}

// A boundWorker counts in one byte a cell, so that its cells stay in the cache, and carries over to the shared cells.
type boundWorker struct {
	roller
	lowBytes memory.Array[uint8]
	runs     stream.Batch
}

// boundCellBytes is the memory of a cell, if one worker pays for all that is shared.
const boundCellBytes = 10

// newBounds takes a number of cells that is a power of two.
func newBounds(env *engine.Env, settings Settings, cells int) (*bounds, error) {
	b := &bounds{env: env, hash: newRollingHash(env, settings), workers: make([]boundWorker, env.Threads)}
	b.cells, b.heavy = memory.NewArray[uint64](env.Budget), memory.NewArray[uint64](env.Budget)
	if err := env.Budget.Reserve(b.tileBytes()); err != nil {
		return nil, err
	}
	for i := range b.workers {
		b.workers[i] = boundWorker{roller: b.hash.newRoller(), lowBytes: memory.NewArray[uint8](env.Budget)}
	}
	if err := b.cells.Resize(cells); err != nil {
		b.free()
		return nil, err
	}
	return b, nil
}

func (b *bounds) tileBytes() int { return len(b.workers) * b.hash.K * minimizer.TileCost }

func (b *bounds) free() {
	b.env.Budget.Release(b.tileBytes())
	b.cells.Free()
	b.heavy.Free()
	for i := range b.workers {
		b.workers[i].lowBytes.Free()
	}
}

// measure fills the cells from a source, and returns how many of them have each count.
func (b *bounds) measure(ctx context.Context, source stream.Source) (spectrum, error) {
	cells := b.cells.Items
	clear(cells)
	err := stream.Scan[struct{}]{
		Overlap: b.hash.K - 1,
		Work: func(worker int, batch *stream.Batch, _ *struct{}) error {
			w := &b.workers[worker]
			if err := w.lowBytes.Resize(len(cells)); err != nil {
				return err
			}
			for _, span := range batch.Spans {
				for _, hashes := range w.over(batch, span) {
					countHashes(w.lowBytes.Items, cells, hashes)
				}
			}
			return nil
		},
	}.Run(ctx, b.env, source)
	for i := range b.workers {
		for cell, count := range b.workers[i].lowBytes.Items {
			cells[cell] += uint64(count)
		}
		b.workers[i].lowBytes.Free()
	}
	var tally histogram
	for _, count := range cells {
		tally.add(count, 1)
	}
	return tally.frequencies(), err
}

// countHashes is kept out of its caller, where its loop would be short of registers.
//
//go:noinline
func countHashes(lowBytes []uint8, cells []uint64, hashes []uint32) {
	mask := uint32(len(lowBytes) - 1)
	for _, hash := range hashes {
		cell := hash & mask
		lowBytes[cell]++
		if lowBytes[cell] == 0 {
			atomic.AddUint64(&cells[cell], 1<<8)
		}
	}
}

// partition returns a table of the grams whose cells reach least, and the number of all windows.
// The table thus has every gram that occurs that often, and all of its counts are exact.
func (b *bounds) partition(
	ctx context.Context, source stream.Source, detail Detail, least uint64,
) (*Table, uint64, error) {
	if err := b.markHeavy(least); err != nil {
		return nil, 0, err
	}
	t := &Table{env: b.env, Settings: b.hash.Settings, Detail: detail, MinCount: 1, sets: 1}
	var windows atomic.Uint64
	err := t.fill(ctx, func(partitioners []partitioner) error {
		return stream.Scan[struct{}]{
			Overlap: t.K - 1,
			Work: func(worker int, batch *stream.Batch, _ *struct{}) error {
				seen, err := b.fileHeavy(&b.workers[worker], &partitioners[worker], batch)
				windows.Add(uint64(seen))
				return err
			},
		}.Run(ctx, b.env, source)
	})
	return t, windows.Load(), err
}

func (b *bounds) markHeavy(least uint64) error {
	if err := b.heavy.Resize(len(b.cells.Items)/64 + 1); err != nil {
		return err
	}
	clear(b.heavy.Items)
	for cell, count := range b.cells.Items {
		if count >= least {
			b.heavy.Items[cell/64] |= 1 << (cell % 64)
		}
	}
	return nil
}

// fileHeavy passes each run of windows in heavy cells to the partitioner, as a span of its own.
func (b *bounds) fileHeavy(w *boundWorker, p *partitioner, batch *stream.Batch) (windows int, err error) {
	heavy := heavyCells{b.heavy.Items, uint32(len(b.cells.Items) - 1)}
	w.runs.Data = batch.Data
	for _, span := range batch.Spans {
		for from, hashes := range w.over(batch, span) {
			windows += len(hashes)
			w.runs.Spans = w.runs.Spans[:0]
			for first := heavy.next(hashes, 0); first < len(hashes); {
				end := first + 1
				for end < len(hashes) && heavy.has(hashes[end]) {
					end++
				}
				start, stop := from+w.tile.Offset(first), from+w.tile.Offset(end-1+w.K)
				run := span
				run.Offset, run.From, run.To = span.Offset+int64(start), span.From+start, span.From+stop
				w.runs.Spans = append(w.runs.Spans, run)
				first = heavy.next(hashes, end)
			}
			if err := p.addBatch(&w.runs); err != nil {
				return 0, err
			}
		}
	}
	return windows, nil
}

type heavyCells struct {
	bits []uint64
	mask uint32
}

func (h heavyCells) has(hash uint32) bool {
	cell := hash & h.mask
	return h.bits[cell/64]&(1<<(cell%64)) != 0
}

// next returns the first heavy hash at or after from, or the number of hashes.
// It is not inlined, for the reason that countHashes has.
//
//go:noinline
func (h heavyCells) next(hashes []uint32, from int) int {
	for i, hash := range hashes[from:] {
		if h.has(hash) {
			return from + i
		}
	}
	return len(hashes)
}

// A spectrum is how many grams or cells have each count, ascending.
type spectrum []tablefile.Frequency

// countAt returns the count that has a rank, from one for the greatest, or zero if there are fewer.
func (s spectrum) countAt(rank int) uint64 {
	passed := uint64(0)
	for _, f := range slices.Backward(s) {
		passed += f.Grams
		if passed >= uint64(rank) {
			return f.Count
		}
	}
	return 0
}

// sumFrom returns the sum of the counts that reach least, and their number.
func (s spectrum) sumFrom(least uint64) (windows, number uint64) {
	for _, f := range s {
		if f.Count >= least {
			windows, number = windows+f.Count*f.Grams, number+f.Grams
		}
	}
	return windows, number
}
