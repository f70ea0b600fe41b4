package gram

import (
	"cmp"
	"context"
	"fmt"
	"sync/atomic"

	"github.com/reprise/reprise/dup/internal/minimizer"
	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/parallel"
	"github.com/reprise/reprise/internal/spill"
)

// Partition is the first phase: it reads a source into bins.
func Partition(ctx context.Context, env *engine.Env, source stream.Source, settings Settings, detail Detail) (*Table, error) {
	t := &Table{env: env, Settings: settings, Detail: detail, MinCount: 1, sets: 1}
	var err error
	if detail.Places == AllPlaces {
		t.recording, err = stream.Record(ctx, env, source)
	} else {
		err = t.partition(ctx, source)
	}
	if err != nil {
		t.Close()
		return nil, err
	}
	return t, nil
}

// binOf moves the bin of a gram by its group, which spreads few grams of many groups. Such tables are never saved.
func (d Detail) binOf(gramBin int, group int64) int {
	if d.By == Together {
		return gramBin
	}
	return (gramBin + int(group)) % spill.BinCount
}

// partition takes each file of the source for a set, if there are several.
func (t *Table) partition(ctx context.Context, source stream.Source) error {
	return t.fill(ctx, func(workers []partitioner) error {
		return stream.Scan[struct{}]{
			Overlap: t.K - 1,
			Work:    func(worker int, batch *stream.Batch, _ *struct{}) error { return workers[worker].addBatch(batch) },
		}.Run(ctx, t.env, source)
	})
}

// fill makes the bins, has feed pass grams to their partitioners, and seals them.
func (t *Table) fill(ctx context.Context, feed func(workers []partitioner) error) error {
	env := t.env
	t.windows = make([]uint64, t.sets)
	workers := make([]partitioner, env.Threads)
	for i := range workers {
		t.bins = append(t.bins, spill.NewBins(env))
		workers[i] = partitioner{table: t, bins: t.bins[i], tile: minimizer.NewTile(t.Settings), counted: minimizer.NewTile(t.Settings), dense: newDenseCounter(t)}
		if workers[i].dense != nil {
			defer workers[i].dense.cells.Free()
		}
		if t.packed() {
			tally := newPieceTally(t)
			defer tally.free()
			if t.sets <= maxTalliedSets {
				t.bins[i].Condense = tally.condense
			}
		} else {
			workers[i].front = newFrontCounter(t)
			defer workers[i].front.free()
		}
	}
	err := feed(workers)
	if err == nil {
		err = parallel.For(ctx, env.Threads, len(workers), func(_, i int) error { return workers[i].finish() })
	}
	if err != nil {
		t.Close()
		return err
	}
	var spilled int64
	for i := range workers {
		t.Skipped += workers[i].skipped
		t.ShortRecords += workers[i].short
		spilled += t.bins[i].Spilled()
		env.Budget.Release(workers[i].reserved)
	}
	env.Tracef("partitioned; spilled %s", memory.Format(spilled))
	return nil
}

// A partitioner files one worker's pieces.
type partitioner struct {
	table *Table
	bins  *spill.Bins
	// tile is for the input, and counted for the grams whose counts are known.
	tile, counted  minimizer.Tile
	front          *frontCounter // nil for packed grams
	dense          *denseCounter // nil unless there can be only few grams
	skipped, short uint64
	// waiting are packed grams whose counts are known.
	waiting  []byte
	counts   []uint64
	set      int
	windows  uint64 // of that set
	reserved int    // for the tile
}

func (p *partitioner) addBatch(batch *stream.Batch) error {
	t := p.table
	_, hasBarriers := stream.BarrierOf(t.Unit)
	for _, span := range batch.Spans {
		data := batch.Data[span.From:span.To]
		isWholeRecord := span.Offset == 0 && span.To <= batch.Own
		if isWholeRecord && len(data) > 0 && t.isShort(data) {
			p.short++
		}
		if len(data) < t.K {
			continue
		}
		if t.sets > 1 && span.File != p.set {
			if err := p.begin(span.File); err != nil {
				return err
			}
		}
		if p.reserved == 0 {
			if err := t.env.Budget.Reserve(t.K * minimizer.TileCost); err != nil {
				return err
			}
			p.reserved = t.K * minimizer.TileCost
		}
		missing := len(data) - t.K + 1
		for from, grams := range p.tile.Over(data) {
			if err := p.addTile(grams, span, from); err != nil {
				return err
			}
			missing, p.windows = missing-grams, p.windows+uint64(grams)
		}
		if hasBarriers {
			p.skipped += uint64(missing)
		}
	}
	return nil
}

// addTile files the loaded tile, which starts at from in the span.
func (p *partitioner) addTile(grams int, span stream.Span, from int) error {
	if p.dense != nil {
		if taken, err := p.addDense(p.tile.Data, span); taken || err != nil {
			return err
		}
	}
	if p.front == nil {
		return minimizer.FilePacked(p.bins, &p.tile, grams)
	}
	text := textPiece{weight: 1, record: span.Record, group: p.table.groupOf(span)}
	if p.front.active {
		text.data, text.start = p.tile.Data, span.Offset+int64(from)
		return p.front.add(p.bins, &text)
	}
	for piece := range p.tile.SuperKmers(grams) {
		start := p.tile.Offset(piece.First)
		text.data = p.tile.Data[start:p.tile.Offset(piece.End-1+p.table.K)]
		text.start = span.Offset + int64(from+start)
		if err := text.file(p.bins, piece.Bin(), p.table.Detail); err != nil {
			return err
		}
	}
	return nil
}

// groupOf returns the record if counts are by record, the file if that matters, and else zero.
func (d Detail) groupOf(span stream.Span) int64 {
	switch {
	case d.By == ByRecord:
		return span.FirstField()
	case d.needsGroup():
		return int64(span.File)
	default:
		return 0
	}
}

// begin ends the present set.
func (p *partitioner) begin(set int) error {
	if set < p.set || set >= p.table.sets {
		return fmt.Errorf("dup: a record is in file %d, which is no set or comes too late", set)
	}
	if err := p.flushDense(); err != nil {
		return err
	}
	if err := p.fileWaiting(); err != nil {
		return err
	}
	if p.front != nil && p.front.entryCount() > 0 {
		if err := p.front.flush(p.bins); err != nil {
			return err
		}
	}
	atomic.AddUint64(&p.table.windows[p.set], p.windows)
	p.set, p.windows = set, 0
	return p.bins.Begin(set)
}

func (p *partitioner) finish() error { return cmp.Or(p.begin(p.set), p.bins.Seal()) }

// isShort reports whether a record has fewer than K symbols. Those of several bytes are counted only on request.
func (t *Table) isShort(record []byte) bool {
	if len(record) < t.K {
		return true
	}
	return t.countsShort && !stream.IsOneByte(t.Unit) && stream.Count(t.Unit, record) < t.K
}
