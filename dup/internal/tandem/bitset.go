package tandem

import (
	"iter"
	"math"
	"math/bits"
	"slices"
)

// A bitset has a bit for each base of a window, and a spare word at its end.
type bitset []uint64

func (b bitset) cleared(size int) bitset { return zeroed(b, size/64+2) }

// zeroed returns a slice of zeros, in the room of an old one.
func zeroed[T any](old []T, size int) []T {
	items := slices.Grow(old[:0], size)[:size]
	clear(items)
	return items
}

// from returns the 64 bits from a position on.
func (b bitset) from(at int) uint64 { return b[at>>6]>>(at&63) | b[at>>6+1]<<1<<(63-at&63) }

func (b bitset) add(s span) {
	for word, mask := range s.Masks() {
		b[word] |= mask
	}
}

func (b bitset) countIn(s span) (count int) {
	for word, mask := range s.Masks() {
		count += bits.OnesCount64(b[word] & mask)
	}
	return count
}

// gapsIn yields the longest stretches of a span that have no bit set.
func (b bitset) gapsIn(s span) iter.Seq[span] {
	// skip returns the first position from one on whose bit is not that of a word of equal bits.
	skip := func(at int, equal uint64) int {
		for at < s.End && b.from(at) == equal {
			at += 64
		}
		if at < s.End {
			at += bits.TrailingZeros64(b.from(at) ^ equal)
		}
		return min(at, s.End)
	}
	return func(yield func(span) bool) {
		for start := skip(s.Start, math.MaxUint64); start < s.End; {
			end := skip(start, 0)
			if !yield(span{Start: start, End: end}) {
				return
			}
			start = skip(end, math.MaxUint64)
		}
	}
}
