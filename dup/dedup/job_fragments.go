package dedup

import (
	"cmp"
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

// A piece is consecutive windows of one shard: some bytes of a span of a batch, and so many symbols from a
// position there.
type piece struct{ shard, span, from, to, position, symbols int }

// A tiling is the pieces of a batch, and how many symbols the next batch does not repeat.
type tiling struct {
	pieces []piece
	own    int
}

// splitWindows writes two sections for each shard, with the pieces and their places, and then the ledger.
func (w *worker) splitWindows(c *copier, part *parts.Writer) error {
	l := c.newLedger()
	defer l.close()
	tiles := make([]minimizer.Tile, c.env.Threads)
	for i := range tiles {
		tiles[i] = minimizer.NewTile(stream.GramSettings{K: w.length, Unit: c.unit})
		// Shorter minimizers give longer pieces.
		tiles[i].MerLength = max(min(tiles[i].MerLength, w.length/5), min(w.length, 3))
	}
	passed := 0
	err := stream.Scan[tiling]{
		Overlap: w.length - 1,
		Work: func(worker int, batch *stream.Batch, t *tiling) error {
			t.pieces = t.pieces[:0]
			for i, span := range batch.Spans {
				t.pieces = w.appendPieces(t.pieces, &tiles[worker], batch.Data[:span.To], span.From, i)
			}
			if w.Drop {
				t.measure(batch, c.unit)
			}
			return nil
		},
		Finish: func(batch *stream.Batch, t *tiling) error {
			for _, p := range t.pieces {
				span := &batch.Spans[p.span]
				place := [2]int{int(span.Record), int(span.Offset) + p.from - span.From}
				if w.Drop {
					place = [2]int{passed + p.position, p.symbols}
				}
				err := part.Add(2*p.shard, batch.Data[p.from:p.to], w.holderOf(c, span), p.to-p.from)
				if err := cmp.Or(err, part.Add(2*p.shard+1, nil, place[:]...)); err != nil {
					return err
				}
			}
			passed += t.own
			return nil
		},
	}.Run(w.ctx, c.env, l.watch(c.source, w.plan.Seed))
	if err != nil {
		return err
	}
	return w.writeLedger(c, l, part)
}

// measure gives the pieces their positions and sizes in symbols.
func (t *tiling) measure(batch *stream.Batch, unit dup.Unit) {
	pieces, position := t.pieces, 0
	for number, span := range batch.Spans {
		passed := span.From
		for ; len(pieces) > 0 && pieces[0].span == number; pieces = pieces[1:] {
			p := &pieces[0]
			position, passed = position+stream.Count(unit, batch.Data[passed:p.from]), p.from
			p.position, p.symbols = position, stream.Count(unit, batch.Data[p.from:p.to])
		}
		position += stream.Count(unit, batch.Data[passed:span.To])
	}
	t.own = position - stream.Count(unit, batch.Data[batch.Own:])
}

// holderOf returns an even number for a piece that is set aside, and else an odd one. It differs
// between the records of a slice if those are counted.
func (w *worker) holderOf(c *copier, span *stream.Span) (holder int) {
	if w.MinRecords > 1 {
		holder = 2 * (int(span.Record) / w.fields)
	}
	if span.File >= c.asideFiles {
		holder++
	}
	return holder
}

// firstOwnFile is above the numbers of all files of a shard's Source that are set aside.
const firstOwnFile = 1 << 40

// shardSource has a record for each piece of this shard, and a file for each record of the input that is counted.
func (w *worker) shardSource() dup.Source {
	file, last := 0, [2]int{}
	return input.SourceOf(w.unit, func(emit func(dup.Piece) error) error {
		return w.readAll(Split, 2*w.shard, func(slice int, message *tablefile.Decoder) error {
			holder := int(message.Number())
			if next := [2]int{slice, holder}; next != last {
				file, last = file+1, next
			}
			return emit(dup.Piece{File: file + holder%2*firstOwnFile, Data: message.Bytes(), NewRecord: true})
		})
	})
}

// against is the number of first files of that Source that are set aside.
func (w *worker) against() int {
	if w.hasAside {
		return firstOwnFile
	}
	return 0
}

func (w *worker) appendPieces(pieces []piece, tile *minimizer.Tile, data []byte, start, span int) []piece {
	next := -1 // where the window after the last piece's starts
	for from, windows := range tile.Over(data[start:]) {
		for run := range tile.SuperKmers(windows) {
			base := start + from
			p := piece{shard: run.Bin() % w.shards, span: span}
			p.from, p.to = base+tile.Offset(run.First), base+tile.Offset(run.End-1+tile.K)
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
	options := w.Options.Options
	options.Memory = int64(max(w.env.TextBytes, engine.MinMemory))
	corpus, err := dup.LoadAnySize(w.ctx, w.shardSource(), options)
	if err != nil {
		return err
	}
	defer corpus.Close()
	wanted := dup.CopyOptions{MinLength: w.length, MinFiles: w.MinRecords, Against: w.against()}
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

func intervalLayout(f *spill.Fields, at *dup.Occurrence) {
	f.Int64(&at.Record)
	f.Int64(&at.Start)
	f.Int64(&at.End)
}

// gatherCopies sorts the intervals of a slice, and merges those that touch. Their ends then include a separator.
func (w *worker) gatherCopies(part *parts.Writer) error {
	intervals := spill.NewRows(w.env, 0, intervalLayout)
	defer intervals.Close()
	err := w.readAll(Match, w.shard, func(_ int, message *tablefile.Decoder) error {
		at := dup.Occurrence{Record: int64(message.Number()), Start: int64(message.Number())}
		at.End = at.Start + int64(message.Number()) + separatorBytes(w.unit)
		return intervals.Add(at)
	})
	if err != nil {
		return err
	}
	var open dup.Occurrence
	flush := func() error {
		if open.End == 0 {
			return nil
		}
		return part.Add(0, nil, int(open.Record), int(open.Start), int(open.End))
	}
	err = intervals.InOrder(w.ctx, func(next dup.Occurrence) (err error) {
		if next.Record == open.Record && next.Start <= open.End && open.End > 0 {
			open.End = max(open.End, next.End)
		} else {
			err, open = flush(), next
		}
		return err
	})
	return cmp.Or(err, flush())
}

// decideTwins lists the short records that equal one that is set aside.
func (w *worker) decideTwins(part *parts.Writer) error {
	all, err := w.readLedgers()
	defer all.close()
	if err != nil {
		return err
	}
	return all.twins(func(t twin) error { return all.list(part, t.record) })
}

func (w *worker) copyFragments(c *copier) error {
	l, copies := c.newLedger(), newList[dup.Copy](c.decider)
	defer l.close()
	defer copies.Close()
	err := w.countSymbols(c, l.watch(c.source, 0), func(found dup.Copy) error {
		found.End -= separatorBytes(w.unit)
		return appendTo(copies)(found)
	})
	if err != nil {
		return err
	}
	inOrder := func(yield func(dup.Copy, error) bool) {
		for i := range copies.Len() {
			if !yield(copies.At(i), copies.Err()) {
				return
			}
		}
	}
	eachTwin := func(emit func(twin) error) error {
		return w.eachDecided(func(record int) error { return emit(twin{record: record}) })
	}
	return c.copyWithout(engine.Results(func(emit func(gap) error) error {
		return l.gaps(inOrder, eachTwin, &c.summary, emit)
	}))
}

// countSymbols reads the slice, and gives its intervals their lengths, by which they are bridged.
func (w *worker) countSymbols(c *copier, source dup.Source, keep func(dup.Copy) error) error {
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
				symbols, from = symbols+stream.Count(source.Unit, batch.Data[from:to]), to
				if err := pass(at); err != nil {
					return err
				}
			}
			symbols += stream.Count(source.Unit, batch.Data[from:span.To])
		}
		return failure
	}}.Run(w.ctx, c.env, source)
	if err != nil || open.Length == 0 {
		return cmp.Or(err, failure)
	}
	return keep(open)
}
