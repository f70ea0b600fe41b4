package search

import (
	"iter"
	"math/bits"
	"sync/atomic"

	"github.com/reprise/reprise/internal/memory"
)

// blockPositions is how many positions one word of a summary stands for.
const blockPositions = 64 * 64

// A positionSet is a bitmap with a summary of its non-zero words, so a set that
// pruning has nearly emptied is as quick to walk as a list.
type positionSet struct {
	words, summary memory.Array[uint64]
}

func (t *Text) newPositionSet() (*positionSet, error) {
	s := &positionSet{memory.NewArray[uint64](t.env.Budget), memory.NewArray[uint64](t.env.Budget)}
	blocks := t.size/blockPositions + 1
	if err := s.summary.Resize(blocks); err != nil {
		return nil, err
	}
	if err := s.words.Resize(64 * blocks); err != nil {
		s.free()
		return nil, err
	}
	return s, nil
}

func (s *positionSet) free() {
	s.words.Free()
	s.summary.Free()
}

func (s *positionSet) clear() {
	for block, used := range s.summary.Items {
		for ; used != 0; used &= used - 1 {
			s.words.Items[block*64+bits.TrailingZeros64(used)] = 0
		}
	}
	clear(s.summary.Items)
}

// addBits, add and addSpan are safe for concurrent use.
func (s *positionSet) addBits(word int, mask uint64) {
	atomic.OrUint64(&s.words.Items[word], mask)
	if summary, bit := &s.summary.Items[word/64], uint64(1)<<(word%64); atomic.LoadUint64(summary)&bit == 0 {
		atomic.OrUint64(summary, bit)
	}
}

func (s *positionSet) add(ascending []int) {
	for i := 0; i < len(ascending); {
		word, mask := ascending[i]>>6, uint64(0)
		for ; i < len(ascending) && ascending[i]>>6 == word; i++ {
			mask |= 1 << (ascending[i] & 63)
		}
		s.addBits(word, mask)
	}
}

func (s *positionSet) addSpan(positions span) {
	for word, mask := range positions.masks() {
		s.addBits(word, mask)
	}
}

func (s *positionSet) countIn(positions span) (count int) {
	for word, mask := range positions.masks() {
		count += bits.OnesCount64(s.words.Items[word] & mask)
	}
	return count
}

// masks yields each bitmap word that the span touches, with its bits there.
func (s span) masks() iter.Seq2[int, uint64] {
	return func(yield func(int, uint64) bool) {
		for start := s.start; start < s.end; start = start | 63 + 1 {
			mask := ^uint64(0) << (start & 63)
			if s.end <= start|63 {
				mask &= 1<<(s.end&63) - 1
			}
			if !yield(start>>6, mask) {
				return
			}
		}
	}
}

func (s *positionSet) blocks() span { return span{0, len(s.summary.Items)} }

// countInBlock returns the positions in a block, and the runs that they form there.
func (s *positionSet) countInBlock(block int) (count, runs int) {
	for used := s.summary.Items[block]; used != 0; used &= used - 1 {
		index := bits.TrailingZeros64(used)
		word := s.words.Items[block*64+index]
		before := word << 1
		if index > 0 {
			before |= s.words.Items[block*64+index-1] >> 63
		}
		count, runs = count+bits.OnesCount64(word), runs+bits.OnesCount64(word&^before)
	}
	return count, runs
}

// within yields the positions in a span of blocks, ascending.
func (s *positionSet) within(blocks span) iter.Seq[int] {
	return func(yield func(int) bool) {
		for block := blocks.start; block < blocks.end; block++ {
			for used := s.summary.Items[block]; used != 0; used &= used - 1 {
				word := block*64 + bits.TrailingZeros64(used)
				for set := s.words.Items[word]; set != 0; set &= set - 1 {
					if !yield(word*64 + bits.TrailingZeros64(set)) {
						return
					}
				}
			}
		}
	}
}

// longestChain returns the greatest distance that steps of at most gap span within the set.
func (s *positionSet) longestChain(gap int) (longest int) {
	first, last := 0, -gap-1
	for position := range s.within(s.blocks()) {
		if position-last > gap {
			first = position
		}
		last, longest = position, max(longest, position-first)
	}
	return longest
}

// addWidened adds each position of anchors and the reach positions before it.
func (s *positionSet) addWidened(anchors *positionSet, reach int) {
	var open span
	for position := range anchors.within(anchors.blocks()) {
		if position-reach > open.end {
			s.addSpan(open)
			open.start = position - reach
		}
		open.end = position + 1
	}
	s.addSpan(open)
}
