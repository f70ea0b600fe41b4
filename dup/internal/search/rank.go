package search

import (
	"cmp"
	"context"
	"iter"
	"math"
	"slices"

	"github.com/reprise/reprise/dup/internal/fulltext"
	"github.com/reprise/reprise/internal/memory"
)

const (
	// minShortlist is how many nominees are weighed for even a single row.
	minShortlist = 1 << 15
	// nomineesPerRow is how many are weighed for each row that is wanted.
	nomineesPerRow = 256
	// glanceMembers is how many occurrences are checked to dismiss a nominee cheaply.
	glanceMembers = 32
)

// A Ranking says which repeats are wanted.
type Ranking struct {
	MinLength, Top int
	Order          Order
	// Listed is how many occurrences of each are wanted, or zero for all.
	Listed int
}

// Ranked passes to emit repeats that differ from one another: going down the
// nominees, one earns a row if most of what it covers is under no earlier row,
// and it is not a minor variant of one.
func (t *Text) Ranked(ctx context.Context, rule Rule, wanted Ranking, emit func(Repeat) error) error {
	s := t.newSearcher(rule)
	defer s.close()
	rows, err := s.rank(ctx, wanted)
	if err != nil {
		return err
	}
	slices.SortFunc(rows, func(a, b rankedRow) int { return wanted.Order.compare(a.measures, b.measures) })
	for _, row := range rows {
		if err := emit(row.Repeat); err != nil {
			return err
		}
	}
	return nil
}

type rankedRow struct {
	measures
	Repeat
}

func (s *searcher) rank(ctx context.Context, wanted Ranking) ([]rankedRow, error) {
	lists := make([]shortlist, len(s.workers))
	for i := range lists {
		lists[i] = shortlist{
			order: wanted.Order, limit: max(minShortlist, nomineesPerRow*min(wanted.Top, s.Size)),
			classes: memory.NewArray[int](s.Env.Budget), nominees: memory.NewArray[nominee](s.Env.Budget),
		}
		defer lists[i].classes.Free()
		defer lists[i].nominees.Free()
	}
	err := s.walkClasses(ctx, wanted.MinLength, func(w *walker, class []int) error { return lists[w.number].nominate(ctx, s, w, class) })
	if err != nil {
		return nil, err
	}
	best := &lists[0]
	for i := 1; i < len(lists); i++ {
		if err := best.nominees.Append(lists[i].nominees.Items...); err != nil {
			return nil, err
		}
	}
	if len(best.nominees.Items) > best.limit {
		best.dropLesser()
	}
	best.trim()

	s.Env.Progress("ranking", 0, 0)
	taken, err := s.NewBitmap()
	if err != nil {
		return nil, err
	}
	defer taken.Free()
	r := ranker{searcher: s, Ranking: wanted, taken: taken, seen: s.newPhrasebook(wanted.MinLength)}
	for _, n := range best.nominees.Items {
		if len(r.rows) == wanted.Top || ctx.Err() != nil {
			break
		}
		if err := r.weigh(n, lists[n.worker].classes.Items); err != nil {
			return nil, err
		}
	}
	return r.rows, ctx.Err()
}

// A ranker gives rows to nominees, best first.
type ranker struct {
	*searcher
	Ranking
	taken *fulltext.Bitmap // what the rows cover
	seen  phrasebook
	rows  []rankedRow
}

func (r *ranker) weigh(n nominee, classes []int) error {
	if r.mostlyTaken(classes[n.members.Start:n.members.End], n.length) {
		return nil
	}
	w := &r.workers[0]
	// A flood of one line is news even if a greater block has that line too.
	if r.Order == ByCovered && !w.asksForSpread() && n.period != 1 && r.seen.isMinorVariant(n.at, n.length, n.covered) {
		return nil
	}
	w.class = append(w.class[:0], classes[n.class.Start:n.class.End]...)
	slices.Sort(w.class)
	w.node = slices.Grow(w.node[:0], len(w.class))
	w.node = r.appendOccurrences(w.node, w, w.class, n.at, n.length)
	if !w.accepts(withoutSteps(w.node), n.length) || !r.claim(w.node, n.length) {
		return nil
	}
	found := r.measure(w.node, n.length)
	listed := min(found.count, cmp.Or(r.Listed, math.MaxInt))
	const siteBytes = 8
	if err := r.Afford(listed * siteBytes); err != nil {
		return err
	}
	sites := make([]site, 0, listed)
	for s := range r.eachSite(w.node, n.length) {
		if len(sites) == listed {
			break
		}
		sites = append(sites, s)
	}
	repeat := r.repeat(sites, n.length)
	repeat.Period, repeat.Covered, repeat.Omitted = n.period, found.covered, found.count-listed
	r.seen.add(n.at, n.length, found.covered)
	r.rows = append(r.rows, rankedRow{found, repeat})
	return nil
}

func (r *ranker) mostlyTaken(members []int, length int) bool {
	seen, lost := 0, 0
	for i := 0; i < len(members); i += len(members)/glanceMembers + 1 {
		start := r.siteOf(members[i], length).start()
		seen, lost = seen+length, lost+r.taken.CountIn(span{Start: start, End: start + length})
	}
	return 2*lost > seen
}

// claim marks what the positions cover as taken, unless too much of it is already.
func (r *ranker) claim(positions []int, length int) bool {
	all, lost := 0, 0
	for under := range r.cover(positions, length) {
		all, lost = all+under.Length(), lost+r.taken.CountIn(under)
	}
	if 2*lost >= all {
		return false
	}
	for under := range r.cover(positions, length) {
		r.taken.AddSpan(under)
	}
	return true
}

// cover yields the merged intervals under the sites of some positions.
func (t *Text) cover(positions []int, length int) iter.Seq[span] {
	return func(yield func(span) bool) {
		var open span
		for s := range t.eachSite(positions, length) {
			if s.start() > open.End {
				if !yield(open) {
					return
				}
				open.Start = s.start()
			}
			open.End = s.start() + length
		}
		yield(open)
	}
}
