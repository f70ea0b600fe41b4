package overflow

import (
	"context"
	"errors"
	"sort"

	"github.com/reprise/reprise/dup/internal/gram"
	"github.com/reprise/reprise/dup/internal/search"
	"github.com/reprise/reprise/internal/memory"
)

// An Interval is covered bytes and their number of symbols. First is where its first window
// first stands, if that was asked for.
type Interval struct{ Start, End, Length, First int }

// Cover is [search.Text.Cover]. With firsts it reads the bins twice, and holds 32 bytes for each interval.
func (t *Text) Cover(ctx context.Context, marking search.Marking, firsts bool, emit func(Interval) error) error {
	if marking.Length > gram.MaxK {
		return t.env.Budget.Refuse(3 * t.size)
	}
	env := *t.env
	env.BinBytes /= 4 // for the marks, and twice as much for the pieces
	marks := newMarks(&env, t.size)
	defer marks.close()
	var p *pass
	var err error
	for _, m := range gram.MerLengths(gram.Settings{K: marking.Length, Unit: t.unit}) {
		p, err = t.mark(ctx, marking, m, marks) // what a failed try has marked is still true
		if _, crowded := errors.AsType[*memory.LimitError](err); !crowded {
			break
		}
		t.env.Tracef("with minimizers of %d, a bin does not fit in memory", m)
	}
	if err != nil {
		return err
	}
	defer p.pieces.Close()
	if !firsts {
		return t.intervals(ctx, marks, emit)
	}
	all := memory.NewArray[Interval](t.env.Budget)
	defer all.Free()
	if err := t.intervals(ctx, marks, func(found Interval) error { return all.Append(found) }); err != nil {
		return err
	}
	if err := p.findFirsts(ctx, all.Items); err != nil {
		return err
	}
	for _, found := range all.Items {
		if err := emit(found); err != nil {
			return err
		}
	}
	return nil
}

// mark cuts the text by minimizers of m symbols, and marks it. The caller closes the pass's pieces.
func (t *Text) mark(ctx context.Context, marking search.Marking, m int, marks *marks) (*pass, error) {
	env := *t.env
	env.BinBytes /= 2
	pieces, err := gram.PartitionRecurring(ctx, &env, t.source(), t.size, gram.Settings{K: marking.Length, Unit: t.unit}, m)
	if err != nil {
		return nil, err
	}
	p := &pass{Text: t, pieces: pieces, marking: marking, growth: 2*marking.Length/(marking.Length-m+2) + 2}
	err = p.run(ctx, func(w *worker, at piece) error { return marks.add(w.number, at.start, at.start+at.size) }, func(w *worker, small *search.Text) error {
		return small.Cover(ctx, marking, func(start, end int) error {
			at := w.place(small, start, end)
			return marks.add(w.number, at.Start, at.End)
		})
	})
	if err != nil {
		pieces.Close()
		return nil, err
	}
	return p, nil
}

// intervals divides the marks where records end, and counts their symbols.
func (t *Text) intervals(ctx context.Context, marks *marks, emit func(Interval) error) error {
	reader := t.newReader()
	return marks.merged(ctx, func(start, end int) error {
		for start < end {
			found := Interval{Start: start, End: min(end, t.recordEnd(t.recordAt(start)))}
			var err error
			if found.Length, err = reader.count(found.Start, found.End); err != nil {
				return err
			}
			if err := emit(found); err != nil {
				return err
			}
			start = found.End
		}
		return nil
	})
}

func (p pass) findFirsts(ctx context.Context, all []Interval) error {
	from := func(offset int) int { return sort.Search(len(all), func(i int) bool { return all[i].Start >= offset }) }
	p.marking.Against, p.needs = 0, func(at piece) bool {
		i := from(at.start)
		return i < len(all) && all[i].Start < at.start+at.size
	}
	return p.run(ctx, func(*worker, piece) error { return nil }, func(w *worker, small *search.Text) error {
		var starts, asked []int
		for record := range w.pieces.Items {
			at := w.piece(record)
			text := w.text(at)
			for i := from(at.start); i < len(all) && all[i].Start < at.start+at.size; i++ {
				if before := all[i].Start - at.start; p.unit.Count(text[before:]) >= p.marking.Length {
					starts, asked = append(starts, small.Position(record, p.unit.Count(text[:before]))), append(asked, i)
				}
			}
		}
		firsts, err := small.FirstPlaces(ctx, p.marking.Length, starts)
		for i, first := range firsts {
			all[asked[i]].First = w.place(small, first, first).Start
		}
		return err
	})
}
