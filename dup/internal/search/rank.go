package search

import (
	"context"
	"slices"

	"github.com/reprise/reprise/internal/memory"
)

const (
	// minShortlist is how many nominees are weighed for even a single row.
	minShortlist = 1 << 16
	// glanceMembers is how many occurrences are checked to dismiss a nominee cheaply.
	glanceMembers = 32
)

// Ranked passes to emit up to top repeats that differ from one another: going down the
// nominees, one earns a row if most of what it covers is under no earlier row,
// and it is not a minor variant of one.
func (t *Text) Ranked(ctx context.Context, rule Rule, minLength, top int, order Order, emit func(Repeat) error) error {
	s := t.newSearcher(rule)
	defer s.close()
	lists := make([]shortlist, len(s.workers))
	for i := range lists {
		lists[i] = shortlist{
			order: order, limit: max(minShortlist, 256*min(top, t.size)),
			classes: memory.NewArray[int](t.env.Budget), nominees: memory.NewArray[nominee](t.env.Budget),
		}
		defer lists[i].classes.Free()
		defer lists[i].nominees.Free()
	}
	err := s.walkClasses(ctx, minLength, func(w *walker, class []int) error { return lists[w.number].nominate(ctx, w, class) })
	best := &lists[0]
	for i := 1; i < len(lists) && err == nil; i++ {
		err = best.nominees.Append(lists[i].nominees.Items...)
	}
	var taken *positionSet
	if err == nil {
		err = s.newSets(&taken)
	}
	if err != nil {
		return err
	}
	best.trim()

	t.env.Progress("ranking", 0, 0)
	type row struct {
		measures
		Repeat
	}
	var rows []row
	seen, sorted := t.newPhrasebook(minLength), memory.NewArray[int](t.env.Budget)
	defer sorted.Free()
	w := &s.workers[0]
	for _, n := range best.nominees.Items {
		if len(rows) == top || ctx.Err() != nil {
			break
		}
		classes := lists[n.worker].classes.Items
		if t.mostlyTaken(taken, classes[n.members.start:n.members.end], n.length) {
			continue
		}
		// A flood of one line is news even if a greater block has that line too.
		if order == ByCovered && rule.MinFiles < 2 && n.period != 1 && seen.isMinorVariant(n.at, n.length, n.covered) {
			continue
		}
		if err := sorted.Resize(n.class.end - n.class.start); err != nil {
			return err
		}
		copy(sorted.Items, classes[n.class.start:n.class.end])
		positions := w.occurrences(sorted.Items, n.at, n.length)
		if !w.accepts(positions, n.length) {
			continue
		}
		if sites := w.sites(positions, n.length); claim(taken, sites, n.length) {
			repeat := t.repeat(sites, n.length)
			w.scratch = nil // the row keeps it
			repeat.Period = n.period
			seen.add(n.at, n.length, repeat.Covered)
			rows = append(rows, row{measure(sites, n.length), repeat})
		}
	}
	slices.SortFunc(rows, func(a, b row) int { return order.compare(a.measures, b.measures) })
	sorted.Free()
	for i := range lists {
		lists[i].classes.Free()
	}
	err = ctx.Err()
	for i := 0; i < len(rows) && err == nil; i++ {
		err = emit(rows[i].Repeat)
	}
	return err
}

func (t *Text) mostlyTaken(taken *positionSet, members []int, length int) bool {
	seen, lost := 0, 0
	for i := 0; i < len(members); i += len(members)/glanceMembers + 1 {
		start := t.siteOf(members[i], length).start()
		seen, lost = seen+length, lost+taken.countIn(span{start, start + length})
	}
	return 2*lost > seen
}

// occurrences reduces a class to the members that read like the window at, ascending.
func (w *worker) occurrences(class []int, at, length int) []int {
	slices.Sort(class)
	found, like := class[:0], at
	for _, position := range class {
		if position == like || position+length <= w.segmentAt(position).end && w.equal(min(like, position), max(like, position), length) {
			found, like = append(found, position), position
		}
	}
	return found
}

// claim marks what the sites cover as taken, unless too much of it is already.
func claim(taken *positionSet, sites []site, length int) bool {
	lost, end := 0, 0
	for _, s := range sites {
		lost += taken.countIn(span{max(end, s.start()), s.start() + length})
		end = s.start() + length
	}
	if 2*lost >= covered(sites, length) {
		return false
	}
	end = 0
	for _, s := range sites {
		taken.addSpan(span{max(end, s.start()), s.start() + length})
		end = s.start() + length
	}
	return true
}
