package search

import (
	"context"
	"encoding/binary"

	"github.com/reprise/reprise/internal/parallel"
)

const (
	// gramBytes is the size of the grams among which minimizers are chosen.
	gramBytes = 8
	// sampleShare is the positions that one task samples.
	sampleShare = 1 << 20
)

// gramSymbols returns the length of a sampled gram.
func (t *Text) gramSymbols() int { return gramBytes >> t.shift }

// sample adds to anchors the minimizer of every run of width grams: the last one of
// least hash. The choice depends on content alone, so all copies of a fragment of
// width+gramSymbols-1 symbols have an anchor at one offset, which is below width.
func (t *Text) sample(ctx context.Context, anchors *positionSet, width int) error {
	t.env.Progress("sampling", 0, 0)
	segments, reach := t.segments.Items, width+t.gramSymbols()-1
	return parallel.For(ctx, t.env.Threads, t.size/sampleShare+1, func(_, task int) error {
		share := span{task * sampleShare, (task + 1) * sampleShare}
		grams := grams{t.data.Items[:cap(t.data.Items)], t.shift}
		found := make([]int, 0, 1024)
		for i := t.segmentAfter(share.start); i < len(segments) && segments[i].start < share.end; i++ {
			first, last := max(share.start, segments[i].start), min(share.end-1, segments[i].end-reach)
			if first > last {
				continue
			}
			end := last + width // of the grams in this share's runs
			for anchor, least := grams.least(first, first+width); ; {
				if found = append(found, anchor); len(found) == cap(found) {
					anchors.add(found)
					found = found[:0]
				}
				expiry := min(anchor+width+1, end)
				if next, hash := grams.firstAtMost(anchor+1, expiry, least); next < expiry {
					anchor, least = next, hash
				} else if anchor+width < end {
					anchor, least = grams.least(anchor+1, expiry)
				} else {
					break
				}
			}
		}
		anchors.add(found)
		return nil
	})
}

type grams struct {
	data  []byte
	shift uint
}

func gramHash(data []byte) uint64 {
	return (binary.LittleEndian.Uint64(data) ^ 0x2545f4914f6cdd1d) * 0x9e3779b97f4a7c15
}

// firstAtMost returns the first gram in [from, to) whose hash is at most limit, or to.
func (g grams) firstAtMost(from, to int, limit uint64) (position int, hash uint64) {
	for ; from < to; from++ {
		offset := from << (g.shift & 3)
		if hash = gramHash(g.data[offset : offset+gramBytes]); hash <= limit {
			break
		}
	}
	return from, hash
}

// least returns the last gram of least hash in [from, to).
func (g grams) least(from, to int) (position int, least uint64) {
	least = ^uint64(0)
	for ; from < to; from++ {
		offset := from << (g.shift & 3)
		if hash := gramHash(g.data[offset : offset+gramBytes]); hash <= least {
			position, least = from, hash
		}
	}
	return position, least
}
