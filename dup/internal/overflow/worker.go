package overflow

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/reprise/reprise/dup/internal/search"
	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/memory"
)

// A worker marks one bin at a time. Of equal pieces it searches only the earliest, their model,
// which keeps a text that recurs a million times from filling the memory.
type worker struct {
	*Text
	env      *engine.Env // of one thread
	marking  search.Marking
	boundary int // the first byte after the files of marking.Against
	marks    *marks
	number   int
	binBytes int
	crowded  int // bins that were divided again

	buffer memory.Array[byte]
	cursor *cursor
	held   pieceSet
	// waiting says that some copies of the bin cannot be marked before their models are.
	waiting bool
	found   memory.Array[interval] // the marks of the held pieces, in order
	_       [128]byte
}

func (t *Text) newWorker(marking search.Marking, marks *marks, number, binBytes int) worker {
	env := *t.env
	env.Threads, env.BinBytes, env.OnProgress, env.OnTrace = 1, memory.BinsOfACrowd.OfInt(env.TableBytes), nil, nil
	return worker{
		Text: t, env: &env, marking: marking, boundary: t.startOfFile(marking.Against), marks: marks, number: number, binBytes: binBytes,
		buffer: memory.NewArray[byte](env.Budget), held: newPieceSet(&env), found: memory.NewArray[interval](env.Budget),
		cursor: t.newCursor(),
	}
}

func (w *worker) free() {
	w.buffer.Free()
	w.held.free()
	w.found.Free()
}

// settle keeps a copy of a recent piece off the disk, if their bin could tell no more. Pieces must ascend.
func (w *worker) settle(data []byte, start int) (settled bool, err error) {
	const recentWeight = 4 << 20 // more would leave the cache
	if w.held.weight > min(w.env.TableBytes, recentWeight) {
		w.held.clear()
	}
	model, _, isNew, err := w.modelOf(data, start)
	if err != nil || isNew {
		return false, err
	}
	if model.holders < w.leastHolders() {
		holder, err := w.holderOf(start)
		if holder != model.holder {
			model.holder, model.holders = holder, model.holders+1
		}
		model.copies++
		return false, err
	}
	switch model.copies++; {
	case start < w.boundary:
		return true, nil
	case !w.marking.Later && model.copies < w.marking.Rule.MinCount, !w.marksWhole(model):
		return false, nil
	default:
		return true, w.marks.add(w.number, interval{start: start, end: start + len(data)})
	}
}

var errCrowded = errors.New("a bin does not fit in memory")

// markBin divides a bin again if it is crowded. What it has marked by then is still true.
func (w *worker) markBin(ctx context.Context, d *Division, bin int) error {
	room := math.MaxInt
	if d.Divisible() {
		room = 3 * w.env.TableBytes
	}
	err := w.markWithin(ctx, d, bin, room)
	if _, refused := errors.AsType[*memory.LimitError](err); !d.Divisible() || !refused && !errors.Is(err, errCrowded) {
		return err
	}
	w.free()
	w.crowded++
	finer, err := d.Again(ctx, w.env, bin, &w.buffer, w.binBytes)
	if err != nil {
		return err
	}
	defer finer.Close()
	for bin := 0; bin < finer.Bins && err == nil; bin++ {
		err = cmp.Or(ctx.Err(), w.markBin(ctx, finer, bin))
	}
	return err
}

func (w *worker) markWithin(ctx context.Context, d *Division, bin, room int) error {
	w.held.clear()
	w.waiting, w.found.Items = false, w.found.Items[:0]
	err := d.Pieces(bin, &w.buffer, func(data []byte, start int) error {
		if w.held.weight > room {
			return errCrowded
		}
		return w.add(data, start)
	})
	if err != nil || len(w.held.pieces.Items) == 0 {
		return err
	}
	if err := w.search(ctx); err != nil || !w.waiting {
		return err
	}
	return d.Pieces(bin, &w.buffer, w.follow)
}

// modelOf returns the model of a piece and its number. A new piece becomes one.
func (w *worker) modelOf(data []byte, start int) (model *piece, number int, isNew bool, err error) {
	if number, isNew, err = w.held.add(data, start, 0); err != nil {
		return nil, 0, false, err
	}
	model = &w.held.pieces.Items[number]
	if isNew {
		model.holder, err = w.holderOf(start)
	}
	return model, number, isNew, err
}

