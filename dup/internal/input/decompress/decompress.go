// Package decompress undoes gzip, BGZF, zstd, xz, lzma and bzip2, which it recognizes
// by content. Each runs on goroutines of its own, ahead of the reader.
package decompress

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync/atomic"

	"github.com/mikelolasagasti/xz"

	"github.com/reprise/reprise/dup/internal/input/peek"
	"github.com/reprise/reprise/internal/memory"
)

// Limits bound the work on one file.
type Limits struct {
	Threads int
	// Memory bounds the history that a format keeps, and half of it the parts in progress.
	Memory int64
	// Ahead is how many bytes may wait for the reader.
	Ahead int
}

// An unpacker is one file's compression being undone.
type unpacker struct {
	Limits
	ctx      context.Context
	source   *bufio.Reader
	out      io.Writer
	unclosed *atomic.Bool
}

type compression struct {
	name    string
	matches func(head []byte) bool
	unpack  func(u *unpacker) error
}

var compressions = []compression{
	{"gzip", startsWith(gzipMagic), unpackGzip},
	{"zstd", isZstd, unpackZstd},
	{"xz", startsWith(xzMagic[:5]), unpackXZ},
	{"bzip2", isBzip2, unpackBzip2},
	{"lzma", isLZMA, unpackLZMA},
}

const (
	// maxLayers allows for a file that was compressed twice by mistake, and stops one that holds itself.
	maxLayers = 4
	// usualWindow is the history that xz and zstd keep at their usual levels.
	usualWindow = 8 << 20
	// readBuffer holds a BGZF block and the start of the next.
	readBuffer = 80 << 10
	magicBytes = 16
)

func startsWith(magic string) func([]byte) bool {
	return func(head []byte) bool { return bytes.HasPrefix(head, []byte(magic)) }
}

// A Stream is data with all its compressions undone.
type Stream struct {
	*peek.Reader
	// Layers names them, outermost first.
	Layers   []string
	stop     context.CancelFunc
	unclosed atomic.Bool
}

// Unclosed reports, once all is read, whether the empty block that ends a BGZF file was missing.
func (s *Stream) Unclosed() bool { return s.unclosed.Load() }

// Open starts reading source, which need not be compressed. The Stream must be closed, even after an error.
func Open(source *peek.Reader, limits Limits) (*Stream, error) {
	ctx, stop := context.WithCancel(context.Background())
	s := &Stream{Reader: source, stop: stop}
	for {
		head := s.Peek(magicBytes)
		found := slices.IndexFunc(compressions, func(c compression) bool { return c.matches(head) })
		if found < 0 {
			return s, nil
		}
		if len(s.Layers) == maxLayers {
			return s, Damage{fmt.Errorf("compressed more than %d times over", maxLayers)}
		}
		c, out := compressions[found], newQueue(ctx, limits.Ahead)
		u := &unpacker{limits, ctx, bufio.NewReaderSize(s.Reader, readBuffer), out, &s.unclosed}
		go func() { out.end(describeDamage(c.name, c.unpack(u))) }()
		s.Reader, s.Layers = peek.NewReader(out, 0), append(s.Layers, c.name)
	}
}

// Close stops the work. It does not wait for a read of the source to end.
func (s *Stream) Close() { s.stop() }

// Damage is an error in the compressed data.
type Damage struct{ error }

func describeDamage(name string, err error) error {
	_, refused := errors.AsType[*memory.LimitError](err)
	switch {
	case err == nil || refused:
		return err
	case errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF):
		return Damage{fmt.Errorf("the %s data is truncated", name)}
	case errors.Is(err, xz.ErrOptions):
		return Damage{errors.New("the xz data has a filter that is not supported, such as that for arm64; pipe it in with: xz -dc FILE")}
	default:
		return Damage{fmt.Errorf("cannot read the %s data: %w", name, err)}
	}
}

// checkWindow refuses a history that the memory does not allow.
func (u *unpacker) checkWindow(need int64) error {
	if limit := max(u.Memory, usualWindow); need > limit {
		return &memory.LimitError{Need: need, Limit: limit, Budget: memory.ForReading}
	}
	return nil
}

// skipPadding passes the zeros that tape and block devices pad with, and reports whether anything follows.
func skipPadding(source *bufio.Reader) (more bool, err error) {
	for {
		next, err := source.ReadByte()
		if errors.Is(err, io.EOF) {
			return false, nil
		}
		if err != nil {
			return false, err
		}
		if next != 0 {
			return true, source.UnreadByte()
		}
	}
}

var (
	errChecksum = errors.New("a checksum is wrong")
	errTrailing = errors.New("something else follows it")
)
