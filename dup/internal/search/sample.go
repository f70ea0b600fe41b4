package search

import (
	"context"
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
	ends  [tileRuns / 64]uint64
	found []int
}

// minimizers returns, ascending, those of the runs that start in a span.
func (s *sampler) minimizers(t *Text, runs span, width int) []int {
	keys := s.keys[:runs.end-runs.start+width-1]
	kernel.GramKeys(keys, t.data.Items[runs.start<<t.shift:], t.shift)
	keys, s.found = kernel.SlidingMin(keys, width), s.found[:0]
	for word, ends := range kernel.RunEnds(s.ends[:], keys) {
		for ; ends != 0; ends &= ends - 1 {
			key := keys[word*64+bits.TrailingZeros64(ends)]
			s.found = append(s.found, runs.start+int(^key&(1<<kernel.IndexBits-1)))
		}
	}
	return s.found
}
