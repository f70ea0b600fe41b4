package search

import (
	"context"
	"math"
	"slices"
	"sync"
)

// Longest returns the longest fragment that passes the rule, the earliest of
// several, or a Repeat of length zero.
func (t *Text) Longest(ctx context.Context, rule Rule) (Repeat, error) {
	s := &lengthSearch{searcher: t.newSearcher(rule)}
	defer s.close()
	if err := s.newSets(&s.anchors, &s.screened, &s.current, &s.spare); err != nil {
		return Repeat{}, err
	}
	w := &s.workers[0]
	// A collision can only make a length look feasible, so checking the winner
	// checks the whole search. If it is false, search again without trusting keys.
	for ; ; s.careful = true {
		class, length, err := s.search(ctx)
		if err != nil || length == 0 {
			return Repeat{}, err
		}
		if class != nil && w.allEqual(class, length) {
			return t.repeat(w.sites(class, length), length), nil
		}
		w.spurious++
	}
}

type lengthSearch struct {
	*searcher
	anchors  *positionSet
	screened *positionSet // the anchors that survived a probe, at least a width below the answer
	current  *positionSet // the survivors of the latest successful probe
	spare    *positionSet
}

// search returns the winning class and its length. The class is nil if a collision misled it.
func (s *lengthSearch) search(ctx context.Context) ([]int, int, error) {
	low, high, err := s.bracket(ctx)
	if err != nil {
		return nil, 0, err
	}
	bounds, survivors, err := s.bisect(ctx, s.anchors, span{low, high}, 0)
	low = bounds.start
	if err != nil || low == 0 {
		return nil, 0, err
	}
	if s.bothStrands() && low < high { // the even length that bisect skipped
		if class, err := s.earliest(ctx, survivors, low+1); class != nil || err != nil {
			return class, low + 1, err
		}
	}
	class, err := s.earliest(ctx, survivors, low)
	return class, low, err
}

// bracket bounds the answer by searching minimizers only, sparsest first, and leaves
// in s.anchors every position where a qualifying fragment of length low can start.
func (s *lengthSearch) bracket(ctx context.Context) (low, high int, err error) {
	high = s.longestSegment()
	for _, width := range s.env.Windows {
		shortest := s.monotone(width + s.gramSymbols())
		if shortest > high {
			continue
		}
		s.anchors.clear()
		if err := s.sample(ctx, s.anchors, width); err != nil {
			return 0, 0, err
		}
		witnesses, err := s.prune(ctx, s.screened, probe{candidates: s.anchors, length: shortest, screen: true})
		if err != nil {
			return 0, 0, err
		}
		if witnesses == nil {
			high = min(high, shortest+width-2)
			continue
		}
		// A fragment has a surviving anchor in every run, except at its end.
		high = min(high, s.screened.longestChain(width)+2*width+shortest)
		bounds, _, err := s.bisect(ctx, s.screened, span{s.lift(witnesses, shortest), high}, width)
		if err != nil {
			return 0, 0, err
		}
		low = bounds.start

		// A fragment of length low goes on for at least floor symbols from its anchor.
		floor, source := s.monotone(low-width+1), s.screened
		if floor < shortest {
			source = s.anchors
		}
		if _, err := s.prune(ctx, s.spare, probe{candidates: source, length: floor, screen: true}); err != nil {
			return 0, 0, err
		}
		s.anchors.clear()
		s.anchors.addWidened(s.spare, width-1)
		return low, min(high, bounds.end+width), nil
	}
	s.anchors.clear()
	s.anchors.addSpan(span{0, s.size})
	return 0, high, nil
}

// bisect is the binary search. The greatest monotone length at which the candidates
// qualify lies within the bounds, ends included; it narrows them, and returns the
// candidates that are left. If these are anchors of a width, it need not close them.
func (s *lengthSearch) bisect(ctx context.Context, candidates *positionSet, bounds span, width int) (span, *positionSet, error) {
	low, high := bounds.start, s.monotone(bounds.end)
	pruned := 0 // the length that the candidates are known to have survived
	for high-low > min(width, low/16) {
		length := (low + high + 1) / 2
		if high > 4*low { // most answers are far below high, so halve the ratio first
			length = int(math.Sqrt(float64(low+1) * float64(high)))
		}
		length = min(s.monotone(max(length, low+1)+1), high)
		if low > 2*pruned {
			length = low // sure to succeed, and failures are cheaper after it
		}
		witnesses, err := s.prune(ctx, s.spare, probe{candidates: candidates, length: length, screen: width > 0 || low == 0})
		if err != nil {
			return bounds, nil, err
		}
		if witnesses == nil {
			high = s.monotone(length - 1)
			continue
		}
		if low = s.lift(witnesses, length); width > 0 && pruned > 0 && pruned <= low-width {
			s.screened, s.current = s.current, s.screened
		}
		s.current, s.spare = s.spare, s.current
		candidates, pruned = s.current, length
	}
	return span{low, max(low, high)}, candidates, nil
}

// lift extends as few witnesses as qualify, and returns a length that is sure to qualify.
func (s *lengthSearch) lift(witnesses []int, length int) int {
	w := &s.workers[0]
	for count := 2; count <= len(witnesses); count++ {
		if w.accepts(witnesses[:count], length) {
			if common := s.monotone(s.commonLength(witnesses[:count], 0)); common > length && w.accepts(witnesses[:count], common) {
				return common
			}
			break
		}
	}
	return length
}

// earliest returns the qualifying class that starts first, or nil.
func (s *lengthSearch) earliest(ctx context.Context, candidates *positionSet, length int) (first []int, err error) {
	var lock sync.Mutex
	err = s.run(ctx, probe{candidates: candidates, length: length, visit: func(w *worker, class []int) error {
		if w.accepts(class, length) {
			lock.Lock()
			defer lock.Unlock()
			if first == nil || class[0] < first[0] {
				first = slices.Clone(class)
			}
		}
		return nil
	}})
	return first, err
}
