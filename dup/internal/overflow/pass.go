package overflow

import (
	"bytes"
	"cmp"
	"context"

	"github.com/reprise/reprise/dup/internal/gram"
	"github.com/reprise/reprise/dup/internal/search"
	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/parallel"
	"github.com/reprise/reprise/internal/spill"
)

// A pass takes all bins through memory, a few at a time.
type pass struct {
	*Text
	pieces  *gram.Table
	marking search.Marking
	growth  int // about how many times the text its pieces take
	// needs, if set, keeps a piece in the search although it equals an earlier one.
	needs func(piece) bool
}

// A piece is some consecutive windows.
type piece struct {
	start, size, file int
	offset            int // in the worker's texts
	hash              uint64
	copies            int // that are held, if it is the one that they are compared with
}

type worker struct {
	number        int
	pieces        memory.Array[piece]
	texts, buffer memory.Array[byte]
	slots         memory.Array[uint32]      // piece+1, by open addressing
	order         memory.Array[spill.Keyed] // the pieces by start
}

// piece returns the one that a record of the small text holds.
func (w *worker) piece(record int) *piece { return &w.pieces.Items[w.order.Items[record].Ref] }

func (w *worker) text(at *piece) []byte { return w.texts.Items[at.offset:][:at.size] }

// place returns positions of the small text as bytes of the whole.
func (w *worker) place(small *search.Text, start, end int) Interval {
	at := small.Place(start, end)
	base := int(w.order.Items[at.Record].Key)
	return Interval{Start: base + int(at.Start), End: base + int(at.End)}
}

// run gives to marked the pieces whose copies show that all their windows are marked. That
// keeps a text that recurs a million times from filling its bin. The others go to search.
func (p *pass) run(ctx context.Context, marked func(*worker, piece) error, visit func(*worker, *search.Text) error) error {
	const cacheBytes = 2 << 20
	binsAtOnce := min(max(min(p.env.TableBytes/2, cacheBytes)*spill.BinCount/(p.growth*p.size+1), 1), spill.BinCount)
	tasks, workers := (spill.BinCount+binsAtOnce-1)/binsAtOnce, make([]worker, p.env.Threads)
	for i := range workers {
		budget, w := p.env.Budget, &workers[i]
		*w = worker{i, memory.NewArray[piece](budget), memory.NewArray[byte](budget), memory.NewArray[byte](budget), memory.NewArray[uint32](budget), memory.NewArray[spill.Keyed](budget)}
		defer w.pieces.Free()
		defer w.texts.Free()
		defer w.buffer.Free()
		defer w.slots.Free()
		defer w.order.Free()
	}
	defer p.env.Budget.Recycle(len(workers) * min(p.env.TableBytes, 8*cacheBytes))()
	return parallel.For(ctx, len(workers), tasks, func(number, task int) error {
		p.env.Progress("matching", task, tasks)
		w := &workers[number]
		w.pieces.Items, w.texts.Items = w.pieces.Items[:0], w.texts.Items[:0]
		clear(w.slots.Items)
		for bin := task * binsAtOnce; bin < min((task+1)*binsAtOnce, spill.BinCount); bin++ {
			err := p.pieces.Pieces(bin, &w.buffer, func(data []byte, number, start int64) error {
				r := p.records.Items[number]
				return p.add(w, piece{start: r.start + int(start), size: len(data), file: r.file, hash: p.env.ScreenKey(data)}, data, marked)
			})
			if err != nil {
				return err
			}
		}
		if len(w.pieces.Items) == 0 {
			return nil
		}
		small, err := p.load(ctx, w)
		if err != nil {
			return err
		}
		defer small.Free()
		return visit(w, small)
	})
}

func (p *pass) add(w *worker, at piece, data []byte, marked func(*worker, piece) error) error {
	if err := w.makeRoom(); err != nil {
		return err
	}
	slot := w.slot(at.hash, data)
	if *slot == 0 {
		at.offset, at.copies, *slot = len(w.texts.Items), 1, uint32(len(w.pieces.Items)+1)
		return cmp.Or(w.texts.Append(data...), w.pieces.Append(at))
	}
	model := &w.pieces.Items[*slot-1]
	at.offset = model.offset
	if at.start < model.start {
		at.start, at.file, model.start, model.file = model.start, model.file, at.start, at.file
	}
	switch m := p.marking; {
	case p.needs != nil && p.needs(at):
	case m.Later && at.file < m.Against:
		return nil
	case m.Later && (m.Against == 0 || model.file < m.Against), !m.Later && m.Rule.MinFiles < 2 && model.copies >= m.Rule.MinCount:
		return marked(w, at)
	}
	model.copies++
	return w.pieces.Append(at)
}

func (w *worker) slot(hash uint64, data []byte) *uint32 {
	for i := hash >> 8; ; i++ {
		slot := &w.slots.Items[i&uint64(len(w.slots.Items)-1)]
		if *slot == 0 || w.pieces.Items[*slot-1].hash == hash && bytes.Equal(w.text(&w.pieces.Items[*slot-1]), data) {
			return slot
		}
	}
}

func (w *worker) makeRoom() error {
	if 2*len(w.pieces.Items) < len(w.slots.Items) {
		return nil
	}
	if err := w.slots.Resize(max(2*len(w.slots.Items), 1<<8)); err != nil {
		return err
	}
	clear(w.slots.Items)
	for i, at := range w.pieces.Items {
		if at.copies > 0 {
			*w.slot(at.hash, w.text(&at)) = uint32(i + 1)
		}
	}
	return nil
}

// load makes a record of each piece, in input order.
func (p *pass) load(ctx context.Context, w *worker) (*search.Text, error) {
	count := len(w.pieces.Items)
	if err := w.order.Resize(2 * count); err != nil {
		return nil, err
	}
	size, inLong := 0, 0
	for i := range w.pieces.Items {
		at := &w.pieces.Items[i]
		w.order.Items[i], size = spill.Keyed{Key: uint64(at.start), Ref: i}, size+at.size
		if at.size > 2*p.marking.Length {
			inLong += at.size
		}
	}
	spill.SortKeyed(w.order.Items[:count], w.order.Items[count:])
	env := *p.env
	env.Threads, env.OnProgress, env.OnTrace = 1, nil, nil
	// A run has one minimizer throughout, so only a long piece can hold a long one.
	env.FewRuns = inLong < size/16
	return search.Join(ctx, &env, p.unit, count, size, func(record int) ([]byte, int) {
		at := w.piece(record)
		return w.text(at), at.file
	})
}
