package search

import (
	"cmp"
	"context"
	"slices"
	"sync"

	"github.com/reprise/reprise/internal/memory"
)

// An Order is the measure by which repeats are listed, greatest first.
type Order uint8

// The orders match dup.RepeatOrder.
const (
	ByCovered Order = iota
	ByLength
	ByCount
)

// measures are what repeats are ordered by.
type measures struct{ covered, length, count, first int }

func (o Order) compare(a, b measures) int {
	switch {
	case o == ByLength && a.length != b.length:
		return b.length - a.length
	case o == ByCount && a.count != b.count:
		return b.count - a.count
	default:
		return cmp.Or(b.covered-a.covered, b.length-a.length, a.first-b.first)
	}
}

func measure(sites []site, length int) measures {
	return measures{covered(sites, length), length, len(sites), sites[0].start()}
}

// Maximal passes to emit, in order, every maximal repeat of minLength or more, or
// the first top of them if that is positive.
func (t *Text) Maximal(ctx context.Context, rule Rule, minLength, top int, order Order, emit func(Repeat) error) error {
	type row struct {
		measures
		sites int // where they start in allSites
	}
	rows, allSites := memory.NewArray[row](t.env.Budget), memory.NewArray[site](t.env.Budget)
	defer rows.Free()
	defer allSites.Free()
	var lock sync.Mutex

	s := t.newSearcher(rule)
	defer s.close()
	err := s.walkClasses(ctx, minLength, func(w *walker, class []int) error {
		return w.walk(ctx, class, func(n *node) error {
			members := class[n.members.start:n.members.end]
			if !w.accepts(members, n.depth) {
				return nil
			}
			sites := w.sites(members, n.depth)
			if sites[0].reverse() { // the walk also meets its reverse complement
				return nil
			}
			found := measure(sites, n.depth)
			lock.Lock()
			defer lock.Unlock()
			if err := rows.Append(row{found, len(allSites.Items)}); err != nil {
				return err
			}
			return allSites.Append(sites...)
		})
	})
	if err != nil {
		return err
	}
	slices.SortFunc(rows.Items, func(a, b row) int { return order.compare(a.measures, b.measures) })
	for _, r := range rows.Items[:min(cmp.Or(top, len(rows.Items)), len(rows.Items))] {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := emit(t.repeat(allSites.Items[r.sites:][:r.count], r.length)); err != nil {
			return err
		}
	}
	return nil
}
