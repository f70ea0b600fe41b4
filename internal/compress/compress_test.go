package compress

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/read"
)

func packed(t *testing.T, name string, data []byte, threads int) []byte {
	var out bytes.Buffer
	w, err := NewWriter(&out, name, Limits{threads, 1 << 30})
	require.NoError(t, err)
	_, err = w.Write(data)
	require.NoError(t, errors.Join(err, w.Close()))
	return out.Bytes()
}

func sample(size int) []byte {
	data := bytes.Repeat([]byte("a line\n"), size/7)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data[:len(data)/8]) // this part does not shrink
	return data
}

func TestEveryFormatComesBackAndIsTheSameOnAnyThreads(t *testing.T) {
	for _, name := range []string{"gzip", "zstd", "xz", "bzip2", "lzma"} {
		for _, data := range [][]byte{{}, sample(1_200_000)} {
			file := packed(t, name, data, 3)
			require.True(t, bytes.Equal(file, packed(t, name, data, 1)), name)
			options := read.Options{Preparation: read.Preparation{Unit: read.As(dup.Bytes)}, Format: read.Text}
			in, err := read.OpenFiles(t.Context(), options, read.FromReader(name, bytes.NewReader(file)))
			require.NoError(t, err)
			var back []byte
			for piece, err := range in.Source(t.Context()).Pieces {
				require.NoError(t, err, name)
				back = append(back, piece.Data...)
			}
			in.Close()
			require.True(t, bytes.Equal(data, back), name)
		}
	}
}

func TestGzipIsBlocksThatStateTheirSize(t *testing.T) {
	file, blocks := packed(t, "gzip", sample(1_200_000), 2), 0
	for ; string(file) != bgzfEnd; blocks++ {
		require.Equal(t, bgzfHeader, string(file[:len(bgzfHeader)]))
		file = file[1+int(binary.LittleEndian.Uint16(file[len(bgzfHeader):])):]
	}
	require.Equal(t, 1_200_000/bgzfData+1, blocks)
}

func TestAFailedWriteEndsTheWriter(t *testing.T) {
	reader, out := io.Pipe()
	require.NoError(t, reader.Close())
	w, err := NewWriter(out, "gzip", Limits{2, 1 << 30})
	require.NoError(t, err)
	_, err = w.Write(sample(4 << 20))
	require.ErrorIs(t, err, io.ErrClosedPipe)
	require.ErrorIs(t, w.Close(), io.ErrClosedPipe)
}
