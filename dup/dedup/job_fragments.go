package dedup

import (
	"cmp"
	"encoding/binary"
	"iter"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/internal/input"
	"github.com/reprise/reprise/dup/internal/minimizer"
	"github.com/reprise/reprise/dup/internal/parts"
	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/dup/internal/tablefile"
	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/spill"
)

// This file is the stages for fragments. A window's minimizer gives it its shard, so all its
// copies meet there. A shard searches its pieces in input order, as one run would the whole.

// A piece is consecutive windows of one shard.
type piece struct{ shard, span, from, to int }

// splitWindows writes two sections for each shard: the pieces, and their places.
func (w *worker) splitWindows(c *copier, part *parts.Writer) error {
	source := c.in.Source(w.ctx)
	tiles := make([]minimizer.Tile, c.env.Threads)
	for i := range tiles {
		tiles[i] = minimizer.NewTile(stream.GramSettings{K: c.MinLength, Unit: source.Unit})
		tiles[i].MerLength = max(min(tiles[i].MerLength, c.MinLength/5), min(c.MinLength, 3)) // shorter ones give longer pieces
	}
	return stream.Scan[[]piece]{
		Overlap: c.MinLength - 1,
		Work: func(worker int, batch *stream.Batch, pieces *[]piece) error {
			*pieces = (*pieces)[:0]
			for i, span := range batch.Spans {
				*pieces = w.appendPieces(*pieces, &tiles[worker], batch.Data[:span.To], span.From, i)
			}
			return nil
		},
		Finish: func(batch *stream.Batch, pieces *[]piece) error {
			for _, p := range *pieces {
				span, isOwn := &batch.Spans[p.span], 1
				if span.File < c.aside {
					isOwn = 0
				}
				err := part.Add(2*p.shard, batch.Data[p.from:p.to], isOwn, p.to-p.from)
				if err := cmp.Or(err, part.Add(2*p.shard+1, nil, int(span.Record), int(span.Offset)+p.from-span.From)); err != nil {
					return err
				}
			}
			return nil
		},
	}.Run(w.ctx, c.env, source)
}

func (w *worker) appendPieces(pieces []piece, tile *minimizer.Tile, data []byte, start, span int) []piece {
	next := -1 // where the window after the last piece's starts
	for from, windows := range tile.Over(data[start:]) {
		for run := range tile.SuperKmers(windows) {
			base := start + from
			p := piece{run.Bin() % len(w.Ends), span, base + tile.Offset(run.First), base + tile.Offset(run.End-1+tile.K)}
			if last := len(pieces) - 1; p.from == next && pieces[last].shard == p.shard && pieces[last].to > p.from {
				pieces[last].to = p.to
			} else {
				pieces = append(pieces, p)
			}
			next = base + tile.Offset(run.End)
		}
	}
	return pieces
}

// findCopies tells each slice the bytes of its records that lie under later windows of this shard.
func (w *worker) findCopies(part *parts.Writer) error {
	unit, options := w.Unit.Symbol(), w.options.Options
	options.BothStrands, options.Memory = w.Settings.BothStrands && unit == dup.DNA, int64(max(w.env.TextBytes, engine.MinMemory))
	corpus, err := dup.LoadAnySize(w.ctx, input.SourceOf(unit, func(emit func(dup.Piece) error) error {
		return w.readAll(Split, 2*w.shard, func(_ int, message *tablefile.Decoder) error {
			return emit(dup.Piece{File: int(message.Number()), Data: message.Bytes(), NewRecord: true})
		})
	}), options)
	if err != nil {
		return err
	}
	defer corpus.Close()
	wanted := dup.CopyOptions{MinLength: cmp.Or(w.options.MinLength, defaultLength[unit])}
	if w.Files[0].Aside {
		wanted.Against = 1
	}
	next, stop := iter.Pull2(corpus.Copies(w.ctx, wanted))
	defer stop()
	found, failure, more := next()
	number := int64(-1)
	err = w.readAll(Split, 2*w.shard+1, func(slice int, message *tablefile.Decoder) error {
		record, offset := int(message.Number()), int(message.Number())
		for number++; more && failure == nil && found.Record == number; found, failure, more = next() {
			if err := part.Add(slice, nil, record, offset+int(found.Start), int(found.End-found.Start)); err != nil {
				return err
			}
		}
		return failure
	})
	return cmp.Or(err, failure)
}

