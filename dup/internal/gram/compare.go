package gram

import (
	"cmp"
	"context"

	"github.com/reprise/reprise/internal/memory"
)

// A class is the grams of a bin that are in the same sets. Sets are added from the last
// down, so a class is a lower set and the class that its grams were in before.
type class struct {
	set int32
	// partner is the nearest class before it whose set is one that this set is compared with.
	partner int32
	// next is the class that takes those of its grams which are in the set nextSet too.
	next, nextSet int32
	grams         uint64 // that were ever in it
}

// A comparer is one worker's sums.
type comparer struct {
	against int32
	classes []class
	sizes   []uint64
	// shared has a row of all sets for each set from first on.
	shared memory.Array[uint64]
}

// Compare passes to visit each pair of sets in order, with their distinct grams and those they share.
// Its time follows the pairs that share something. Sums that do not fit take further walks.
// Unless against is zero, only the pairs of one of that many first sets with one of the others are visited.
func (t *Table) Compare(
	ctx context.Context, against int, visit func(a, b int, aGrams, bGrams, shared uint64) error,
) error {
	workers := make([]comparer, t.env.Threads)
	for i := range workers {
		workers[i].against, workers[i].shared = int32(against), memory.NewArray[uint64](t.env.Budget)
		defer workers[i].shared.Free()
	}
	allRows := min(cmp.Or(against, t.sets), t.sets-1)
	for first, rows := 0, max(t.env.SortBytes/8/t.sets, 1); first < allRows; first += rows {
		rows = min(rows, allRows-first)
		for i := range workers {
			w := &workers[i]
			w.shared.Free()
			w.sizes = zeroed(w.sizes, t.sets)
			if err := w.shared.Resize(rows * t.sets); err != nil {
				return err
			}
		}
		err := t.eachBin(ctx, func(worker int, s *solver, bin int) error {
			w := &workers[worker]
			return s.inParts(keyRange{}, func() error { return w.classify(ctx, s, bin, first) }, func() error { w.addClasses(first); return nil })
		})
		if err != nil {
			return err
		}
		sum := &workers[0]
		for _, w := range workers[1:] {
			addAll(sum.sizes, w.sizes)
			addAll(sum.shared.Items, w.shared.Items)
		}
		for a := first; a < first+rows; a++ {
			for b := max(a+1, against); b < t.sets; b++ {
				if err := visit(a, b, sum.sizes[a], sum.sizes[b], sum.shared.Items[(a-first)*t.sets+b]); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

func addAll(sums, terms []uint64) {
	for i, term := range terms {
		sums[i] += term
	}
}

// classify leaves each entry's class in the solver's marks.
func (w *comparer) classify(ctx context.Context, s *solver, bin, first int) error {
	const classBytes = 2 * 24
	w.classes, s.marks = append(w.classes[:0], class{set: -1, nextSet: -1}), s.marks[:0]
	var set int32
	s.setProbe(&probe{inserts: true, visit: func(entries []uint32, _ []uint64) error {
		s.marks = append(s.marks, make([]uint64, s.entryCount()-len(s.marks))...)
		classes, marks := w.classes, s.marks
		for _, entry := range entries {
			from := &classes[marks[entry]]
			if from.set == set {
				continue
			}
			next := from.next
			if from.nextSet != set {
				next = int32(len(classes))
				from.next, from.nextSet = next, set
				partner := int32(marks[entry])
				if from.set < w.against {
					partner = from.partner
				}
				classes = append(classes, class{partner: partner, set: set, nextSet: -1})
			}
			classes[next].grams++
			marks[entry] = uint64(next)
		}
		w.classes = classes
		if len(classes)*classBytes > s.env.TableBytes && len(marks) > 1 {
			return errFull
		}
		return nil
	}})
	return s.eachSet(bin, first, func(next int) error {
		set = int32(next)
		return s.add(ctx, bin, next)
	})
}

func (w *comparer) addClasses(first int) {
	classes, sets := w.classes, len(w.sizes)
	for _, c := range classes[1:] {
		w.sizes[c.set] += c.grams
		if start := (int(c.set) - first) * sets; start < len(w.shared.Items) {
			row := w.shared.Items[start : start+sets]
			for above := c.partner; above != 0; above = classes[above].partner {
				row[classes[above].set] += c.grams
			}
		}
	}
}
