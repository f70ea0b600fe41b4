package inflate

import (
	"bufio"
	"bytes"
	"compress/flate"
	"errors"
	"io"
	"math/rand/v2"
	"testing"

	other "github.com/klauspost/compress/flate"
	"github.com/stretchr/testify/require"
)

// eachLoop runs a check with each fast loop that the machine has.
var eachLoop = func(check func()) { check() }

const guardBytes, guard = 512, 0xa5

// inflate returns what a stream holds and the bytes after it. It fails the test if
// anything is written around the window.
func inflate(t testing.TB, packed []byte, bufferBytes int) (data, rest []byte, err error) {
	guards := bytes.Repeat([]byte{guard}, guardBytes)
	guarded := bytes.Repeat([]byte{guard}, 2*guardBytes+historyBytes+chunkBytes+outputMargin)
	d := &Decoder{fastState: fastState{window: guarded[guardBytes : len(guarded)-guardBytes]}}
	source := bufio.NewReaderSize(bytes.NewReader(packed), bufferBytes)
	for d.Reset(source); err == nil; {
		var chunk []byte
		chunk, err = d.Next()
		data = append(data, chunk...)
		require.True(t, len(chunk) > 0 || err != nil, "no progress")
		require.LessOrEqual(t, d.read, len(d.input))
	}
	require.Equal(t, guards, guarded[:guardBytes])
	require.Equal(t, guards, guarded[len(guarded)-guardBytes:])
	if !errors.Is(err, io.EOF) {
		return data, nil, err
	}
	rest, err = io.ReadAll(source)
	return data, rest, err
}

func deflate(t testing.TB, data []byte, level int) []byte {
	var packed bytes.Buffer
	w, err := flate.NewWriter(&packed, level)
	require.NoError(t, err)
	_, err = w.Write(data)
	require.NoError(t, errors.Join(err, w.Close()))
	return packed.Bytes()
}

// sampleData mixes letters of very different frequencies with copies from near and far.
func sampleData(random *rand.Rand, size int) (data []byte) {
	letters := 1 + random.IntN(8)
	for len(data) < size {
		if random.IntN(6) > 0 || len(data) == 0 {
			data = append(data, byte(random.IntN(1<<random.IntN(letters+1))))
			continue
		}
		distance := 1 + random.IntN(min(len(data), 1<<random.IntN(16)))
		for range random.IntN(1 << random.IntN(10)) {
			data = append(data, data[len(data)-distance])
		}
	}
	return data
}

func TestEveryLevelComesBackAndLeavesWhatFollows(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for round := range 120 {
		want := sampleData(random, random.IntN(1<<random.IntN(20)))
		packed := append(deflate(t, want, round%12-2), "next"...)
		eachLoop(func() {
			data, rest, err := inflate(t, packed, 2*inputMargin+random.IntN(1<<random.IntN(17)))
			require.NoError(t, err)
			require.True(t, bytes.Equal(want, data), "round %d", round)
			require.Equal(t, "next", string(rest))
		})
	}
}

func TestEveryCutIsTruncated(t *testing.T) {
	for _, level := range []int{flate.NoCompression, flate.DefaultCompression} {
		packed := deflate(t, sampleData(rand.New(rand.NewPCG(3, 4)), 600), level)
		for size := range packed {
			_, _, err := inflate(t, packed[:size], 4096)
			require.ErrorIs(t, err, io.ErrUnexpectedEOF, size)
		}
	}
}

func requireAgreement(t *testing.T, packed []byte) {
	want, wantErr := io.ReadAll(flate.NewReader(bytes.NewReader(packed)))
	second, secondErr := io.ReadAll(other.NewReader(bytes.NewReader(packed)))
	eachLoop(func() {
		data, _, err := inflate(t, packed, 4096)
		require.Equal(t, wantErr == nil, err == nil, "compress/flate: %v; ours: %v", wantErr, err)
		if err == nil {
			require.True(t, bytes.Equal(want, data))
			require.True(t, secondErr != nil || bytes.Equal(second, data))
		}
	})
}

func TestDamagedStreamsFareAsInTheLibraries(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for range 40 {
		packed := deflate(t, sampleData(random, 5000), 6)
		for range 25 {
			damaged := bytes.Clone(packed)
			damaged[random.IntN(min(len(damaged), 1<<random.IntN(12)))] ^= 1 << random.IntN(8)
			requireAgreement(t, damaged)
		}
	}
}

func FuzzAgreesWithTheLibraries(f *testing.F) {
	random := rand.New(rand.NewPCG(7, 8))
	for level := range 12 {
		f.Add(deflate(f, sampleData(random, 40<<(level%8)), level-2))
	}
	f.Fuzz(requireAgreement)
}
