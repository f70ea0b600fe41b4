//go:build !purego

package gram

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestAssemblyDecodesAnyBitsAsThePortableCodeDoes(t *testing.T) {
	random, rows := rand.New(rand.NewPCG(1, 2)), 0
	for range 3000 {
		data := make([]byte, random.IntN(600))
		for i := range data {
			data[i] = byte(random.Uint32() & random.Uint32() >> random.IntN(30))
		}
		fast := packedDecoder{bitReader{data, random.UintN(80)}, 1 + random.IntN(wordBases), random.UintN(64), random.Uint64()}
		portable, size := fast, random.IntN(batchKmers+1)
		got := kmerBatch{size: random.IntN(size + 1)}
		want := got
		rows -= got.size
		fast.usualRows(&got, size)
		portable.usualRowsPortable(&want, size)
		require.Equal(t, portable, fast)
		require.True(t, want == got)
		rows += got.size
	}
	require.Greater(t, rows, 10_000)
}
