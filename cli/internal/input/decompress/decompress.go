// Package decompress undoes gzip, BGZF, zstd, xz and bzip2, which it recognizes by content.
package decompress

import (
	"bufio"
	"bytes"
	"compress/bzip2"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"github.com/ulikunitz/xz"

	"github.com/reprise/reprise/cli/internal/input/peek"
	"github.com/reprise/reprise/internal/memory"
)

type compression struct {
	name    string
	matches func(head []byte) bool
	// open may keep up to window bytes of history.
	open func(s *Stream, window int64) (io.Reader, error)
}

var compressions = []compression{
	{"gzip", startsWith("\x1f\x8b"), openGzip},
	{"zstd", isZstd, openZstd},
	{"xz", startsWith("\xfd7zXZ"), openXZ},
	{"bzip2", isBzip2, func(s *Stream, _ int64) (io.Reader, error) { return bzip2.NewReader(s.Reader), nil }},
}

const (
	// maxLayers allows for a file that was compressed twice by mistake, and stops one that holds itself.
	maxLayers = 4
	// usualWindow is the history that xz and zstd keep at their usual levels.
	usualWindow = 8 << 20
	readBuffer  = 64 << 10
)

func startsWith(magic string) func([]byte) bool {
	return func(head []byte) bool { return bytes.HasPrefix(head, []byte(magic)) }
}

// isZstd also knows a leading skippable frame, which pzstd writes.
func isZstd(head []byte) bool {
	return len(head) >= 4 && (string(head[:4]) == "\x28\xb5\x2f\xfd" || binary.LittleEndian.Uint32(head)&^15 == 0x184d2a50)
}

func isBzip2(head []byte) bool {
	if len(head) < 4 || string(head[:3]) != "BZh" || head[3] < '1' || head[3] > '9' {
		return false
	}
	next := head[4:min(len(head), 10)]
	return bytes.HasPrefix([]byte("1AY&SY"), next) || bytes.HasPrefix([]byte("\x17rE8P\x90"), next)
}

// A Stream is data with all its compressions undone.
type Stream struct {
	*peek.Reader
	// Layers names them, outermost first.
	Layers  []string
	closers []func()
}

// Open starts reading source, which need not be compressed, in about that much memory.
func Open(source *peek.Reader, memory int64) (*Stream, error) {
	s := &Stream{Reader: source}
	return s, s.decompress(memory)
}

// Close releases the decompressors.
func (s *Stream) Close() {
	for _, closeLayer := range s.closers {
		closeLayer()
	}
	s.closers = nil
}

func (s *Stream) decompress(share int64) error {
	for {
		found := slices.IndexFunc(compressions, func(c compression) bool { return c.matches(s.Peek(16)) })
		if found < 0 {
			return nil
		}
		if len(s.Layers) == maxLayers {
			return fmt.Errorf("compressed more than %d times over", maxLayers)
		}
		c := compressions[found]
		layer, err := c.open(s, max(share, usualWindow))
		if err != nil {
			return describeDamage(c.name, err)
		}
		s.Reader, s.Layers = peek.NewReader(damageNamer{c.name, layer}, 0), append(s.Layers, c.name)
	}
}

type damageNamer struct {
	name   string
	reader io.Reader
}

func (d damageNamer) Read(buffer []byte) (int, error) {
	n, err := d.reader.Read(buffer)
	if err != nil && err != io.EOF { //nolint:errorlint // only a bare EOF is a clean end
		err = describeDamage(d.name, err)
	}
	return n, err
}

func describeDamage(name string, err error) error {
	if _, ok := errors.AsType[*memory.LimitError](err); ok {
		return err
	}
	if errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF) {
		return fmt.Errorf("the %s data is truncated", name)
	}
	return fmt.Errorf("cannot read the %s data: %w", name, err)
}

// gzipMembers reads any number of members. It takes them one at a time to allow
// the zeros that tape and block devices pad with, and to notice a BGZF file that
// was cut between two members.
type gzipMembers struct {
	source  *bufio.Reader
	member  *gzip.Reader
	hasData bool
}

func openGzip(s *Stream, _ int64) (io.Reader, error) {
	g := &gzipMembers{source: bufio.NewReaderSize(s.Reader, readBuffer), member: new(gzip.Reader)}
	return g, g.nextMember()
}

func (g *gzipMembers) nextMember() error {
	if err := g.member.Reset(g.source); errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	} else if err != nil {
		return err
	}
	g.member.Multistream(false)
	g.hasData = false
	return nil
}

func (g *gzipMembers) Read(buffer []byte) (int, error) {
	for {
		n, err := g.member.Read(buffer)
		if g.hasData = g.hasData || n > 0; !errors.Is(err, io.EOF) {
			return n, err
		}
		next, err := g.source.ReadByte()
		for err == nil && next == 0 {
			next, err = g.source.ReadByte()
		}
		if errors.Is(err, io.EOF) && g.hasData && bytes.HasPrefix(g.member.Extra, []byte("BC\x02\x00")) {
			return n, errors.New("it is truncated: the empty block that ends a BGZF file is missing")
		}
		if err == nil {
			_ = g.source.UnreadByte() // cannot fail after a read
			err = g.nextMember()
		}
		if n > 0 || err != nil {
			return n, err
		}
	}
}

func openZstd(s *Stream, window int64) (io.Reader, error) {
	var header zstd.Header
	if header.Decode(s.Peek(zstd.HeaderMaxSize)) == nil {
		if need := int64(header.WindowSize); need > window {
			return nil, &memory.LimitError{Need: need, Limit: window}
		}
	}
	decoder, err := zstd.NewReader(bufio.NewReaderSize(s.Reader, readBuffer), zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(uint64(window)))
	if err != nil {
		return nil, err
	}
	s.closers = append(s.closers, decoder.Close)
	return decoder, nil
}

func openXZ(s *Stream, window int64) (io.Reader, error) {
	if need := xzWindow(s.Peek(64)); need > window {
		return nil, &memory.LimitError{Need: need, Limit: window}
	}
	source := &xzSource{reader: s.Reader}
	return xz.ReaderConfig{DictCap: 1 << 12}.NewReader(bufio.NewReaderSize(source, readBuffer))
}

// xzWindow returns the dictionary size in the first block's header, or zero.
func xzWindow(head []byte) int64 {
	const blockFlags = 13
	if len(head) <= blockFlags || head[blockFlags-1] == 0 {
		return 0
	}
	fields := head[blockFlags+1:]
	for _, sizeIsGiven := range []byte{0x40, 0x80} {
		if _, n := binary.Uvarint(fields); head[blockFlags]&sizeIsGiven != 0 && n > 0 {
			fields = fields[n:]
		}
	}
	if len(fields) < 3 || fields[0] != 0x21 || fields[2] > 40 { // not LZMA2
		return 0
	}
	return int64(2|fields[2]&1) << (fields[2]/2 + 11)
}

// An xzSource fails unless the data ends in a stream footer, before any padding.
// The library takes some cuts between blocks for a clean end.
type xzSource struct {
	reader io.Reader
	last   []byte
}

func (x *xzSource) Read(buffer []byte) (int, error) {
	n, err := x.reader.Read(buffer)
	if data := bytes.TrimRight(buffer[:n], "\x00"); len(data) > 0 {
		x.last = append(x.last[max(0, len(x.last)-1):], data[max(0, len(data)-2):]...)
	}
	if errors.Is(err, io.EOF) && !bytes.HasSuffix(x.last, []byte("YZ")) {
		return n, errors.New("it is truncated: the stream footer is missing")
	}
	return n, err
}
