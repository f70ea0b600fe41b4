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
	held   pieceSet
	// waiting says that some copies of the bin cannot be marked before their models are.
	waiting bool
	found   memory.Array[interval] // the marks of the held pieces, in order
	_       [128]byte
}

func (t *Text) newWorker(marking search.Marking, marks *marks, number, binBytes int) worker {
	env := *t.env
	env.Threads, env.BinBytes, env.OnProgress, env.OnTrace = 1, memory.BinsOfACrowd.OfInt(env.TableBytes), nil, nil
	w := worker{
		Text: t, env: &env, marking: marking, boundary: t.startOfFile(marking.Against), marks: marks, number: number, binBytes: binBytes,
		buffer: memory.NewArray[byte](env.Budget), held: newPieceSet(&env), found: memory.NewArray[interval](env.Budget),
	}
	w.marking.Against = min(marking.Against, 1) // see fileOf
	return w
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
	model, isNew, err := w.held.add(data, start, 0)
	if err != nil || isNew {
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

// fileOf returns a file number that means as much to the marking as the true one.
func (w *worker) fileOf(start int) int {
	switch {
	case w.marking.Rule.MinFiles > 1:
		return w.fileAt(start)
	case start >= w.boundary:
		return 1
	default:
		return 0
	}
}

// kind tells apart equal pieces that are not to stand for each other.
func (w *worker) kind(start int) int {
	if w.marking.Rule.MinFiles > 1 {
		return w.fileOf(start)
	}
	return 0
}

// add holds a piece if the search needs it, and otherwise marks it or lets it wait.
func (w *worker) add(data []byte, start int) error {
	model, isNew, err := w.held.add(data, start, w.kind(start))
	if err != nil || isNew {
		return err
	}
	model.start, start = min(model.start, start), max(model.start, start)
	model.copies++
	switch {
	case !w.marking.Later && model.copies < w.marking.Rule.MinCount:
		return w.held.addCopy(model, start)
	case start < w.boundary:
		return nil
	case w.marksWhole(model) && !w.marks.firsts:
		return w.marks.add(w.number, interval{start: start, end: start + len(data)})
	default:
		w.waiting = true
		return nil
	}
}

// marksWhole reports whether a model shows that all windows of a copy that is not held are marked.
func (w *worker) marksWhole(model *piece) bool {
	if w.marking.Later {
		return w.marking.Against == 0 || model.start < w.boundary
	}
	return w.marking.Rule.MinFiles < 2
}

// search marks the held pieces, as the records of a small text.
func (w *worker) search(ctx context.Context) error {
	small, err := w.held.join(ctx, w.unit, w.marking.Length, w.fileOf)
	if err != nil {
		return err
	}
	defer small.Free()
	var starts []int
	err = small.Cover(ctx, w.marking, func(start, end int) error {
		at, found := w.held.place(small, start, end)
		if at.marks == 0 {
			at.firstMark = len(w.found.Items)
		}
		if at.marks++; w.marks.firsts {
			starts = append(starts, start)
		}
		return w.found.Append(found)
	})
	if err == nil && w.marks.firsts {
		err = w.findFirsts(ctx, small, starts)
	}
	for i := 0; i < len(w.found.Items) && err == nil; i++ {
		err = w.marks.add(w.number, w.found.Items[i])
	}
	return err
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

// follow marks a copy once its model is.
func (w *worker) follow(data []byte, start int) error {
	model := w.held.find(data, w.kind(start))
	switch {
	case start == model.start || start < w.boundary:
		return nil
	case w.marksWhole(model):
		return w.marks.add(w.number, interval{start: start, end: start + len(data), first: model.first})
	}
	for _, found := range w.found.Items[model.firstMark:][:model.marks] {
		found.start, found.end = found.start-model.start+start, found.end-model.start+start
		if err := w.marks.add(w.number, found); err != nil {
			return err
		}
	}
	return nil
}
