//go:build !purego

package tablefile

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/reprise/reprise/dup/internal/minimizer"
)

func TestAssemblyDecodesAnyBitsAsThePortableCodeDoes(t *testing.T) {
	random, rows := rand.New(rand.NewPCG(1, 2)), 0
	for range 3000 {
		data := make([]byte, random.IntN(600))
		for i := range data {
			data[i] = byte(random.Uint32() & random.Uint32() >> random.IntN(30))
		}
		fast := packedDecoder{bitReader{data, random.UintN(80)}, 1 + random.IntN(minimizer.WordBases), random.UintN(64), random.Uint64()}
		portable, size := fast, random.IntN(minimizer.BatchKmers+1)
		got := minimizer.Batch{Size: random.IntN(size + 1)}
		want := got
		rows -= got.Size
		fast.usualRows(&got, size)
		portable.usualRowsPortable(&want, size)
		require.Equal(t, portable, fast)
		require.True(t, want == got)
		rows += got.Size
	}
	require.Greater(t, rows, 10_000)
}
