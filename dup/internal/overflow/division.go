package overflow

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"slices"

	"github.com/reprise/reprise/dup/internal/census"
	"github.com/reprise/reprise/dup/internal/minimizer"
	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/dup/internal/tablefile"
	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/kernel"
	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/parallel"
	"github.com/reprise/reprise/internal/spill"
)

// A gramText is grams that can be read more than once.
type gramText struct {
	Size int // in bytes
	// Read passes all grams to work, in stretches that start at some byte of the whole input.
	Read func(work func(worker int, data []byte, start int) error) error
	// Sample passes on short stretches from all over, about one byte in every.
	Sample func(every int, visit func(data []byte)) error
	// Settle, if set, is shown each piece first, and reports whether it needs no bin.
	Settle func(worker int, piece []byte, start int) (bool, error)
}

// A Division is the pieces of a gramText in bins, so that all copies of a gram meet in one.
// It leaves out most pieces in which no gram recurs.
type Division struct {
	stream.GramSettings
	// Bins is how many there are.
	Bins int

	lengths []int         // of its minimizers, and of those with which a bin may be divided again
	bins    []*spill.Bins // of each worker
}

// Divide aims at bins of binBytes. It reads the text twice.
func divide(ctx context.Context, env *engine.Env, text gramText, s stream.GramSettings, binBytes int) (*Division, error) {
	// Longer minimizers spread near-copies over more bins, in more pieces. The last are whole grams.
	lengths := []int{s.K / 3, s.K / 2, s.K - s.K/4, s.K - s.K/16, s.K}
	for i := range lengths {
		lengths[i] = max(lengths[i], minimizer.UsualMerLength(s))
	}
	d := &Division{GramSettings: s, lengths: slices.Compact(lengths)}
	return d, d.fill(ctx, env, text, binBytes)
}

// Divisible reports whether a bin may be divided again.
func (d *Division) Divisible() bool { return len(d.lengths) > 1 }

// Again divides one bin by longer minimizers, on one thread. It reads from disk into buffer.
func (d *Division) Again(ctx context.Context, env *engine.Env, bin int, buffer *memory.Array[byte], binBytes int) (*Division, error) {
	text := gramText{
		Read: func(work func(int, []byte, int) error) error {
			return d.Pieces(bin, buffer, func(data []byte, start int) error { return cmp.Or(ctx.Err(), work(0, data, start)) })
		},
		Sample: func(every int, visit func([]byte)) error {
			seen := 0
			return d.Pieces(bin, buffer, func(data []byte, _ int) error {
				if seen++; seen%every == 0 {
					visit(data)
				}
				return nil
			})
		},
	}
	err := d.Pieces(bin, buffer, func(data []byte, _ int) error {
		text.Size += len(data)
		return nil
	})
	if err != nil {
		return nil, err
	}
	finer := &Division{GramSettings: d.GramSettings, lengths: d.lengths[1:]}
	return finer, finer.fill(ctx, env, text, binBytes)
}

// fill closes the division if it fails.
func (d *Division) fill(ctx context.Context, env *engine.Env, text gramText, binBytes int) error {
	m, room := d.lengths[0], min(memory.Division.OfInt(env.Budget.Available()), 2*env.Threads*env.TableBytes)
	width := d.K - m + 1
	growth := 2*d.K/(width+1) + 2 // about how many times the text its pieces take
	d.Bins = min(growth*text.Size/(binBytes+1)+1, spill.BinCount)

	if err := env.Budget.Reserve(env.Threads * d.K * minimizer.TileCost); err != nil {
		return err
	}
	defer env.Budget.Release(env.Threads * d.K * minimizer.TileCost)
	ranks, counts, c := memory.NewArray[uint8](env.Budget), memory.NewArray[uint16](env.Budget), census.New(env.Budget)
	defer ranks.Free()
	defer c.Free()
	err := rank(&ranks, &counts, &minimizer.Tile{GramSettings: stream.GramSettings{K: m, Unit: d.Unit}, MerLength: m}, text, binBytes/(d.K+width), room)
	counts.Free()
	if err := cmp.Or(err, c.Reset(min(text.Size, room*census.CellsPerByte))); err != nil {
		return err
	}
	workers := make([]divider, env.Threads)
	for i := range workers {
		d.bins = append(d.bins, spill.NewBins(env))
		workers[i] = divider{
			number: i, settle: text.Settle, tile: minimizer.Tile{GramSettings: d.GramSettings, MerLength: m},
			ranks: ranks.Items, seen: c.Cells(), bins: d.bins[i], binCount: d.Bins,
		}
	}
	err = text.Read(func(worker int, data []byte, _ int) error {
		workers[worker].count(data)
		return nil
	})
	if err == nil {
		err = text.Read(func(worker int, data []byte, start int) error { return workers[worker].file(data, start) })
	}
	if err == nil {
		err = parallel.For(ctx, env.Threads, len(d.bins), func(_, i int) error { return d.bins[i].Seal() })
	}
	if err != nil {
		d.Close()
	}
	return err
}

