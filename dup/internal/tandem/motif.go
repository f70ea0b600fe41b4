package tandem

import (
	"bytes"
	"slices"

	"github.com/reprise/reprise/dup/internal/stream"
)

// Motif returns the least rotation of a block of bases on either strand, and whether that is the reverse one.
// A block that reads the same on both, such as AT, counts as forward.
func Motif(block []byte) (motif []byte, reverse bool) {
	forward, backward := leastRotation(block), leastRotation(reverseComplement(block))
	if bytes.Compare(backward, forward) < 0 {
		return backward, true
	}
	return forward, false
}

// reverseComplement gives a base for an N, where align.OtherStrand would put that N into a consensus.
func reverseComplement(bases []byte) []byte {
	other := make([]byte, len(bases))
	stream.ReverseComplement(other, bases)
	return other
}

// rotated returns a copy of a block that starts at a column.
func rotated(block []byte, column int) []byte { return slices.Concat(block[column:], block[:column]) }

// leastRotation takes linear time. It keeps two starts in the race. When one loses after some equal bases,
// so does every start among those bases.
func leastRotation(block []byte) []byte {
	size, twice := len(block), slices.Concat(block, block)
	first, second := 0, 1
	for same := 0; second < size && same < size; {
		switch a, b := twice[first+same], twice[second+same]; {
		case a == b:
			same++
		case a < b:
			second, same = second+same+1, 0
		default:
			first = max(first+same+1, second)
			second, same = first+1, 0
		}
	}
	return rotated(block, min(first, size))
}
