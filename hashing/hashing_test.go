package hashing

import (
	"math/big"
	"math/bits"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
)

func randomBytes(seed byte, n int) []byte {
	data := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{seed}).Read(data)
	return data
}

// polynomial evaluates the documented formula with big integers.
func polynomial(data []byte, base, prime uint64) uint64 {
	sum, b, p := new(big.Int), new(big.Int).SetUint64(base), new(big.Int).SetUint64(prime)
	for _, c := range data {
		sum.Mul(sum, b).Add(sum, big.NewInt(int64(c)+1)).Mod(sum, p)
	}
	return sum.Uint64()
}

func TestSumIsTheDocumentedPolynomial(t *testing.T) {
	for seed := range uint64(20) {
		h := NewSeeded(seed)
		require.NotEqual(t, h.first.prime, h.second.prime)
		require.Equal(t, 60, bits.Len64(h.first.prime))
		require.True(t, new(big.Int).SetUint64(h.first.prime).ProbablyPrime(0) && new(big.Int).SetUint64(h.second.prime).ProbablyPrime(0))
		base := h.times(Fingerprint{1, 1}, h.powers[1])
		for n := range 40 {
			data := randomBytes(byte(seed), n)
			want := Fingerprint{polynomial(data, base.first, h.first.prime), polynomial(data, base.second, h.second.prime)}
			require.Equal(t, want, h.Sum(data))
		}
	}
}

func TestRolledEqualsRecomputedAtEveryPosition(t *testing.T) {
	h, text := NewSeeded(1), randomBytes(1, 700)
	for _, length := range []int{1, 2, 7, 8, 9, 64, 255, 256, 699} {
		roller, window := h.NewRoller(length), h.Sum(text[:length])
		for i := 1; i+length <= len(text); i++ {
			window = roller.Roll(window, text[i-1], text[i+length-1])
			require.Equal(t, h.Sum(text[i:i+length]), window, "length %d at %d", length, i)
		}
	}
}

func TestIndexEqualsSumOnEverySubstring(t *testing.T) {
	h, text := NewSeeded(2), randomBytes(2, 300)
	index := h.NewIndex(text, 1)
	for start := range len(text) + 1 {
		for end := start; end <= len(text); end++ {
			if h.Sum(text[start:end]) != index.Sum(start, end) {
				t.Fatalf("[%d:%d] differs", start, end)
			}
		}
	}
}

func TestIndexIsTheSameOnAnyThreadCount(t *testing.T) {
	h, text := NewSeeded(3), randomBytes(3, 5*stride*minStridesPerThread+77)
	serial, index := h.NewIndex(text, 1), h.NewIndex(nil, 1)
	for _, threads := range []int{2, 3, 64} {
		index.Reset(text, threads)
		require.Equal(t, serial.prefixes, index.prefixes)
		require.Equal(t, h.Sum(text[5:]), index.Sum(5, len(text)))
	}
}

func TestSeedsDecideTheHash(t *testing.T) {
	data := []byte("reprise")
	first, again := NewSeeded(7).Sum(data), NewSeeded(7).Sum(data)
	require.Equal(t, first, again)
	require.NotEqual(t, first, NewSeeded(8).Sum(data))
	require.NotEqual(t, New().first, New().first)
}

func TestStringsThatDefeatSimplerHashesDiffer(t *testing.T) {
	h := NewSeeded(4)
	thueMorse, inverse := make([]byte, 1<<12), make([]byte, 1<<12)
	for i := range thueMorse {
		thueMorse[i] = byte(bits.OnesCount(uint(i)) & 1)
		inverse[i] = 1 - thueMorse[i]
	}
	require.NotEqual(t, h.Sum(thueMorse), h.Sum(inverse))
	require.NotEqual(t, h.Sum([]byte{0}), h.Sum([]byte{0, 0}))
}

func TestMisusePanics(t *testing.T) {
	require.Panics(t, func() { New().NewRoller(0) })
	require.Panics(t, func() { New().NewIndex(make([]byte, 4, 9), 1).Sum(0, 5) })
}

func TestQueriesDoNotAllocate(t *testing.T) {
	h, text := NewSeeded(5), randomBytes(5, 1000)
	index, roller := h.NewIndex(text, 1), h.NewRoller(10)
	require.Zero(t, testing.AllocsPerRun(10, func() { roller.Roll(index.Sum(3, 900), 1, 2) }))
}

func BenchmarkNewIndex(b *testing.B) {
	h, text := New(), randomBytes(6, 1<<20)
	b.SetBytes(int64(len(text)))
	for b.Loop() {
		h.NewIndex(text, 1)
	}
}