// gatherCopies sorts the intervals of a slice, and merges those that touch. Their ends then include a separator.
func (w *worker) gatherCopies(part *parts.Writer) error {
	sorter, order := spill.NewSorter(w.env, 0), binary.BigEndian
	defer sorter.Close()
	var row []byte
	err := w.readAll(Match, w.shard, func(_ int, message *tablefile.Decoder) error {
		row = order.AppendUint32(order.AppendUint64(order.AppendUint64(row[:0], message.Number()), message.Number()), uint32(message.Number()))
		return sorter.Add(row)
	})
	if err := cmp.Or(err, sorter.Seal(w.ctx)); err != nil {
		return err
	}
	var open dup.Occurrence
	flush := func() error {
		if open.End == 0 {
			return nil
		}
		return part.Add(0, nil, int(open.Record), int(open.Start), int(open.End))
	}
	err = spill.Merge(w.ctx, []*spill.Sorter{sorter}, func(row []byte) (err error) {
		next := dup.Occurrence{Record: int64(order.Uint64(row)), Start: int64(order.Uint64(row[8:]))}
		if next.End = next.Start + int64(order.Uint32(row[16:])) + separatorBytes(w.Unit.Symbol()); next.Record == open.Record && next.Start <= open.End && open.End > 0 {
			open.End = max(open.End, next.End)
		} else {
			err, open = flush(), next
		}
		return err
	})
	return cmp.Or(err, flush())
}

func separatorBytes(unit dup.Unit) int64 {
	if _, separated := separatorOf(unit); separated {
		return 1
	}
	return 0
}

func (w *worker) copyFragments(c *copier) error {
	defer c.prepareFragments()()
	copies, order := spill.NewSorter(c.env, 0), binary.BigEndian
	defer copies.Close()
	var row []byte
	err := w.countSymbols(c, func(found dup.Copy) error {
		row = row[:0]
		for _, number := range []int64{found.Record, found.Start, found.End - separatorBytes(w.Unit.Symbol()), int64(found.Length)} {
			row = order.AppendUint64(row, uint64(number))
		}
		return copies.Add(row)
	})
	if err := cmp.Or(err, copies.Seal(w.ctx)); err != nil {
		return err
	}
	return c.copyWithout(c.gapsOf(engine.Results(func(emit func(dup.Copy) error) error {
		return spill.Merge(w.ctx, []*spill.Sorter{copies}, func(row []byte) error {
			at := dup.Occurrence{Record: int64(order.Uint64(row)), Start: int64(order.Uint64(row[8:])), End: int64(order.Uint64(row[16:]))}
			return emit(dup.Copy{Occurrence: at, Length: int(order.Uint64(row[24:]))})
		})
	})))
}

// countSymbols reads the slice, and gives its intervals their lengths, by which they are bridged.
func (w *worker) countSymbols(c *copier, keep func(dup.Copy) error) error {
	type edge struct {
		record, offset int64
		isEnd          bool
	}
	next, stop := iter.Pull2(engine.Results(func(emit func(edge) error) error {
		return w.read(Gather, w.shard, 0, func(message *tablefile.Decoder) error {
			record := int64(message.Number())
			if err := emit(edge{record, int64(message.Number()), false}); err != nil {
				return err
			}
			return emit(edge{record, int64(message.Number()), true})
		})
	}))
	defer stop()
	source := c.measured(c.in.Source(w.ctx))
	at, failure, more := next()
	var open dup.Copy
	symbols, first := 0, 0 // so far, and before the open copy
	pass := func(e edge) (err error) {
		switch {
		case e.isEnd:
			open.End, open.Length = e.offset, symbols-first
		case open.Length == 0 || open.Record != e.record || symbols-first-open.Length >= c.Bridge:
			if open.Length > 0 {
				err = keep(open)
			}
			open, first = dup.Copy{Occurrence: dup.Occurrence{Record: e.record, Start: e.offset}}, symbols
		}
		return err
	}
	err := stream.Scan[struct{}]{Finish: func(batch *stream.Batch, _ *struct{}) error {
		for _, span := range batch.Spans {
			from := span.From
			for ; more && failure == nil && at.record == span.Record && at.offset-span.Offset <= int64(span.To-span.From); at, failure, more = next() {
				to := span.From + int(at.offset-span.Offset)
				symbols, from = symbols+source.Unit.Count(batch.Data[from:to]), to
				if err := pass(at); err != nil {
					return err
				}
			}
			symbols += source.Unit.Count(batch.Data[from:span.To])
		}
		return failure
	}}.Run(w.ctx, c.env, source)
	if c.Total += int64(symbols); err != nil || open.Length == 0 {
		return cmp.Or(err, failure)
	}
	return keep(open)
}
