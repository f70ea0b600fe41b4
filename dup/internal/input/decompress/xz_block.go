package decompress

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash"
	"hash/crc32"
	"hash/crc64"
	"io"
	"slices"

	"github.com/mikelolasagasti/xz"

	"github.com/reprise/reprise/dup/internal/input/decompress/lzma2"
)

// An xzBlock is what the headers say of one.
type xzBlock struct {
	window int64 // zero if it has no LZMA2
	// sizes are the packed and the unpacked one, or -1 if they are not given.
	sizes [2]int64
	check byte
	// usual is set if it has no filter but LZMA2, and a CRC or no check.
	usual bool
}

const xzNoCheck, xzCRC32, xzCRC64 = 0, 1, 4

func parseXZBlock(streamHeader, header []byte) xzBlock {
	const packedGiven, lzma2, maxCode = 0x40, 0x21, 40
	b, fields := xzBlock{sizes: [2]int64{-1, -1}, check: streamHeader[7]}, bytes.NewBuffer(header[2:len(header)-4])
	b.usual = streamHeader[6] == 0 && header[1]%packedGiven == 0 && (b.check == xzNoCheck || b.check == xzCRC32 || b.check == xzCRC64)
	for i := range b.sizes {
		if header[1]&(packedGiven<<i) != 0 {
			size, err := binary.ReadUvarint(fields)
			b.sizes[i], b.usual = int64(size), b.usual && err == nil && int64(size) >= 0
		}
	}
	for range header[1]&3 + 1 {
		filter, _ := binary.ReadUvarint(fields) // the library reports a malformed header
		size, _ := binary.ReadUvarint(fields)
		if properties := fields.Next(int(min(size, 1<<10))); filter == lzma2 && size == 1 && len(properties) == 1 && properties[0] <= maxCode {
			b.window = int64(2|properties[0]&1) << (properties[0]/2 + 11)
		}
	}
	b.usual = b.usual && b.window > 0 && len(bytes.Trim(fields.Bytes(), "\x00")) == 0
	return b
}

// open takes a stream of this one block, whose headers have that size. The library reads
// the rare kinds: those with filters for programs, or with SHA-256.
func (b xzBlock) open(stream io.Reader, headerBytes int) (io.Reader, error) {
	if !b.usual {
		return xz.NewReader(stream, uint32(min(b.window, 1<<32-1)))
	}
	if _, err := readBytes(stream, headerBytes); err != nil {
		return nil, err
	}
	r := &checkedBlock{xzBlock: b, packed: io.LimitedReader{R: stream, N: endless}}
	switch r.data = lzma2.NewReader(&r.packed, int(b.window)); b.check {
	case xzCRC32:
		r.sum = crc32.NewIEEE()
	case xzCRC64:
		r.sum = crc64.New(crc64.MakeTable(crc64.ECMA))
	}
	return r, nil
}

// endless is where the count of packed bytes runs down from.
const endless = 1 << 62

type checkedBlock struct {
	xzBlock
	packed   io.LimitedReader
	data     io.Reader // nil after its end
	sum      hash.Hash // nil if there is no check
	unpacked int64
}

func (r *checkedBlock) Read(into []byte) (int, error) {
	if r.data == nil {
		return 0, io.EOF
	}
	n, err := r.data.Read(into)
	if r.unpacked += int64(n); r.sum != nil {
		_, _ = r.sum.Write(into[:n])
	}
	if !errors.Is(err, io.EOF) {
		return n, err
	}
	r.data = nil
	return n, r.verify()
}

func (r *checkedBlock) verify() error {
	packed := endless - r.packed.N
	if r.sizes[0] >= 0 && r.sizes[0] != packed || r.sizes[1] >= 0 && r.sizes[1] != r.unpacked {
		return errXZLayout
	}
	var want []byte
	if r.sum != nil {
		want = r.sum.Sum(nil)
		slices.Reverse(want)
	}
	want = append(make([]byte, padding(int(packed))), want...)
	rest, err := io.ReadAll(&r.packed)
	switch {
	case err != nil:
		return err
	case !bytes.HasPrefix(rest, want):
		return errors.New("it is damaged: a block fails its checksum")
	default:
		return io.EOF
	}
}
