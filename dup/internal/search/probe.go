package search

import (
	"context"
	"math/bits"
	"sync/atomic"

	"github.com/reprise/reprise/internal/parallel"
)

const (
	itemBytes = 16
	// partItems is how many items give a hash set that stays in the processor's cache.
	partItems = 4096
	maxParts  = 2048
	// maxPasses bounds how much time a lack of memory may cost before it is refused.
	maxPasses = 64
	// keyShares is how finely keys are divided among passes.
	keyShares = 1 << 12
	// hugeClass is the size from which memory is worth giving back between the steps of one class.
	hugeClass = 1 << 19
	// warmMembers is how far prefetching runs ahead of the class in hand.
	warmMembers = 16
)

// A probe groups windows by their keys: it scatters them into parts, and then groups
// each part alone. If they do not fit in memory it makes several passes, each over a
// share of the keys.
type probe struct {
	phase string
	tasks int
	// expected is about how many items there are, and likely a number that they seldom exceed.
	expected, likely int
	// appendItems hashes the windows of a task. They ascend within it, and from task to task.
	appendItems func(w *worker, items []item, task int) []item
	// warm, if set, brings into the cache what visit will read for some members.
	warm func(members []int)
	// visit receives each class with enough members, ascending, on several workers at once.
	visit func(w *worker, class []int) error
}

func (s *searcher) run(ctx context.Context, p probe) error {
	// The other half is for what becomes of the classes.
	room := max(s.Env.Budget.Available()+s.items.Bytes(), 0) / 2 / itemBytes
	if p.expected > room*maxPasses {
		return s.Env.Budget.Refuse(p.expected * itemBytes * 3 / maxPasses)
	}
	if err := s.items.Resize(min(p.likely, room)); err != nil {
		return err
	}
	return s.runPasses(ctx, p, span{Start: 0, End: keyShares}, p.expected, room)
}

// runPasses probes some shares of the keys, which hold about count items.
func (s *searcher) runPasses(ctx context.Context, p probe, shares span, count, room int) error {
	if count > room {
		if shares.Length() == 1 { // one class is too large for any number of passes
			return s.Env.Budget.Refuse(count * itemBytes * 2)
		}
		const spare = 8 // a pass is planned to leave one part in this many empty
		passes := min((count+count/spare)/(room+1)+1, shares.Length())
		for pass := range passes {
			part := span{Start: shares.Start + shares.Length()*pass/passes, End: shares.Start + shares.Length()*(pass+1)/passes}
			if err := s.runPasses(ctx, p, part, min(count/passes, room), room); err != nil {
				return err
			}
		}
		return nil
	}
	s.Env.Progress(p.phase, shares.Start, keyShares)
	// A small probe gets small parts too: touching a large set's pages would cost more than filling it.
	const fewParts, leastPartItems = 32, 256
	parts := min(1<<bits.Len(uint(count/min(partItems, count/fewParts+leastPartItems))), maxParts)
	if err := s.items.Resize(max(count, len(s.items.Items))); err != nil {
		return err
	}
	if err := s.partEnds.Resize(p.tasks * parts); err != nil {
		return err
	}
	scattered, count, err := s.scatter(ctx, p, parts, shares)
	if err != nil {
		return err
	}
	if count > len(s.items.Items) {
		return s.runPasses(ctx, p, shares, count, room)
	}
	return s.gather(ctx, p, scattered, parts)
}

// scatter returns each task's items, ordered by part, and how many there are. If that
// is more than s.items holds, it has only counted them.
func (s *searcher) scatter(ctx context.Context, p probe, parts int, shares span) ([][]item, int, error) {
	var used atomic.Int64
	scattered, partShift := make([][]item, p.tasks), 64-bits.Len(uint(parts-1))
	err := parallel.For(ctx, len(s.workers), p.tasks, func(worker, task int) error {
		w := &s.workers[worker]
		w.items = p.appendItems(w, w.items[:0], task)
		items := w.items
		if shares.Length() < keyShares {
			items = itemsIn(items, shares)
		}
		end := int(used.Add(int64(len(items))))
		if end > len(s.items.Items) {
			return nil
		}
		sorted, next := s.items.Items[end-len(items):end], s.partEnds.Items[task*parts:][:parts]
		clear(next)
		for _, it := range items {
			next[it.key>>partShift]++
		}
		start := uint32(0)
		for part, size := range next {
			next[part], start = start, start+size
		}
		for _, it := range items {
			sorted[next[it.key>>partShift]] = it
			next[it.key>>partShift]++
		}
		scattered[task] = sorted
		return nil
	})
	return scattered, int(used.Load()), err
}

// itemsIn keeps the items of some shares, by bits of the key that neither parts nor sets use.
func itemsIn(items []item, shares span) []item {
	kept := 0
	for _, it := range items {
		items[kept] = it
		if uint(int(it.key>>40%keyShares)-shares.Start) < uint(shares.Length()) {
			kept++
		}
	}
	return items[:kept]
}

func (s *searcher) gather(ctx context.Context, p probe, scattered [][]item, parts int) error {
	return parallel.For(ctx, len(s.workers), parts, func(worker, part int) error {
		w := &s.workers[worker]
		w.lists = w.lists[:0]
		for task, items := range scattered {
			ends, start := s.partEnds.Items[task*parts:], uint32(0)
			if part > 0 {
				start = ends[part-1]
			}
			w.lists = append(w.lists, items[start:ends[part]:ends[part]])
		}
		if err := w.grouper.group(w.lists, w.MinCount); err != nil {
			return err
		}
		for _, list := range w.lists { // a huge class needs the room
			s.items.Forget(list[:cap(list)])
		}
		members, warmed := w.grouper.members.Items, 0
		for class := range w.grouper.kept() {
			if next := min(class.End+warmMembers, len(members)); p.warm != nil && next > warmed {
				p.warm(members[warmed:next])
				warmed = next
			}
			if err := p.visit(w, members[class.Start:class.End]); err != nil {
				return err
			}
		}
		return nil
	})
}
