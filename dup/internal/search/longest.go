package search

import (
	"context"
	"errors"
	"math"
	"slices"
)

// Longest returns the longest fragment that passes the rule, the earliest of
// several, or a Repeat of length zero.
func (t *Text) Longest(ctx context.Context, rule Rule) (_ Repeat, err error) {
	s := &lengthSearch{searcher: t.newSearcher(rule)}
	defer s.close()
	for _, set := range []**positionSet{&s.anchors, &s.screened, &s.current, &s.spare} {
		if *set, err = t.newPositionSet(); err != nil {
			return Repeat{}, err
		}
		defer (*set).free()
	}
	w := &s.workers[0]
	// A collision can only make a length look feasible, so checking the winner
	// checks the whole search. If it is false, search again without trusting keys.
	for ; ; s.careful = true {
		best, err := s.search(ctx)
		if err != nil || best.length == 0 {
			return Repeat{}, err
		}
		if best.class != nil && w.allEqual(best.class, best.length) {
			return t.repeat(w.sites(best.class, best.length), best.length), nil
		}
		w.spurious++
	}
}

type lengthSearch struct {
	*searcher
	// careful makes every probe compare symbols instead of trusting its keys.
	careful  bool
	anchors  *positionSet
	screened *positionSet // the anchors that survived a probe, at least a width below the answer
	current  *positionSet // the survivors of the latest successful probe
	spare    *positionSet
}

// A winner is the result of a search. Its class is nil if a collision misled that.
type winner struct {
	class  []int
	length int
}

// search tries minimizers, sparsest first, and then every position.
func (s *lengthSearch) search(ctx context.Context) (winner, error) {
	high := s.LongestSegment()
	for i, width := range s.Env.Windows {
		how, most := scheme{width, shortGram(s.Packing)}, math.MaxInt
		if i == 0 {
			most = s.Env.Crowding * 2 * s.Size / width
		}
		best, bound, err := s.searchAnchors(ctx, how, high, most)
		if errors.Is(err, errCrowded) {
			best, err = s.searchCrowded(ctx, width, most)
			if err == nil && best.length == 0 {
				best, bound, err = s.searchAnchors(ctx, how, high, math.MaxInt)
			}
		}
		if err != nil || best.length > 0 {
			return best, err
		}
		high = bound
	}
	if err := s.anchors.setSpans(slices.Values(s.Segments.Items)); err != nil {
		return winner{}, err
	}
	return s.searchExactly(ctx, span{Start: 0, End: high})
}

// searchAnchors brackets the answer, which is at most high, among the anchors of a
// scheme, and finds it among the positions before those that are left. If it is too
// short for the scheme, there is no winner but a new bound.
func (s *lengthSearch) searchAnchors(ctx context.Context, how scheme, high, mostAnchors int) (_ winner, bound int, err error) {
	width, shortest := how.width, s.monotone(how.reach()+1)
	if shortest > high {
		return winner{}, high, nil
	}
	if err := s.sample(ctx, s.anchors, how, s.holes, mostAnchors); err != nil {
		return winner{}, 0, err
	}
	witnesses, err := s.prune(ctx, s.screened, trial{s.anchors, shortest, true})
	if err != nil || witnesses == nil {
		return winner{}, min(high, shortest+width-2), err
	}
	if len(s.holes) == 0 { // then a fragment has a surviving anchor in every window, except at its end
		high = min(high, s.screened.longestChain(width)+2*width+shortest)
	}
	bounds, _, err := s.bisect(ctx, s.screened, span{Start: s.lift(witnesses, shortest), End: high}, width)
	if err != nil {
		return winner{}, 0, err
	}

	// A fragment of the lower bound goes on for at least floor symbols from its anchor.
	floor, source := s.monotone(bounds.Start-width+1), s.screened
	if floor < shortest {
		source = s.anchors
	}
	if _, err := s.prune(ctx, s.spare, trial{source, floor, true}); err != nil {
		return winner{}, 0, err
	}
	if err := s.anchors.setSpans(s.spare.widened(width - 1)); err != nil {
		return winner{}, 0, err
	}
	best, err := s.searchExactly(ctx, span{Start: bounds.Start, End: min(high, bounds.End+width)})
	return best, 0, err
}

// searchExactly finds the answer within bounds, given all its possible starts in s.anchors.
func (s *lengthSearch) searchExactly(ctx context.Context, bounds span) (winner, error) {
	found, survivors, err := s.bisect(ctx, s.anchors, bounds, 0)
	low := found.Start
	if err != nil || low == 0 {
		return winner{}, err
	}
	if s.BothStrands() && low < bounds.End { // the even length that bisect skipped
		if class, err := s.earliest(ctx, survivors, low+1); class != nil || err != nil {
			return winner{class, low + 1}, err
		}
	}
	class, err := s.earliest(ctx, survivors, low)
	return winner{class, low}, err
}

// bisect is the binary search. The greatest monotone length at which the candidates
// qualify lies within the bounds, ends included; it narrows them, and returns the
// candidates that are left. If these are anchors of a width, it need not close them.
func (s *lengthSearch) bisect(ctx context.Context, candidates *positionSet, bounds span, width int) (span, *positionSet, error) {
	low, high := bounds.Start, s.monotone(bounds.End)
	pruned := 0 // the length that the candidates are known to have survived
	for high-low > min(width, low/16) {
		length := s.between(low, high)
		if low > 2*pruned {
			length = low // sure to succeed, and failures are cheaper after it
		}
		witnesses, err := s.prune(ctx, s.spare, trial{candidates, length, width > 0 || low == 0})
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
	return span{Start: low, End: max(low, high)}, candidates, nil
}

// between returns the monotone length to try next, above low and up to high.
func (t *Text) between(low, high int) int {
	length := (low + high + 1) / 2
	if high > 4*low { // most answers are far below high, so halve the ratio first
		length = int(math.Sqrt(float64(low+1) * float64(high)))
	}
	return min(t.monotone(max(length, low+1)+1), high)
}

// lift extends as few witnesses as qualify, and returns a length that is sure to qualify.
func (s *lengthSearch) lift(witnesses []int, length int) int {
	w := &s.workers[0]
	for count := 2; count <= len(witnesses); count++ {
		if w.accepts(witnesses[:count], length) {
			if common := s.monotone(s.CommonLength(witnesses[:count])); common > length && w.accepts(witnesses[:count], common) {
				return common
			}
			break
		}
	}
	return length
}
