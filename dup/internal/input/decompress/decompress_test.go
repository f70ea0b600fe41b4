package decompress

import (
	"bytes"
	"fmt"
	"io"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/dsnet/compress/bzip2"
	"github.com/ulikunitz/xz/lzma"

	"github.com/reprise/reprise/dup/internal/input/peek"
	"github.com/reprise/reprise/internal/compress"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/ulikunitz/xz"

	"github.com/reprise/reprise/dup"
)

const (
	record      = ">a\nACG\n"
	recordBzip2 = "\x42\x5a\x68\x39\x31\x41\x59\x26\x53\x59\xd4\x85\x60\x29\x00\x00\x01\x4d\x00\x00\x10\x00\x01\x28\x80\x20\x00\x20\x00\x22\x18\x68\x30\x0a\x3e\xa1\x85\xdc\x91\x4e\x14\x24\x35\x21\x58\x0a\x40"
)

func pack[Writer io.WriteCloser](t testing.TB, text string, open func(io.Writer) (Writer, error)) string {
	var packed bytes.Buffer
	w, err := open(&packed)
	require.NoError(t, err)
	_, err = io.WriteString(w, text)
	require.NoError(t, err)
	require.NoError(t, w.Close())
	return packed.String()
}

func gzipped(t testing.TB, text, extra string) string {
	return pack(t, text, func(w io.Writer) (*gzip.Writer, error) {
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
		"zstd":  pack(t, record, func(w io.Writer) (*zstd.Encoder, error) { return zstd.NewWriter(w) }),
		"xz":    pack(t, record, xz.WriterConfig{BlockSize: 4, DictCap: 1 << 12}.NewWriter),
		"bzip2": recordBzip2,
		"twice": gzipped(t, recordBzip2, ""),
	}
}

func unpackAll(data string, threads int) (string, error) {
	s, err := Open(peek.NewReader(strings.NewReader(data), 0), Limits{Threads: threads, Memory: 16 << 20 * int64(threads)})
	defer s.Close() //nolint:staticcheck // Open returns a Stream with its error too
	if err != nil {
		return "", err
	}
	text, err := io.ReadAll(s)
	return string(text), err
}

func read(data string) string {
	text, err := unpackAll(data, 1)
	if err != nil {
		return "error: " + err.Error()
	}
	return text
}

func TestManyPartsOnAnyThreads(t *testing.T) {
	random, text := rand.New(rand.NewPCG(1, 2)), []byte(nil)
	for len(text) < 400_000 {
		text = fmt.Appendf(text, "line %d\n", random.IntN(1000))
	}
	archives := map[string]string{
		"xz":    pack(t, string(text), xz.WriterConfig{BlockSize: 50_000, DictCap: 1 << 16}.NewWriter),
		"lzma":  pack(t, string(text), lzma.NewWriter),
		"bzip2": pack(t, string(text), func(w io.Writer) (*bzip2.Writer, error) { return bzip2.NewWriter(w, &bzip2.WriterConfig{Level: 1}) }),
	}
	for _, name := range []string{"gzip", "zstd"} {
		archives[name] = pack(t, string(text), func(w io.Writer) (io.WriteCloser, error) {
			return compress.NewWriter(w, name, compress.Limits{Threads: 1})
		})
	}
	for name, archive := range archives {
		for _, threads := range []int{1, 4} {
			got, err := unpackAll(archive, threads)
			require.NoError(t, err, name)
			require.True(t, got == string(text), name)
			damaged := []byte(archive)
			damaged[len(damaged)/2] ^= 4
			_, err = unpackAll(string(damaged), threads)
			require.Error(t, err, name)
		}
	}
}

func TestJoinedStreamsAreAllRead(t *testing.T) {
	for name, one := range compressedRecords(t) {
		assert.Equal(t, ">a\nACG\n>a\nACG\n", read(one+one), name)
		assert.Contains(t, read(one+"trailing text that would be lost"), "error: ", name)
	}
}

func TestPaddingIsIgnored(t *testing.T) {
	zeros := strings.Repeat("\x00", 512)
	for _, name := range []string{"gzip", "xz"} {
		one := compressedRecords(t)[name]
		assert.Equal(t, ">a\nACG\n>a\nACG\n", read(one+zeros+one+zeros), name)
	}
}

func TestEveryCutIsAnError(t *testing.T) {
	for name, one := range compressedRecords(t) {
		for size := 5; size < 2*len(one); size++ {
			const closingBlock = 28 // which BGZF may lack
			if size != len(one) && (name != "bgzf" || size%len(one) != len(one)-closingBlock) {
				assert.Contains(t, read((one + one)[:size]), "error: ", "%s cut at %d of %d", name, size, len(one))
			}
		}
	}
}

func TestAWindowBeyondTheMemoryIsRefused(t *testing.T) {
	const windowExponent = 5
	frame := []byte("\x28\xb5\x2f\xfd\x00\x00\x01\x00\x00")
	frame[windowExponent] = (30 - 10) << 3
	wideXZ, usual := pack(t, record, xz.WriterConfig{DictCap: 32 << 20}.NewWriter), compressedRecords(t)
	const singleSegment = "\x28\xb5\x2f\xfd\xa0\x00\x00\x00\x40\x01\x00\x00"
	for _, data := range []string{string(frame), singleSegment, usual["zstd"] + string(frame), wideXZ, usual["xz"] + wideXZ} {
		_, err := unpackAll(data, 1)
		_, refused := dup.MemoryNeeded(err)
		require.True(t, refused, err)
	}
}

func FuzzGzipAgreesWithPlainAtAnyMemberBoundary(f *testing.F) {
	f.Add([]byte(record+record), uint8(3), uint8(2))
	f.Add([]byte("\xff\xfea\x00b\x00"), uint8(1), uint8(0))
	f.Fuzz(func(t *testing.T, data []byte, cut, padding uint8) {
		text, at := string(data), min(int(cut), len(data))
		if want := read(text); !strings.HasPrefix(want, "error") {
			require.Equal(t, want, read(gzipped(t, text[:at], "")+strings.Repeat("\x00", int(padding))+gzipped(t, text[at:], "")))
		}
	})
}

func FuzzThreadsAgreeOnDamagedArchives(f *testing.F) {
	for _, data := range compressedRecords(f) {
		f.Add(data[:len(data)-3])
		f.Add(data + data)
	}
	f.Fuzz(func(t *testing.T, data string) {
		one, oneErr := unpackAll(data, 1)
		several, severalErr := unpackAll(data, 3)
		if _, refused := dup.MemoryNeeded(oneErr); !refused {
			require.Equal(t, oneErr == nil, severalErr == nil)
			require.True(t, oneErr != nil || one == several)
		}
	})
}
