package search

import (
	"iter"
	"math/bits"
	"sync/atomic"

	"github.com/reprise/reprise/internal/kernel"
	"github.com/reprise/reprise/internal/memory"
)

// A bitmap has a bit for each position of the forward strand.
type bitmap struct{ words memory.Array[uint64] }

func (t *Text) newBitmap() (*bitmap, error) {
	b := &bitmap{memory.NewArray[uint64](t.env.Budget)}
	return b, b.words.Resize(t.forward/64 + 2)
}

func (b *bitmap) free() { b.words.Free() }

// prefetch takes a position on either strand.
func (b *bitmap) prefetch(position int) {
	kernel.Prefetch(b.words.Items[min(position>>6, len(b.words.Items)-1):][:1])
}

// addBits adds position+i for each bit i of mask. It is safe for concurrent use.
func (b *bitmap) addBits(position int, mask uint64) {
	if position < 0 {
		position, mask = 0, mask>>-position
	}
	if low := mask << (position & 63); low != 0 {
		atomic.OrUint64(&b.words.Items[position>>6], low)
	}
	if high := mask >> 1 >> (63 - position&63); high != 0 {
		atomic.OrUint64(&b.words.Items[position>>6+1], high)
	}
}

func (b *bitmap) addSpan(positions span) {
	for word, mask := range positions.masks() {
		b.words.Items[word] |= mask
	}
}

func (b *bitmap) countIn(positions span) (count int) {
	for word, mask := range positions.masks() {
		count += bits.OnesCount64(b.words.Items[word] & mask)
	}
	return count
}

// spans yields the longest spans of set positions, ascending.
func (b *bitmap) spans() iter.Seq[span] {
	return func(yield func(span) bool) {
		var inside uint64 // the bit before the present word
		start := 0
		for index, word := range b.words.Items {
			for edges := word ^ (word<<1 | inside); edges != 0; edges &= edges - 1 {
				edge := bits.TrailingZeros64(edges)
				if word>>edge&1 != 0 {
					start = index*64 + edge
				} else if !yield(span{start, index*64 + edge}) {
					return
				}
			}
			inside = word >> 63
		}
	}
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
