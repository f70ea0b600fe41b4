package search

import (
	"context"
	"slices"
	"sort"

	"github.com/reprise/reprise/dup/internal/fulltext"
)

// A hole is windows in the middle of a run. Each equals the one a period earlier, so
// they are left out of the search and inferred afterwards. Enough windows stay before
// it to pass the rule, and two periods of them after it.
type hole struct {
	span
	period int
	runEnd int
}

const (
	// maxHolePeriod is the period above which a run has no more anchors than other text.
	maxHolePeriod = 32
	// holeCost is the memory of a hole, with the slack of its slice.
	holeCost = 64
)

// findHoles sets the holes for windows of a length. As no period exceeds that, a class
// has at most one member in each period of a run.
func (s *searcher) findHoles(ctx context.Context, length int) error {
	if s.Env.FewRuns {
		return nil
	}
	runs, err := s.runsOnAllStrands(ctx, length+2*maxHolePeriod, min(length, maxHolePeriod))
	defer runs.Free()
	if err != nil {
		return err
	}
	for i, r := range runs.Items {
		starts := span{Start: r.Start + min(s.rule().MinCount, r.Length())*r.period, End: r.End - length + 1 - 2*r.period}
		if i+1 < len(runs.Items) {
			starts.End = min(starts.End, runs.Items[i+1].Start)
		}
		if starts.Length() > 0 {
			s.holes = append(s.holes, hole{starts, r.period, r.End})
		}
	}
	return s.Afford(len(s.holes) * holeCost)
}

// holeAfter returns the hole that hides the next copies of a member of an ascending class, if one does.
func (s *searcher) holeAfter(class []int, member int) *hole {
	position := class[member]
	if len(s.holes) == 0 || member == 0 || position-class[member-1] > maxHolePeriod {
		return nil
	}
	i := sort.Search(len(s.holes), func(i int) bool { return s.holes[i].Start > position })
	if i == len(s.holes) || position+s.holes[i].period < s.holes[i].Start {
		return nil
	}
	return &s.holes[i]
}

// lastCopy returns the last copy in the hole of a fragment that stands in the run
// before it. If there is none, that is no later than the fragment.
func (h *hole) lastCopy(position, length int) int {
	return position + (min(h.End-1, h.runEnd-length)-position)/h.period*h.period
}

// hidden returns how many copies of an ascending class the holes hide, and what those cover.
func (s *searcher) hidden(class []int, length int) (count, covered int) {
	for i := 0; i < len(class) && len(s.holes) > 0; i++ {
		if h := s.holeAfter(class, i); h != nil {
			stretch := max(h.lastCopy(class[i], length)-class[i], 0)
			count, covered = count+stretch/h.period, covered+max(stretch-length, 0)
		}
	}
	return count, covered
}

// withHidden returns an ascending class of windows with the copies that holes hide.
func (s *searcher) withHidden(class []int, length int) ([]int, error) {
	hidden, _ := s.hidden(class, length)
	if hidden == 0 {
		return class, nil
	}
	const memberCost = 64 // here and in a walker
	if err := s.Afford(hidden * memberCost); err != nil {
		return nil, err
	}
	all := make([]int, 0, len(class)+hidden)
	for i, position := range class {
		all = append(all, position)
		if h := s.holeAfter(class, i); h != nil {
			for position += h.period; position < h.End; position += h.period {
				all = append(all, position)
			}
		}
	}
	return all, nil
}

// appendOccurrences adds all copies of the fragment at a position, given the class
// of its first window, ascending. Those in a hole are given as a step; see eachSite.
func (s *searcher) appendOccurrences(found []int, w *worker, class []int, at, length int) []int {
	like := at
	matches := func(position int) bool {
		if position != like && (position+length > s.SegmentAt(position).End || !w.equal(min(like, position), max(like, position), length)) {
			return false
		}
		like = position
		return true
	}
	for i, position := range class {
		if matches(position) {
			found = append(found, position)
		}
		h := s.holeAfter(class, i)
		if h == nil {
			continue
		}
		periodic := h.period + s.Ahead(at, at+h.period, length-h.period)
		if periodic == length {
			if last := h.lastCopy(position, length); like == position && last > position {
				found = append(found, -h.period, last)
			}
		} else if start := h.runEnd - periodic; start >= h.Start && start < h.End && matches(start) {
			found = append(found, start) // the one copy that leaves the run where the fragment does
		}
	}
	return found
}

// withoutSteps returns the positions that a list spells out. They pass the rule if all do.
func withoutSteps(positions []int) []int {
	isStep := func(entry int) bool { return entry < 0 }
	if !slices.ContainsFunc(positions, isStep) {
		return positions
	}
	return slices.DeleteFunc(slices.Clone(positions), isStep)
}

// fillHoles gives each window in a hole the mark of the one a period earlier.
func (s *searcher) fillHoles(marks *fulltext.Bitmap) {
	for _, h := range s.holes {
		if h.Start >= s.Forward {
			return
		}
		if marks.CountIn(span{Start: h.Start - h.period, End: h.Start}) == h.period {
			marks.AddSpan(h.span)
			continue
		}
		for model := h.Start - h.period; model < h.Start; model++ {
			if marks.CountIn(span{Start: model, End: model + 1}) == 0 {
				continue
			}
			for position := model + h.period; position < h.End; position += h.period {
				marks.AddSpan(span{Start: position, End: position + 1})
			}
		}
	}
}
