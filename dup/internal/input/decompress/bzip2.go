package decompress

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math/bits"
	"slices"

	"github.com/dsnet/compress/bzip2"
)

// A bzip2 file is cut at the 48-bit marks that start each block and end each stream,
// which lie at any bit. Each block goes to the library as a stream of its own.
const (
	blockMark, endMark = 0x314159265359, 0x177245385090
	markBits           = 48
	bzip2HeaderBits    = 32
	// maxSegmentBytes is above what the worst encoder makes of 900 kB.
	maxSegmentBytes = 4 << 20
	bzip2Memory     = 4 << 20
	// maxFalseMarks is how many marks within one block are put down to chance.
	maxFalseMarks = 2
)

func isBzip2(head []byte) bool {
	if len(head) < 4 || !isBzip2Header(head[:4]) {
		return false
	}
	next := head[4:min(len(head), 10)]
	return bytes.HasPrefix([]byte("1AY&SY"), next) || bytes.HasPrefix([]byte("\x17rE8P\x90"), next)
}

func isBzip2Header(data []byte) bool {
	return len(data) == 4 && string(data[:3]) == "BZh" && data[3] >= '1' && data[3] <= '9'
}

// A segment is the bits from one mark to the next, or to the end of the file.
type segment struct {
	data       []byte
	start, end int
	isLast     bool
}

// bitsAt returns up to 56 bits, with zeros for those past the data.
func bitsAt(data []byte, position, width int) uint64 {
	var word [8]byte
	copy(word[:], data[min(position/8, len(data)):])
	return binary.BigEndian.Uint64(word[:]) << (position % 8) >> (64 - width)
}

func (s segment) endsStream() bool { return bitsAt(s.data, s.start, markBits) == endMark }
func (s segment) checksum() uint32 { return uint32(bitsAt(s.data, s.start+markBits, 32)) }

func (s segment) joined(next segment) segment {
	return segment{slices.Concat(s.data[:s.end/8], next.data), s.start, s.end + next.end - next.start, next.isLast}
}

// reader unpacks a block. The checksum of a stream of one block is that block's.
func (s segment) reader() io.Reader {
	const step = 56
	stream, used := []byte("BZh9"), 0 // used is the bits of the last byte, if it is not full
	add := func(value uint64, width int) {
		value <<= 64 - width - used
		if used > 0 {
			value, stream = value|uint64(stream[len(stream)-1])<<56, stream[:len(stream)-1]
		}
		stream = binary.BigEndian.AppendUint64(stream, value)[:len(stream)+(used+width+7)/8]
		used = (used + width) % 8
	}
	stream = slices.Grow(stream, len(s.data)+32)
	for at := s.start; at < s.end; at += step {
		width := min(step, s.end-at)
		add(bitsAt(s.data, at, width), width)
	}
	add(endMark, markBits)
	add(uint64(s.checksum()), 32)
	reader, _ := bzip2.NewReader(bytes.NewReader(stream), nil) // only options can be wrong
	return reader
}

// A bzip2File is cut on one goroutine and checked on another.
type bzip2File struct {
	*unpacker
	rest     segment // from the last mark to what has been read
	finished bool

	combined uint32   // the checksum of the stream so far
	failed   *segment // a block that may go on after a false mark
	joins    int
}

func unpackBzip2(u *unpacker) error {
	f := &bzip2File{unpacker: u, rest: segment{start: bzip2HeaderBits}}
	return u.unpackParts(func() (*part, error) {
		if f.finished {
			return nil, nil
		}
		s, err := f.nextSegment()
		nothing := bytes.NewReader(nil)
		return &part{
			packed: nothing, memory: bzip2Memory, recover: func(err error) (io.Reader, error) { return f.check(s, err) },
			open: func(io.Reader) (io.ReadCloser, error) {
				if s.endsStream() {
					return io.NopCloser(nothing), nil
				}
				return io.NopCloser(s.reader()), nil
			},
		}, err
	})
}

// markBytes tells whether a byte can be the second of the seven that a mark touches.
var markBytes = func() (table [256]bool) {
	for shift := range 8 {
		table[byte(uint64(blockMark)>>(32+shift))], table[byte(uint64(endMark)>>(32+shift))] = true, true
	}
	return table
}()

func (f *bzip2File) nextSegment() (segment, error) {
	data, start := f.rest.data, f.rest.start
	for at := (start + markBits) / 8; ; {
		for ; at+7 <= len(data); at++ {
			if !markBytes[data[at+1]] {
				continue
			}
			window := bitsAt(data, 8*at, 56)
			for shift := range 8 {
				if mark := window >> (8 - shift) & (1<<markBits - 1); (mark == blockMark || mark == endMark) && 8*at+shift >= start+markBits {
					f.rest = segment{data: slices.Clone(data[at:]), start: shift}
					return segment{data: data[:at+1], start: start, end: 8*at + shift}, nil
				}
			}
		}
		if len(data) > maxSegmentBytes {
			return segment{}, errors.New("it is damaged, or something else follows it")
		}
		data = slices.Grow(data, readBuffer)
		n, err := f.source.Read(data[len(data) : len(data)+readBuffer])
		data = data[:len(data)+n]
		if n == 0 && errors.Is(err, io.EOF) {
			f.finished = true
			return segment{data, start, 8 * len(data), true}, nil
		}
		if err != nil && !errors.Is(err, io.EOF) {
			return segment{}, err
		}
	}
}

// check takes the segments in order, each with the error of its first read.
func (f *bzip2File) check(s segment, err error) (instead io.Reader, _ error) {
	if f.failed != nil {
		s = f.failed.joined(s)
		var data []byte
		data, err = io.ReadAll(s.reader())
		instead, f.failed = bytes.NewReader(data), nil
	}
	switch {
	case s.endsStream():
		return nil, f.endStream(s)
	case s.isLast && f.joins == 0:
		return nil, io.ErrUnexpectedEOF
	case err == nil && !s.isLast:
		f.combined, f.joins = bits.RotateLeft32(f.combined, 1)^s.checksum(), 0
		return instead, nil
	case f.joins == maxFalseMarks || s.isLast:
		return nil, errors.New("it is damaged")
	default:
		f.failed, f.joins = &s, f.joins+1
		return bytes.NewReader(nil), nil
	}
}

func (f *bzip2File) endStream(s segment) error {
	end := (s.start + markBits + 32 + 7) / 8
	if 8*end > s.end {
		return io.ErrUnexpectedEOF
	}
	if s.checksum() != f.combined {
		return errChecksum
	}
	f.combined = 0
	if rest := s.data[end : s.end/8]; s.isLast && len(rest) == 0 || !s.isLast && s.end%8 == 0 && isBzip2Header(rest) {
		return nil
	}
	return errors.New("it is truncated, or something else follows it")
}
