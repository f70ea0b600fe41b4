package lzma2

import (
	"bytes"
	"io"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/ulikunitz/xz/lzma"
)

const window = 4096

// sample has noise, runs, and copies from near, far and the same distances again.
func sample(random *rand.Rand, size int) (data []byte) {
	distances := []int{1, 2, 31, 32, 33, 700, window - 1, window}
	for len(data) < size {
		for range random.IntN(1 << random.IntN(8)) {
			data = append(data, byte(random.IntN(1+size%256)))
		}
		distance := distances[random.IntN(len(distances))]
		for n := random.IntN(1 << random.IntN(10)); n > 0 && distance <= len(data); n-- {
			data = append(data, data[len(data)-distance])
		}
	}
	return data
}

// pack ends a chunk after each part.
func pack(t testing.TB, properties lzma.Properties, parts ...[]byte) []byte {
	var packed bytes.Buffer
	w, err := lzma.Writer2Config{Properties: &properties, DictCap: window}.NewWriter2(&packed)
	require.NoError(t, err)
	for _, part := range parts {
		_, err = w.Write(part)
		require.NoError(t, err)
		require.NoError(t, w.Flush())
	}
	require.NoError(t, w.Close())
	return packed.Bytes()
}

func TestUnpacksWhatTheLibraryPacksAndNoCutOfIt(t *testing.T) {
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(seed, 1))
		noise := make([]byte, random.IntN(3000))
		_, _ = rand.NewChaCha8([32]byte{byte(seed)}).Read(noise)
		parts := [][]byte{sample(random, random.IntN(30_000)), noise, sample(random, random.IntN(9000))}
		contextBits := random.IntN(5)
		packed := pack(t, lzma.Properties{LC: contextBits, LP: random.IntN(5 - contextBits), PB: random.IntN(5)}, parts...)
		data, err := io.ReadAll(NewReader(bytes.NewReader(packed), window))
		require.NoError(t, err, seed)
		require.True(t, bytes.Equal(bytes.Join(parts, nil), data), seed)
		_, err = io.ReadAll(NewReader(bytes.NewReader(packed[:random.IntN(len(packed))]), window))
		require.ErrorIs(t, err, io.ErrUnexpectedEOF, seed)
	}
}

func FuzzWhatPassesIsWhatTheLibraryReads(f *testing.F) {
	for seed := range uint64(6) {
		random := rand.New(rand.NewPCG(seed, 2))
		f.Add(pack(f, lzma.Properties{LC: 3, PB: 2}, sample(random, 50<<seed), []byte("x"), sample(random, 3000)))
	}
	f.Fuzz(func(t *testing.T, packed []byte) {
		data, err := io.ReadAll(NewReader(bytes.NewReader(packed), window))
		if err != nil {
			return
		}
		library, err := lzma.Reader2Config{DictCap: window}.NewReader2(bytes.NewReader(packed))
		require.NoError(t, err)
		want, err := io.ReadAll(library)
		require.NoError(t, err)
		require.True(t, bytes.Equal(want, data))
	})
}
