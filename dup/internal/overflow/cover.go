package overflow

import (
	"context"

	"github.com/reprise/reprise/dup/internal/gram"
	"github.com/reprise/reprise/dup/internal/search"
	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/parallel"
)

// An Interval is covered bytes and their number of symbols. First is where its first window
// first stands, if that was asked for.
type Interval struct{ Start, End, Length, First int }

// Cover is [search.Text.Cover].
func (t *Text) Cover(ctx context.Context, marking search.Marking, firsts bool, emit func(Interval) error) error {
	if marking.Length > gram.MaxK {
		return t.env.Budget.Refuse(3 * t.size)
	}
	env := *t.env
	env.BinBytes /= 4 // for the marks, and twice as much for the pieces
	marks := newMarks(&env, t.size, firsts)
	defer marks.close()
	if err := t.mark(ctx, marking, marks); err != nil {
		return err
	}
	reader := t.newReader()
	return marks.merged(ctx, t.startsRecord, func(found Interval) (err error) {
		if found.Length, err = reader.count(found.Start, found.End); err != nil {
			return err
		}
		return emit(found)
	})
}

// cacheBytes is the largest bin that is worth aiming at.
const cacheBytes = 2 << 20

func (t *Text) mark(ctx context.Context, marking search.Marking, marks *marks) error {
	env := *t.env
	env.BinBytes /= 2
	binBytes := min(env.TableBytes/3, cacheBytes)
	workers := make([]worker, env.Threads)
	for i := range workers {
		workers[i] = t.newWorker(marking, marks, i, binBytes)
		defer workers[i].free()
	}
	grams := t.grams(ctx, marking.Length)
	if !marks.firsts && marking.Rule.MinFiles < 2 {
		grams.Settle = func(worker int, piece []byte, start int) (bool, error) { return workers[worker].settle(piece, start) }
	}
	division, err := gram.Divide(ctx, &env, grams, gram.Settings{K: marking.Length, Unit: t.unit}, binBytes)
	if err != nil {
		return err
	}
	defer division.Close()
	env.Tracef("divided into %d bins; spilled %s", division.Bins, memory.Format(division.Spilled()))

	defer env.Budget.Recycle(env.Threads * min(env.TableBytes, 8*cacheBytes))()
	err = parallel.For(ctx, len(workers), division.Bins, func(number, bin int) error {
		env.Progress("matching", bin, division.Bins)
		return workers[number].markBin(ctx, division, bin)
	})
	crowded := 0
	for i := range workers {
		crowded += workers[i].crowded
	}
	env.Tracef("matched; divided again: %d bins", crowded)
	return err
}
