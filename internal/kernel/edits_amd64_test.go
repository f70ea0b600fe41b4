//go:build !purego

package kernel

import (
	"math/rand/v2"
	"testing"
)

func TestMarkEnds(t *testing.T) {
	requireSame(t, func(random *rand.Rand, n int) []uint64 {
		if n%100 == 0 {
			n *= 50 // several chunks
		}
		var pattern EditPattern
		symbols := letters(random, 1+random.IntN(EditWord), "AC", 50)
		pattern.Reset(len(symbols))
		for offset, c := range symbols {
			pattern.Allow(offset, c)
		}
		marks := make([]uint64, n/64+1)
		pattern.MarkEnds(marks, letters(random, n, "AC", 50), random.IntN(len(symbols)/3+1))
		return marks
	})
}
