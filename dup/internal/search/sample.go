package search

import (
	"context"
	"errors"
	"iter"
	"math"
	"math/bits"
	"sort"
	"sync/atomic"

	"github.com/reprise/reprise/dup/internal/fulltext"
	"github.com/reprise/reprise/internal/kernel"
	"github.com/reprise/reprise/internal/parallel"
)

const (
	// sampleShare is the positions that one task samples.
	sampleShare = 64 * blockPositions
	// tileWindows is how many windows are sampled at once, within the first-level cache.
	tileWindows = 4096
	// maxBaseGram is the most bases that kernel.BaseKeys takes.
	maxBaseGram = 12
)

// A scheme gives each window an anchor: of its first width grams, the last one of
// least hash. The choice depends on content alone, so equal windows have their anchors
// at one offset, and neighbouring windows mostly share theirs.
type scheme struct{ width, gram int }

// reach returns how many symbols decide an anchor.
func (s scheme) reach() int { return s.width + s.gram - 1 }

// shortGram returns the length of the grams that cost least to hash.
func shortGram(p fulltext.Packing) int {
	return kernel.GramBytes >> (max(p, fulltext.BytePacking) - fulltext.BytePacking)
}

// tiles yields, in short spans, those of some starts whose window of that length lies
// within a segment and that are in none of the holes.
func (t *Text) tiles(starts span, length int, holes []hole) iter.Seq[span] {
	return func(yield func(span) bool) {
		holes := holes[sort.Search(len(holes), func(i int) bool { return holes[i].End > starts.Start }):]
		for _, segment := range t.Segments.Items[t.SegmentAfter(min(starts.Start, t.Size)):] {
			if segment.Start >= starts.End {
				return
			}
			end := min(starts.End, segment.End-length+1)
			for start := max(starts.Start, segment.Start); start < end; {
				tile := span{Start: start, End: min(start+tileWindows, end)}
				start = tile.End
				if len(holes) > 0 && holes[0].Start < tile.End {
					tile.End, start, holes = holes[0].Start, holes[0].End, holes[1:]
				}
				if tile.Length() > 0 && !yield(tile) {
					return
				}
			}
		}
	}
}

var errCrowded = errors.New("too many anchors")

// sample sets anchors to those of all windows outside the holes. It gives up with
// errCrowded once there are more than most.
func (t *Text) sample(ctx context.Context, anchors *positionSet, how scheme, holes []hole, most int) error {
	t.Env.Progress("sampling", 0, 0)
	anchors.clear()
	type sampling struct {
		sampler
		builder setBuilder
	}
	var count atomic.Int64
	workers := make([]*sampling, t.Env.Threads)
	return parallel.For(ctx, len(workers), t.Size/sampleShare+1, func(worker, task int) error {
		if workers[worker] == nil {
			workers[worker] = &sampling{builder: setBuilder{set: anchors}}
		}
		w, share, found := workers[worker], span{Start: task * sampleShare, End: (task + 1) * sampleShare}, 0
		for tile := range t.tiles(span{Start: max(share.Start-how.width, 0), End: share.End}, how.reach(), holes) {
			for _, anchor := range w.anchors(&t.Packed, tile, how) {
				if anchor >= share.Start && anchor < share.End {
					w.builder.addBits(anchor/64, 1<<(anchor%64))
					found++
				}
			}
		}
		if count.Add(int64(found)) > int64(most) {
			return errCrowded
		}
		return w.builder.commit()
	})
}

type sampler struct {
	keys  [1<<kernel.IndexBits + kernel.Slack]uint32
	marks [1 << kernel.IndexBits / 64]uint64
	low   []int
	found []int
}

// gramKeys returns the keys of all grams that a tile's windows choose among, and the
// position of the first. For bases that is up to three before the tile.
func (s *sampler) gramKeys(text *fulltext.Packed, tile span, how scheme) (keys []uint32, origin int) {
	origin = tile.Start
	var gram int
	if text.Packing == fulltext.BasePacking {
		origin, gram = origin&^3, min(how.gram, maxBaseGram)
		keys = s.keys[:tile.End-origin+how.reach()-gram]
		kernel.BaseKeys(keys, text.Data[origin/4:], gram)
	} else {
		shift := uint(text.Packing - fulltext.BytePacking)
		gram = kernel.GramBytes >> shift
		keys = s.keys[:tile.Length()+how.reach()-gram]
		kernel.GramKeys(keys, text.Data[origin<<shift:], shift)
	}
	for ; gram < how.gram; gram *= 2 {
		keys = kernel.JoinKeys(keys, min(gram, how.gram-gram))
	}
	return keys, origin
}

func indexOfKey(key uint32) int { return int(^key & (1<<kernel.IndexBits - 1)) }

// anchors returns, ascending, those of a tile's windows.
func (s *sampler) anchors(text *fulltext.Packed, tile span, how scheme) []int {
	keys, origin := s.gramKeys(text, tile, how)
	keys = keys[tile.Start-origin:]
	if how.width >= minWideRun && s.amongLowKeys(keys, how.width) {
		origin = tile.Start
	} else {
		s.amongAllKeys(keys, how.width)
	}
	for i := range s.found {
		s.found[i] += origin
	}
	return s.found
}

func (s *sampler) amongAllKeys(keys []uint32, width int) {
	keys, s.found = kernel.SlidingMin(keys, width), s.found[:0]
	for word, ends := range kernel.RunEnds(s.marks[:], keys) {
		for ; ends != 0; ends &= ends - 1 {
			s.found = append(s.found, indexOfKey(keys[word*64+bits.TrailingZeros64(ends)]))
		}
	}
}

// appendPieces divides a tile's windows among their anchors. The items get no keys.
func (s *sampler) appendPieces(items []item, text *fulltext.Packed, tile span, how scheme) []item {
	if how.width == 1 {
		for start := tile.Start; start < tile.End; start++ {
			items = append(items, item{position: int(newPiece(start, 0, 0))})
		}
		return items
	}
	keys, origin := s.gramKeys(text, tile, how)
	keys = kernel.SlidingMin(keys[tile.Start-origin:], how.width)
	first := tile.Start
	for word, ends := range kernel.RunEnds(s.marks[:], keys) {
		for ; ends != 0; ends &= ends - 1 {
			index := word*64 + bits.TrailingZeros64(ends)
			anchor, last := origin+indexOfKey(keys[index]), tile.Start+index
			items = append(items, item{position: int(newPiece(anchor, anchor-last, anchor-first))})
			first = last + 1
		}
	}
	return items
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
