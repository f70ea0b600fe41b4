package search

import (
	"context"
	"fmt"
	"slices"
	"sync"
	"time"
)

// A trial is a probe of one length among candidate positions: a step of the binary search.
type trial struct {
	candidates *positionSet
	length     int
	// screen allows prefilter keys.
	screen bool
}

// try passes the classes that qualify to visit, on several workers at once.
func (s *lengthSearch) try(ctx context.Context, t trial, visit func(w *worker, class []int)) error {
	began := time.Now()
	tasks, total, stretches := s.divide(t.candidates)
	if total == 0 {
		return nil
	}
	keys := s.newKeyMaker(t.length, total, stretches, t.screen)
	judged := func(w *worker, class []int) {
		if w.accepts(class, t.length) {
			visit(w, class)
		}
	}
	err := s.run(ctx, probe{
		phase: fmt.Sprintf("probing length %d", t.length), tasks: len(tasks), expected: total, likely: total,
		appendItems: func(_ *worker, items []item, task int) []item {
			return t.appendItems(slices.Grow(items, tasks[task].candidates), keys, tasks[task].blocks)
		},
		visit: func(w *worker, class []int) error {
			if !s.careful || w.allEqual(class, t.length) {
				judged(w, class)
				return nil
			}
			w.spurious++
			for pure := range s.splitUnequal(class, t.length) {
				judged(w, pure)
			}
			return nil
		},
	})
	s.Env.Tracef("probed length %d: %d candidates, %s", t.length, total, time.Since(began).Round(10*time.Microsecond))
	return err
}

// A task is the candidates that one worker hashes at a time.
type task struct {
	blocks     span
	candidates int
}

func (s *searcher) divide(candidates *positionSet) (tasks []task, total, stretches int) {
	// Early tasks are small, so that even a small probe is shared among the workers.
	const firstTask, growth = 2048, 8
	start, pending, blocks := 0, 0, candidates.allBlocks().End
	for block := range blocks {
		count, stretchesHere := candidates.countInBlock(block)
		pending, stretches = pending+count, stretches+stretchesHere
		if pending >= min(s.Env.ProbeItems, firstTask+total/growth) || block == blocks-1 {
			tasks = append(tasks, task{span{Start: start, End: block + 1}, pending})
			start, pending, total = block+1, 0, total+pending
		}
	}
	return tasks, total, stretches
}

func (t trial) appendItems(items []item, keys keyMaker, blocks span) []item {
	segments := keys.Segments.Items[keys.SegmentAfter(blocks.Start*blockPositions):]
	for position := range t.candidates.within(blocks) {
		for len(segments) > 0 && segments[0].End <= position {
			segments = segments[1:]
		}
		if len(segments) > 0 && position >= segments[0].Start && position+t.length <= segments[0].End {
			items = append(items, item{keys.key(position), position})
		}
	}
	return items
}

// maxWitnesses bounds the cost of extending a class to raise the lower bound.
const maxWitnesses = 64

// prune sets survivors to the candidates whose window qualifies at a monotone length;
// no other can qualify at a greater one. It returns the first members of the
// largest class, or nil if nothing survived.
func (s *lengthSearch) prune(ctx context.Context, survivors *positionSet, t trial) (witnesses []int, err error) {
	if err := survivors.clearWithin(t.candidates); err != nil {
		return nil, err
	}
	var lock sync.Mutex
	largest, largestOf := 0, make([]int, len(s.workers))
	err = s.try(ctx, t, func(w *worker, class []int) {
		survivors.add(class)
		if len(class) <= largestOf[w.number] {
			return
		}
		largestOf[w.number] = len(class)
		lock.Lock()
		defer lock.Unlock()
		if len(class) > largest {
			largest, witnesses = len(class), slices.Clone(class[:min(len(class), maxWitnesses)])
		}
	})
	return witnesses, err
}

// earliest returns the qualifying class that starts first, or nil.
func (s *lengthSearch) earliest(ctx context.Context, candidates *positionSet, length int) (first []int, err error) {
	var lock sync.Mutex
	err = s.try(ctx, trial{candidates: candidates, length: length}, func(_ *worker, class []int) {
		lock.Lock()
		defer lock.Unlock()
		if first == nil || class[0] < first[0] {
			first = slices.Clone(class)
		}
	})
	return first, err
}
