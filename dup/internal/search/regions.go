package search

import "context"

// Regions passes to emit, in order, the merged intervals under the qualifying
// fragments of that length, each as a fragment with one occurrence.
func (t *Text) Regions(ctx context.Context, rule Rule, length int, emit func(Repeat) error) error {
	if length > t.longestSegment() {
		return nil
	}
	s := t.newSearcher(rule)
	defer s.close()
	candidates, err := s.candidatesFor(ctx, length)
	var starts *positionSet
	if err == nil {
		err = s.newSets(&starts)
	}
	if err != nil {
		return err
	}
	s.careful = true
	if _, err := s.prune(ctx, starts, probe{candidates: candidates, length: length}); err != nil {
		return err
	}

	var open span
	flush := func() error {
		if open.start == open.end {
			return nil
		}
		return emit(t.repeat([]site{t.siteOf(open.start, 0)}, open.end-open.start))
	}
	for position := range starts.within(starts.blocks()) {
		if position >= t.forward { // the other strand mirrors this one
			break
		}
		if position > open.end || position == open.end && t.segmentAt(position).start == position {
			if err := flush(); err != nil {
				return err
			}
			open.start = position
		}
		open.end = position + length
	}
	return flush()
}