// add holds a piece if the search needs it, and otherwise marks it or lets it wait.
func (w *worker) add(data []byte, start int) error {
	model, number, isNew, err := w.modelOf(data, start)
	if err != nil || isNew {
		return err
	}
	if w.usesWitness() {
		return w.addWitnessed(number, data, start)
	}
	model.start, start = min(model.start, start), max(model.start, start)
	model.earliest = model.start
	model.copies++
	if !w.marking.Later && model.copies < w.marking.Rule.MinCount {
		return w.held.addCopy(model, start)
	}
	return w.leave(model, start)
}

// leave marks a copy that is not held, or lets it wait.
func (w *worker) leave(model *piece, start int) error {
	switch {
	case start < w.boundary && !w.marks.areLinks:
		return nil
	case w.marksWhole(model) && !w.marks.firsts:
		return w.marks.add(w.number, interval{start: start, end: start + model.size})
	default:
		w.waiting = true
		return nil
	}
}

// marksWhole reports whether a model shows that all windows of a copy that is not held are marked.
func (w *worker) marksWhole(model *piece) bool {
	return model.holders >= w.leastHolders() && (w.marking.Against == 0 || model.earliest < w.boundary)
}

// search marks the held pieces, as the records of a small text.
func (w *worker) search(ctx context.Context) error {
	small, err := w.held.join(ctx, w.unit, w.marking.Length, w.fileOf)
	if err != nil {
		return err
	}
	defer small.Free()
	marking := w.marking
	marking.Against = min(marking.Against, 1) * afterBoundary
	if w.leastHolders() > 1 {
		marking.Rule = search.Rule{MinCount: marking.Rule.MinCount, MinFiles: w.leastHolders()}
	}
	if w.marks.areLinks {
		err = w.findLinks(ctx, small, marking)
	} else {
		err = w.findCover(ctx, small, marking)
	}
	for i := 0; i < len(w.found.Items) && err == nil; i++ {
		err = w.marks.add(w.number, w.found.Items[i])
	}
	return err
}

func (w *worker) findCover(ctx context.Context, small *search.Text, marking search.Marking) error {
	var starts []int
	err := small.Cover(ctx, marking, func(start, end int) error {
		at, found := w.held.place(small, start, end)
		at.addMark(len(w.found.Items))
		if w.marks.firsts {
			starts = append(starts, start)
		}
		return w.found.Append(found)
	})
	if err != nil || !w.marks.firsts {
		return err
	}
	return w.findFirsts(ctx, small, starts)
}

// findFirsts sets the first places of what was found at some starts, and of the models that have copies.
func (w *worker) findFirsts(ctx context.Context, small *search.Text, starts []int) error {
	var asked []int
	var answers []*int
	for record := range w.held.pieces.Items {
		at := w.held.inOrder(record)
		if at.copies > 0 {
			asked, answers = append(asked, small.RecordStart(record)), append(answers, &at.first)
		}
		for i := at.firstMark; i < at.firstMark+at.marks; i++ {
			asked, answers = append(asked, starts[i]), append(answers, &w.found.Items[i].first)
		}
	}
	firsts, err := small.FirstPlaces(ctx, w.marking.Length, asked)
	for i, first := range firsts {
		_, found := w.held.place(small, first, first)
		*answers[i] = found.start
	}
	return err
}

// follow marks a copy once its model is. Without a witness, the model is its own.
func (w *worker) follow(data []byte, start int) error {
	model, witness := w.held.find(data)
	switch {
	case start == model.earliest || start == witness.start || start < w.boundary && !w.marks.areLinks:
		return nil
	case w.marksWhole(model) && !w.marks.areLinks:
		return w.marks.add(w.number, interval{start: start, end: start + len(data), first: model.first})
	}
	shift := start - witness.start
	for _, found := range w.found.Items[witness.firstMark:][:witness.marks] {
		if w.marks.areLinks && found.first > found.start { // the middle of a run refers to itself
			found.first += shift
		}
		found.start, found.end = found.start+shift, found.end+shift
		if err := w.marks.add(w.number, found); err != nil {
			return err
		}
	}
	return nil
}
