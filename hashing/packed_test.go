package hashing

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestPackedIndexEqualsTheSumOfItsSymbols(t *testing.T) {
	random, h := rand.New(rand.NewPCG(1, 2)), NewSeeded(3)
	packed := make([]byte, 3*stride*minStridesPerThread+5)
	var symbols []byte
	for i := range packed {
		packed[i] = byte(random.Uint32())
		symbols = append(symbols, unpack(packed[i])[:]...)
	}
	index := h.NewPackedIndex(packed, 3)
	require.Equal(t, h.Sum(symbols), index.Sum(0, len(symbols)))
	for range 300 {
		start := random.IntN(len(symbols))
		end := min(start+random.IntN(1<<random.IntN(18)), len(symbols))
		require.Equal(t, h.Sum(symbols[start:end]), index.Sum(start, end))
	}
}
