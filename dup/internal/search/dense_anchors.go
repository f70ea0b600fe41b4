package search

import (
	"context"
	"errors"
	"math"
	"slices"
)

// searchCrowded is the search for a text in which short grams recur so soon that
// nearly all are anchors. Grams as long as the width recur that soon only in runs, so
// it takes those, and if need be searches apart the fragments that start deep in a run. It finds
// no winner if the answer is too short for that.
func (s *lengthSearch) searchCrowded(ctx context.Context, width, mostAnchors int) (winner, error) {
	how := scheme{width, max(width, shortGram(s.Packing))}
	if best, _, err := s.searchAnchors(ctx, how, s.LongestSegment(), mostAnchors); !errors.Is(err, errCrowded) {
		return best, err
	}
	deep := (5*width + how.gram) | 1 // the least would be 2*width, but longer runs are found sooner
	runs, err := s.runsOnAllStrands(ctx, deep, width)
	defer runs.Free()
	if err != nil {
		return winner{}, err
	}
	for _, r := range runs.Items {
		s.holes = append(s.holes, hole{span: span{Start: r.Start, End: r.End - deep + 1}})
	}
	outside, _, err := s.searchAnchors(ctx, how, s.LongestSegment(), math.MaxInt)
	s.holes = nil
	if err != nil || outside.length > 0 && outside.class == nil {
		return outside, err
	}
	inside, err := s.searchRuns(ctx, runs.Items, deep, max(deep, s.monotone(outside.length)))
	switch {
	case err != nil || inside.length > outside.length || inside.length > 0 && inside.class == nil:
		return inside, err
	case outside.length < deep:
		return winner{}, nil
	case inside.length == outside.length && inside.class[0] <= outside.class[0]:
		return inside, nil
	default:
		return outside, nil
	}
}

// searchRuns is the binary search, from least on, among fragments whose first deep symbols lie in a run.
func (s *lengthSearch) searchRuns(ctx context.Context, runs []run, deep, least int) (winner, error) {
	starts := runStarts{Text: s.Text, Rule: s.rule(), runs: runs, deep: deep}
	for _, r := range runs {
		starts.lengths = append(starts.lengths, r.Length())
	}
	slices.Sort(starts.lengths)
	starts.lengths = slices.Compact(starts.lengths)

	low, high := 0, s.monotone(s.LongestSegment())
	for length := least; max(low+1, least) <= high; length = s.between(low, high) {
		if err := s.anchors.setSpans(starts.of(length, starts.MinCount)); err != nil {
			return winner{}, err
		}
		witnesses, err := s.prune(ctx, s.spare, trial{candidates: s.anchors, length: length})
		if err != nil {
			return winner{}, err
		}
		if witnesses == nil {
			high = s.monotone(length - 1)
		} else {
			low = s.lift(witnesses, length)
		}
	}
	if low == 0 {
		return winner{}, nil
	}
	length := low
	if s.BothStrands() { // the even length that was skipped
		length++
	}
	for ; ; length-- {
		if err := s.anchors.setSpans(starts.of(length, s.Size)); err != nil {
			return winner{}, err
		}
		if class, err := s.earliest(ctx, s.anchors, length); class != nil || err != nil || length == low {
			return winner{class, length}, err
		}
	}
}

// runStarts picks the few positions in runs that decide whether a length qualifies there.
type runStarts struct {
	*Text
	Rule
	runs    []run
	deep    int
	lengths []int // of the runs, ascending
}

// of yields the starts for a length, with up to copies copies of a window in each run.
func (r *runStarts) of(length, copies int) func(yield func(span) bool) {
	return func(yield func(span) bool) {
		var spans []span
		for _, each := range r.runs {
			spans = r.appendLeaving(r.appendInside(spans[:0], each, length, copies), each, length)
			for _, positions := range spans {
				if !yield(positions) {
					return
				}
			}
		}
	}
}

// appendInside adds the windows that lie within a run. They recur with its period.
func (r *runStarts) appendInside(spans []span, within run, length, copies int) []span {
	all := span{Start: within.Start, End: within.End - length + 1}
	if !r.NoOverlap {
		return append(spans, span{Start: all.Start, End: min(all.End, all.Start+min(copies, all.Length())*within.period)})
	}
	// Each copy that is taken starts less than a period after the last one ends.
	first := len(spans)
	for taken := 0; taken < copies && taken*length < all.Length(); taken++ {
		zone := span{Start: taken * length, End: min(taken*length+(taken+2)*within.period, all.Length())}
		if within.Start >= r.Forward { // left is right on this strand
			zone = span{Start: all.Length() - zone.End, End: all.Length() - zone.Start}
		}
		spans = append(spans, span{Start: all.Start + zone.Start, End: all.Start + zone.End})
	}
	if within.Start >= r.Forward {
		slices.Reverse(spans[first:])
	}
	return spans
}

// appendLeaving adds the windows that leave a run. Copies of one leave their runs after
// equally many symbols, and can all slide left until one starts its run. On both
// strands that could make them overlap.
func (r *runStarts) appendLeaving(spans []span, from run, length int) []span {
	most, least := min(length-1, from.Length()), max(r.deep, from.End+length-r.SegmentAt(from.Start).End)
	if r.NoOverlap && r.BothStrands() {
		return append(spans, span{Start: from.End - most, End: from.End - least + 1})
	}
	end, _ := slices.BinarySearch(r.lengths, most+1)
	for _, inRun := range slices.Backward(r.lengths[:end]) {
		if inRun < least {
			break
		}
		spans = append(spans, span{Start: from.End - inRun, End: from.End - inRun + 1})
	}
	return spans
}
