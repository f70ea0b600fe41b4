package input

import (
	"bytes"
	"io"
	"strings"
	"testing"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/ulikunitz/xz"

	"github.com/reprise/reprise/cli/internal/input/files"
	"github.com/reprise/reprise/dup"
)

const (
	record      = ">a\nACG\n"
	recordBzip2 = "\x42\x5a\x68\x39\x31\x41\x59\x26\x53\x59\xd4\x85\x60\x29\x00\x00\x01\x4d\x00\x00\x10\x00\x01\x28\x80\x20\x00\x20\x00\x22\x18\x68\x30\x0a\x3e\xa1\x85\xdc\x91\x4e\x14\x24\x35\x21\x58\x0a\x40"
)

func compress[Writer io.WriteCloser](t testing.TB, text string, open func(io.Writer) (Writer, error)) string {
	var packed bytes.Buffer
	w, err := open(&packed)
	require.NoError(t, err)
	_, err = io.WriteString(w, text)
	require.NoError(t, err)
	require.NoError(t, w.Close())
	return packed.String()
}

func gzipped(t testing.TB, text, extra string) string {
	return compress(t, text, func(w io.Writer) (*gzip.Writer, error) {
		z := gzip.NewWriter(w)
		if extra != "" {
			z.Extra = []byte(extra)
		}
		return z, nil
	})
}

const bgzfExtra = "BC\x02\x00\x00\x00"

func compressedRecords(t testing.TB) map[string]string {
	return map[string]string{
		"gzip":  gzipped(t, record, ""),
		"bgzf":  gzipped(t, record, bgzfExtra) + gzipped(t, "", bgzfExtra),
		"zstd":  compress(t, record, func(w io.Writer) (*zstd.Encoder, error) { return zstd.NewWriter(w) }),
		"xz":    compress(t, record, xz.WriterConfig{BlockSize: 4, DictCap: 1 << 12}.NewWriter),
		"bzip2": recordBzip2,
		"twice": gzipped(t, recordBzip2, ""),
	}
}

func read(t *testing.T, data string) string {
	return describe(t, configFor(files.Literal(data), chars), 1<<12)
}

func TestJoinedStreamsAreAllRead(t *testing.T) {
	for name, one := range compressedRecords(t) {
		assert.Equal(t, "fasta dna a=ACG a=ACG", read(t, one+one), name)
		assert.Contains(t, read(t, one+"trailing text that would be lost"), "error: (text): ", name)
	}
}

func TestPaddingIsIgnored(t *testing.T) {
	zeros := strings.Repeat("\x00", 512)
	for _, name := range []string{"gzip", "xz"} {
		one := compressedRecords(t)[name]
		assert.Equal(t, "fasta dna a=ACG a=ACG", read(t, one+zeros+one+zeros), name)
	}
}

func TestEveryCutIsAnError(t *testing.T) {
	for name, one := range compressedRecords(t) {
		for size := 5; size < 2*len(one); size++ {
			if size != len(one) {
				assert.Contains(t, read(t, (one + one)[:size]), "error: (text): ", "%s cut at %d of %d", name, size, len(one))
			}
		}
	}
}

func TestAWindowBeyondTheMemoryIsRefused(t *testing.T) {
	const windowExponent = 5
	frame := []byte("\x28\xb5\x2f\xfd\x00\x00\x01\x00\x00")
	frame[windowExponent] = (30 - 10) << 3
	for _, data := range []string{string(frame), compress(t, record, xz.WriterConfig{DictCap: 32 << 20}.NewWriter)} {
		_, err := Open(configFor(files.Literal(data), chars))
		_, refused := dup.MemoryNeeded(err)
		require.True(t, refused, err)
	}
}

func FuzzGzipAgreesWithPlainAtAnyMemberBoundary(f *testing.F) {
	f.Add([]byte(record+record), uint8(3), uint8(2))
	f.Add([]byte("\xff\xfea\x00b\x00"), uint8(1), uint8(0))
	f.Fuzz(func(t *testing.T, data []byte, cut, padding uint8) {
		text, at := string(data), min(int(cut), len(data))
		if want := read(t, text); !strings.HasPrefix(want, "error") {
			require.Equal(t, want, read(t, gzipped(t, text[:at], "")+strings.Repeat("\x00", int(padding))+gzipped(t, text[at:], "")))
		}
	})
}

func FuzzDamagedArchivesNameTheFile(f *testing.F) {
	for _, data := range compressedRecords(f) {
		f.Add([]byte(data[:len(data)-3]))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if _, _, err := readAll(t, configFor(files.Literal(string(data)), chars), 1<<12); err != nil {
			require.ErrorContains(t, err, "(text): ")
		}
	})
}
