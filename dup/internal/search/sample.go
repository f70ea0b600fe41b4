package search

import (
	"context"
	"math"
	"math/bits"

	"github.com/reprise/reprise/internal/kernel"
	"github.com/reprise/reprise/internal/parallel"
)

const (
	// sampleShare is the positions that one task samples.
	sampleShare = 1 << 18
	// tileRuns is how many runs are sampled at once, within the first-level cache.
	tileRuns = 4096
)

// gramSymbols returns the length of the grams among which minimizers are chosen.
func (t *Text) gramSymbols() int { return kernel.GramBytes >> t.shift }

// sample adds to anchors the minimizer of every run of width grams: the last one of
// least hash. The choice depends on content alone, so all copies of a fragment of
// width+gramSymbols-1 symbols have an anchor at one offset, which is below width.
func (t *Text) sample(ctx context.Context, anchors *positionSet, width int) error {
	t.env.Progress("sampling", 0, 0)
	segments, reach := t.segments.Items, width+t.gramSymbols()-1
	samplers := make([]*sampler, t.env.Threads)
	return parallel.For(ctx, len(samplers), t.size/sampleShare+1, func(worker, task int) error {
		if samplers[worker] == nil {
			samplers[worker] = new(sampler)
		}
		share := span{task * sampleShare, (task + 1) * sampleShare}
		for i := t.segmentAfter(share.start); i < len(segments) && segments[i].start < share.end; i++ {
			end := min(share.end, segments[i].end-reach+1)
			for start := max(share.start, segments[i].start); start < end; start += tileRuns {
				anchors.add(samplers[worker].minimizers(t, span{start, min(start+tileRuns, end)}, width))
			}
		}
		return nil
	})
}

type sampler struct {
	keys  [1<<kernel.IndexBits + kernel.Slack]uint32
	marks [1 << kernel.IndexBits / 64]uint64
	low   []int
	found []int
}

// minimizers returns, ascending, those of the runs that start in a span.
func (s *sampler) minimizers(t *Text, runs span, width int) []int {
	keys := s.keys[:runs.end-runs.start+width-1]
	kernel.GramKeys(keys, t.data.Items[runs.start<<t.shift:], t.shift)
	if width < minWideRun || !s.amongLowKeys(keys, width) {
		s.amongAllKeys(keys, width)
	}
	for i := range s.found {
		s.found[i] += runs.start
	}
	return s.found
}

func (s *sampler) amongAllKeys(keys []uint32, width int) {
	keys, s.found = kernel.SlidingMin(keys, width), s.found[:0]
	for word, ends := range kernel.RunEnds(s.marks[:], keys) {
		for ; ends != 0; ends &= ends - 1 {
			s.found = append(s.found, int(^keys[word*64+bits.TrailingZeros64(ends)]&(1<<kernel.IndexBits-1)))
		}
	}
}

const (
	// minWideRun is the width from which amongLowKeys is worth trying; at 1024 it takes a sixth off a whole search.
	minWideRun = 512
	// lowKeysPerRun makes a run without any rare.
	lowKeysPerRun = 8
)

// amongLowKeys gives the result of amongAllKeys from the few lowest keys alone. It
// reports false if some run has none of them, or if they are not few.
func (s *sampler) amongLowKeys(keys []uint32, width int) bool {
	low, last := s.low[:0], -1
	for word, marks := range kernel.MarkAtMost(s.marks[:], keys, math.MaxUint32/uint32(width)*lowKeysPerRun) {
		for ; marks != 0; marks &= marks - 1 {
			at := word*64 + bits.TrailingZeros64(marks)
			if at-last > width || len(low) > len(keys)/16 {
				return false
			}
			low, last = append(low, at), at
		}
	}
	if s.low, s.found = low, s.found[:0]; len(keys)-last > width {
		return false
	}
	// A key is a minimizer if a whole run fits between the lower keys on either side of it.
	for i, at := range low {
		before, after := -1, len(keys)
		for j := i - 1; j >= 0 && at-low[j] < width; j-- {
			if keys[low[j]] < keys[at] {
				before = low[j]
				break
			}
		}
		for j := i + 1; j < len(low) && low[j]-at < width; j++ {
			if keys[low[j]] < keys[at] {
				after = low[j]
				break
			}
		}
		if after-before > width {
			s.found = append(s.found, at)
		}
	}
	return true
}