// Spilled returns the bytes that are on disk.
func (d *Division) Spilled() (bytes int64) {
	for _, bins := range d.bins {
		bytes += bins.Spilled()
	}
	return bytes
}

// Close releases memory and disk.
func (d *Division) Close() {
	for _, bins := range d.bins {
		bins.Close()
	}
}

// Pieces passes those of a bin to visit, each with the byte at which it starts. It reads from disk into buffer.
func (d *Division) Pieces(bin int, buffer *memory.Array[byte], visit func(data []byte, start int) error) error {
	for _, bins := range d.bins {
		cursor := bins.Open(bin)
		err := cursor.Read(0, buffer, func(records []byte) error {
			for in := (tablefile.Decoder{Data: records}); len(in.Data) > 0; {
				if err := visit(in.Bytes(), int(in.Number())); err != nil {
					return err
				}
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// A divider is one worker of a Division.
type divider struct {
	number   int
	settle   func(worker int, piece []byte, start int) (bool, error)
	tile     minimizer.Tile
	seen     census.Cells // the minimizers of the pieces
	bins     *spill.Bins
	binCount int
	ranks    []uint8
	pieces   []minimizer.SuperKmer // of the tile
	words    []int                 // scratch
	_        [128]byte             // keeps what different workers write apart
}

// cut sets the pieces of the loaded tile.
func (w *divider) cut(grams int) {
	t := &w.tile
	t.HashMers(grams)
	demote(t.Hashes, w.ranks)
	w.pieces = slices.AppendSeq(w.pieces[:0], t.SuperKmersBy(kernel.SlidingMin(t.Hashes, t.K-t.MerLength+1)))
	w.words = w.words[:0]
	for _, p := range w.pieces {
		w.words = append(w.words, w.seen.Word(uint64(p.Minimizer)))
	}
	w.seen.Fetch(w.words)
}

func (w *divider) count(data []byte) {
	for _, grams := range w.tile.Over(data) {
		w.cut(grams)
		for _, p := range w.pieces {
			w.seen.AddShared(uint64(p.Minimizer))
		}
	}
}

func (w *divider) file(data []byte, start int) error {
	t := &w.tile
	for from, grams := range t.Over(data) {
		w.cut(grams)
		for _, p := range w.pieces {
			if w.rulesOut(p) {
				continue
			}
			offset := t.Offset(p.First)
			text := t.Data[offset:t.Offset(p.End-1+t.K)]
			if err := w.filePiece(p.Bin()*w.binCount/spill.BinCount, text, start+from+offset); err != nil {
				return err
			}
		}
	}
	return nil
}

func (w *divider) filePiece(bin int, text []byte, start int) error {
	if w.settle != nil {
		if settled, err := w.settle(w.number, text, start); settled || err != nil {
			return err
		}
	}
	if err := w.bins.Reserve(1, len(text)+2*binary.MaxVarintLen64); err != nil {
		return err
	}
	record := append(binary.AppendUvarint(w.bins.Next()[:0], uint64(len(text))), text...)
	w.bins.Commit(bin, len(binary.AppendUvarint(record, uint64(start))))
	return nil
}

// rulesOut reports whether it is certain that no gram of a piece of the tile recurs.
func (w *divider) rulesOut(p minimizer.SuperKmer) bool {
	t := &w.tile
	if w.seen.Recurring(uint64(p.Minimizer)) == 1 || p.End-p.First > t.K {
		return false
	}
	// If two of its own grams are equal, the part that all of them hold stands there twice.
	start, end := t.Offset(p.End-1), t.Offset(p.First+t.K)
	return !bytes.Contains(t.Data[start+1:t.Offset(p.End-1+t.K)], t.Data[start:end])
}
