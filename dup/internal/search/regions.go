package search

import (
	"context"

	"github.com/reprise/reprise/dup/internal/stream"
)

// Regions passes to emit, in order, the merged intervals under the qualifying
// fragments of that length, each with its number of symbols.
func (t *Text) Regions(ctx context.Context, rule Rule, length int, emit func(stream.Occurrence, int) error) error {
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
		record, start := t.locate(open.start)
		size := t.byteOffset(open.end) - t.byteOffset(open.start)
		if _, separated := t.unit.Separator(); separated {
			size--
		}
		return emit(stream.Occurrence{Record: record, Start: start, End: start + int64(size)}, open.end-open.start)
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
