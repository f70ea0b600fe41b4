package fulltext

import (
	"iter"
	"math/bits"
	"sync/atomic"

	"github.com/reprise/reprise/internal/kernel"
	"github.com/reprise/reprise/internal/memory"
)

// A Bitmap has a bit for each position of the forward strand.
type Bitmap struct{ words memory.Array[uint64] }

// NewBitmap returns an empty one for the forward strand.
func (t *Text) NewBitmap() (*Bitmap, error) {
	b := &Bitmap{memory.NewArray[uint64](t.Env.Budget)}
	return b, b.words.Resize(t.Forward/64 + 2)
}

// Free releases its memory.
func (b *Bitmap) Free() { b.words.Free() }

// Prefetch takes a position on either strand.
func (b *Bitmap) Prefetch(position int) {
	kernel.Prefetch(b.words.Items[min(position>>6, len(b.words.Items)-1):][:1])
}

// AddBits adds position+i for each bit i of mask. It is safe for concurrent use.
func (b *Bitmap) AddBits(position int, mask uint64) {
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

// AddSpan sets the bits of some positions.
func (b *Bitmap) AddSpan(positions Span) {
	for word, mask := range positions.Masks() {
		b.words.Items[word] |= mask
	}
}

// CountIn returns how many of some positions are set.
func (b *Bitmap) CountIn(positions Span) (count int) {
	for word, mask := range positions.Masks() {
		count += bits.OnesCount64(b.words.Items[word] & mask)
	}
	return count
}

// Spans yields the longest spans of set positions, ascending.
func (b *Bitmap) Spans() iter.Seq[Span] {
	return func(yield func(Span) bool) {
		var inside uint64 // the bit before the present word
		start := 0
		for index, word := range b.words.Items {
			for edges := word ^ (word<<1 | inside); edges != 0; edges &= edges - 1 {
				edge := bits.TrailingZeros64(edges)
				if word>>edge&1 != 0 {
					start = index*64 + edge
				} else if !yield(Span{start, index*64 + edge}) {
					return
				}
			}
			inside = word >> 63
		}
	}
}

// Masks yields each bitmap word that the span touches, with its bits there.
func (s Span) Masks() iter.Seq2[int, uint64] {
	return func(yield func(int, uint64) bool) {
		for start := s.Start; start < s.End; start = start | 63 + 1 {
			mask := ^uint64(0) << (start & 63)
			if s.End <= start|63 {
				mask &= 1<<(s.End&63) - 1
			}
			if !yield(start>>6, mask) {
				return
			}
		}
	}
}

// AddSpanConcurrently is AddSpan for several goroutines.
func (b *Bitmap) AddSpanConcurrently(positions Span) {
	for word, mask := range positions.Masks() {
		atomic.OrUint64(&b.words.Items[word], mask)
	}
}

// Has reports whether a position is set.
func (b *Bitmap) Has(position int) bool { return b.words.Items[position>>6]>>(position&63)&1 != 0 }

// Set makes it equal to another of the same text.
func (b *Bitmap) Set(other *Bitmap) { copy(b.words.Items, other.words.Items) }
