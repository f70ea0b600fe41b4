package overflow

import (
	"context"
	"unicode/utf8"

	"github.com/reprise/reprise/dup/internal/search"
	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/dup/internal/tablefile"
	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/parallel"
)

// A Covered is an interval and its number of symbols. First is the start of the first copy of its
// first window, if that was asked for.
type Covered struct {
	Place, First stream.Occurrence
	Length       int
}

// Cover is [search.Text.Cover].
func (t *Text) Cover(ctx context.Context, marking search.Marking, firsts bool, emit func(Covered) error) error {
	marks := newMarks(t.env, t.size, firsts)
	defer marks.close()
	if err := t.mark(ctx, marking, marks); err != nil {
		return err
	}
	return t.join(ctx, marks, marking.Bridge, emit)
}

// join passes on the marks, joined where they overlap, or touch within a record.
func (t *Text) join(ctx context.Context, marks *marks, bridge int, emit func(Covered) error) error {
	var open interval
	var within record
	reader, records, firstRecords := t.newReader(), t.newCursor(), t.newCursor()
	flush := func() (err error) {
		if open.end == 0 {
			return nil
		}
		found := Covered{Place: within.place(open.start, open.end)}
		if found.Length, err = reader.count(open.start, open.end); err == nil && marks.firsts {
			var home record
			home, err = firstRecords.recordAt(open.first)
			found.First = home.place(open.first, open.first+1)
		}
		if err != nil {
			return err
		}
		return emit(found)
	}
	err := marks.inOrder(ctx, func(next interval) error {
		joins := next.start <= open.end
		if !joins && open.end > 0 && next.start < within.end && (next.start-open.end)/utf8.UTFMax < bridge {
			between, err := reader.count(open.end, next.start)
			if joins = between < bridge; err != nil {
				return err
			}
		}
		if joins && next.start < within.end {
			open.end = max(open.end, next.end)
			return nil
		}
		err := flush()
		if open = next; err == nil && next.start >= within.end {
			within, err = records.recordAt(next.start)
		}
		return err
	})
	if err != nil {
		return err
	}
	return flush()
}

func (t *Text) mark(ctx context.Context, marking search.Marking, marks *marks) error {
	if marking.Length > tablefile.MaxK || min(marking.Rule.MinFiles, marking.Rule.MinRecords) > 1 {
		return t.env.Budget.Refuse(3 * t.size)
	}
	env := *t.env
	env.BinBytes = memory.Pieces.OfInt(env.BinBytes)
	binBytes := memory.OneBin.OfInt(env.TableBytes)
	workers := make([]worker, env.Threads)
	for i := range workers {
		workers[i] = t.newWorker(marking, marks, i, binBytes)
		defer workers[i].free()
	}
	grams := t.grams(ctx, marking.Length)
	if !marks.firsts {
		grams.Settle = func(worker int, piece []byte, start int) (bool, error) { return workers[worker].settle(piece, start) }
	}
	division, err := divide(ctx, &env, grams, stream.GramSettings{K: marking.Length, Unit: t.unit}, binBytes)
	if err != nil {
		return err
	}
	defer division.Close()
	env.Tracef("divided into %d bins; spilled %s", division.Bins, memory.Format(division.Spilled()))

	defer env.Budget.Recycle(env.Threads * min(env.TableBytes, 8*binBytes))()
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
