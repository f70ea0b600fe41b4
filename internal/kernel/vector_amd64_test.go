//go:build !purego

package kernel

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// requireSame runs a kernel with and without vector code at every short length.
func requireSame[Result any](t *testing.T, run func(random *rand.Rand, n int) Result) {
	if !useAVX2 {
		t.Skip("this processor has no AVX2")
	}
	defer func() { useAVX2 = true }()
	for n := 1; n < 400; n++ {
		useAVX2 = false
		want := run(rand.New(rand.NewPCG(1, uint64(n))), n)
		useAVX2 = true
		require.Equal(t, want, run(rand.New(rand.NewPCG(1, uint64(n))), n), "length %d", n)
	}
}

// letters draws from alphabet, with any byte at all once in oddEvery.
func letters(random *rand.Rand, n int, alphabet string, oddEvery int) []byte {
	data := make([]byte, n)
	for i := range data {
		data[i] = alphabet[random.IntN(len(alphabet))]
		if random.IntN(oddEvery) == 0 {
			data[i] = byte(random.Uint32())
		}
	}
	return data
}

func TestFoldBases(t *testing.T) {
	requireSame(t, func(random *rand.Rand, n int) []byte {
		data := letters(random, n, "ACGTUNacgtun", 2)
		FoldBases(data)
		return data
	})
}

func TestCopyBases(t *testing.T) {
	requireSame(t, func(random *rand.Rand, n int) [2][]byte {
		dst, src := make([]byte, n), letters(random, n, "ACGTUNacgtun\n", 100)
		written, read := CopyBases(dst, src)
		return [2][]byte{dst[:written], src[:read]}
	})
}

func TestPackBases(t *testing.T) {
	requireSame(t, func(random *rand.Rand, n int) []byte {
		dst := make([]byte, n/4+Slack)
		PackBases(dst, letters(random, n, "ACGT", 1<<30))
		return dst
	})
}

func TestMerHashes(t *testing.T) {
	requireSame(t, func(random *rand.Rand, n int) []uint32 {
		dst := make([]uint32, n, n+Slack)
		MerHashes(dst, letters(random, n/4+Slack, "x", 1)[:n/4], n%13)
		return dst
	})
}

func TestGramKeys(t *testing.T) {
	requireSame(t, func(random *rand.Rand, n int) []uint32 {
		dst := make([]uint32, n, n+Slack)
		GramKeys(dst, letters(random, 4*n+Slack, "x", 1), uint(n%3))
		return dst
	})
}

func randomValues(random *rand.Rand, n int, limit uint32) []uint32 {
	values := make([]uint32, n+Slack)
	for i := range values {
		values[i] = random.Uint32N(limit)
	}
	return values[:n]
}

func TestSlidingMin(t *testing.T) {
	requireSame(t, func(random *rand.Rand, n int) []uint32 {
		values, width := randomValues(random, n, 1<<32-1), 1+random.IntN(n)
		original := slices.Clone(values)
		least := SlidingMin(values, width)
		require.Len(t, least, n-width+1)
		for i, value := range least {
			require.Equal(t, slices.Min(original[i:i+width]), value)
		}
		return least
	})
}

func TestRunEnds(t *testing.T) {
	requireSame(t, func(random *rand.Rand, n int) []uint64 {
		return RunEnds(make([]uint64, 8), randomValues(random, n, 2))
	})
}

func TestMarkAtMost(t *testing.T) {
	requireSame(t, func(random *rand.Rand, n int) []uint64 {
		values := randomValues(random, n, 1<<32-1)
		return MarkAtMost(make([]uint64, 8), values, values[0])
	})
}

func TestSieve(t *testing.T) {
	requireSame(t, func(random *rand.Rand, n int) []uint64 {
		sieve, dst := Sieve{[4]uint32{0, 9, 2, 5}, [4]byte{'a', 'b', 'b', 'a'}}, make([]uint64, 8)
		sieve.Mark(dst, letters(random, n+9, "ab", 50), n)
		return dst
	})
}

func TestASCIISet(t *testing.T) {
	requireSame(t, func(random *rand.Rand, n int) []uint64 {
		set, dst := NewASCIISet("\x00a9\x7f"), make([]uint64, 8)
		set.Mark(dst, letters(random, n, "\x00a9\x7f\xe1", 2))
		return dst
	})
}

func TestBaseKeysAndTheirJoins(t *testing.T) {
	requireSame(t, func(random *rand.Rand, n int) [2][]uint32 {
		keys := make([]uint32, n, n+Slack)
		BaseKeys(keys, letters(random, n/4+Slack, "x", 1)[:n/4], 1+n%12)
		return [2][]uint32{append([]uint32{}, keys...), JoinKeys(keys, min(n, 1+n%20))}
	})
}

func TestVisiblePrefix(t *testing.T) {
	requireSame(t, func(random *rand.Rand, n int) int { return VisiblePrefix(letters(random, n, "!I~", 60)) })
}

func TestNextWave(t *testing.T) {
	requireSame(t, func(random *rand.Rand, n int) []int32 {
		a, b := append(letters(random, 1000, "AAAAC", 500), make([]byte, Slack)...), append(letters(random, 1000, "AAAAAAC", 500), slices.Repeat([]byte{1}, Slack)...)
		previous, next := make([]int32, n+Slack), make([]int32, n, n+Slack)
		for i := range previous {
			previous[i] = 200 + random.Int32N(300)
		}
		return append([]int32{int32(NextWave(next, previous, a, b, -n/2))}, next...)
	})
}

func TestMarkEchoes(t *testing.T) {
	requireSame(t, func(random *rand.Rand, n int) []byte {
		plane := func() []byte { return letters(random, 32*n, "\x00\x00\x00\x10", 8) }
		dst := make([]byte, n)
		MarkEchoes(dst, Planes{plane(), plane()}, Planes{plane(), plane()}, n%12)
		return dst
	})
}
