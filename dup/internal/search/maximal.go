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

// measure takes positions as eachSite does.
func (t *Text) measure(positions []int, length int) measures {
	m, end := measures{length: length, first: t.Size}, 0
	for s := range t.eachSite(positions, length) {
		m.covered += s.start() + length - max(end, s.start())
		m.count, m.first, end = m.count+1, min(m.first, s.start()), s.start()+length
	}
	return m
}

// isHairpin reports whether the present node is its own reverse complement, and so has too few
// places, while less its last base it has enough, on both strands, and is in no other node.
func (w *walker) isHairpin(class []int, depth int) bool {
	if !w.BothStrands() || depth%2 != 0 || depth == w.minLength || !w.accepts(w.node, depth-1) {
		return false
	}
	sharing := 0
	for _, position := range class {
		if position+depth-1 <= w.SegmentAt(position).End && w.Ahead(w.node[0], position, depth-1) == depth-1 {
			sharing++
		}
	}
	return sharing == len(w.node)
}

// Maximal passes to emit, in order, every maximal repeat of minLength or more, or
// the first top of them if that is positive.
func (t *Text) Maximal(ctx context.Context, rule Rule, minLength, top int, order Order, emit func(Repeat) error) error {
	type row struct {
		measures
		sites int // where they start in allSites
	}
	rows, allSites := memory.NewArray[row](t.Env.Budget), memory.NewArray[site](t.Env.Budget)
	defer rows.Free()
	defer allSites.Free()
	var lock sync.Mutex
	add := func(sites []site, length int) error {
		found := measures{covered(sites, length), length, len(sites), sites[0].start()}
		lock.Lock()
		defer lock.Unlock()
		if err := rows.Append(row{found, len(allSites.Items)}); err != nil {
			return err
		}
		return allSites.Append(sites...)
	}

	s := t.newSearcher(rule)
	defer s.close()
	err := s.walkClasses(ctx, minLength, func(w *walker, class []int) error {
		class, err := s.withHidden(class, minLength)
		if err != nil {
			return err
		}
		return w.walk(ctx, class, func() error {
			for _, n := range w.nodes {
				w.node = w.appendMembers(w.node[:0], n)
				if !w.accepts(w.node, n.depth) {
					if !w.isHairpin(class, n.depth) {
						continue
					}
					n.depth--
				}
				sites := w.sites(w.node, n.depth)
				if sites[0].reverse() { // the walk also meets its reverse complement
					continue
				}
				if err := add(sites, n.depth); err != nil {
					return err
				}
			}
			return nil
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
