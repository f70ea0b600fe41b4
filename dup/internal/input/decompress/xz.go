package decompress

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash"
	"hash/crc32"
	"io"
	"slices"
)

const (
	xzMagic       = "\xfd7zXZ\x00"
	xzHeaderBytes = 12
)

var errXZLayout = errors.New("it is damaged: a header or its index is wrong")

// An xzFile finds the blocks of a file, and makes each a stream of its own.
type xzFile struct {
	*unpacker
	streamHeader []byte // nil between streams
	// blocks and records are what the stream's index must say.
	blocks  uint64
	records hash.Hash32
	size    int // of the records
}

func unpackXZ(u *unpacker) error { return u.unpackParts((&xzFile{unpacker: u}).nextBlock) }

func (x *xzFile) nextBlock() (*part, error) {
	for {
		if x.streamHeader == nil {
			if more, err := x.beginStream(); !more || err != nil {
				return nil, err
			}
		}
		first, err := x.source.Peek(1)
		if err != nil {
			return nil, err
		}
		if first[0] != 0 {
			return x.beginBlock(4 * (int(first[0]) + 1))
		}
		if err := x.endStream(); err != nil {
			return nil, err
		}
	}
}

func (x *xzFile) beginStream() (more bool, err error) {
	if more, err := skipPadding(x.source); !more || err != nil {
		return false, err
	}
	if start, _ := x.source.Peek(len(xzMagic)); !bytes.HasPrefix([]byte(xzMagic), start) {
		return false, errTrailing
	}
	x.blocks, x.records, x.size = 0, crc32.NewIEEE(), 0
	if x.streamHeader, err = readBytes(x.source, xzHeaderBytes); err != nil {
		return false, err
	}
	if !endsInChecksum(x.streamHeader[len(xzMagic):]) {
		return false, errXZLayout
	}
	return true, nil
}

func endsInChecksum(data []byte) bool {
	return crc32.ChecksumIEEE(data[:len(data)-4]) == binary.LittleEndian.Uint32(data[len(data)-4:])
}

func (x *xzFile) beginBlock(headerSize int) (*part, error) {
	header, err := readBytes(x.source, headerSize)
	if err != nil {
		return nil, err
	}
	if !endsInChecksum(header) {
		return nil, errXZLayout
	}
	block, headerBytes := parseXZBlock(x.streamHeader, header), xzHeaderBytes+len(header)
	return &part{packed: x.walkBlock(header), memory: block.window, open: func(packed io.Reader) (io.ReadCloser, error) {
		reader, err := block.open(packed, headerBytes)
		return io.NopCloser(reader), err
	}}, x.checkWindow(block.window)
}

// walkBlock follows the sizes of a block's LZMA2 chunks, and adds an index and a footer.
func (x *xzFile) walkBlock(header []byte) io.Reader {
	const storedWithReset, stored, packed, withProperties = 1, 2, 0x80, 0xc0
	packedSize, unpackedSize, ended := len(header), 0, false
	return &walker{source: x.source, given: slices.Concat(x.streamHeader, header), step: func() ([]byte, int64, error) {
		if ended {
			return nil, 0, io.EOF
		}
		chunk, err := x.source.Peek(5) // a check or an index follows, so there are that many
		if err != nil {
			return nil, 0, unexpected(err)
		}
		control, first := chunk[0], int(binary.BigEndian.Uint16(chunk[1:]))+1
		size := 3 + first
		switch {
		case control == 0:
			ended = true
			end, err := x.endBlock(packedSize+1, unpackedSize)
			return end, 0, err
		case control == storedWithReset || control == stored:
			unpackedSize += first
		case control >= packed:
			unpackedSize += int(control&31)<<16 + first
			size = 5 + int(binary.BigEndian.Uint16(chunk[3:])) + 1
			if control >= withProperties {
				size++
			}
		default:
			return nil, 0, errXZLayout
		}
		packedSize += size
		return nil, int64(size), nil
	}}
}

func padding(size int) int { return -size & 3 }

// endBlock reads a block from its last byte on, and returns that with the end of a stream.
func (x *xzFile) endBlock(packedSize, unpackedSize int) ([]byte, error) {
	checkSize := 0
	if kind := x.streamHeader[7] & 15; kind > 0 {
		checkSize = 4 << ((kind - 1) / 3)
	}
	end, err := readBytes(x.source, 1+padding(packedSize)+checkSize)
	record := binary.AppendUvarint(binary.AppendUvarint(nil, uint64(packedSize+checkSize)), uint64(unpackedSize))
	_, _ = x.records.Write(record)
	x.blocks, x.size = x.blocks+1, x.size+len(record)

	index := append([]byte{0, 1}, record...)
	index = append(index, make([]byte, padding(len(index)))...)
	index = binary.LittleEndian.AppendUint32(index, crc32.ChecksumIEEE(index))
	return slices.Concat(end, index, x.footer(len(index))), err
}

func (x *xzFile) footer(indexSize int) []byte {
	fields := append(binary.LittleEndian.AppendUint32(nil, uint32(indexSize/4-1)), x.streamHeader[6:8]...)
	return slices.Concat(binary.LittleEndian.AppendUint32(nil, crc32.ChecksumIEEE(fields)), fields, []byte("YZ"))
}

// endStream checks the index against the blocks that were met.
func (x *xzFile) endStream() error {
	whole, records := crc32.NewIEEE(), crc32.NewIEEE()
	source, start := io.TeeReader(x.source, whole), binary.AppendUvarint([]byte{0}, x.blocks)
	found, err := readBytes(source, len(start))
	if err != nil {
		return err
	}
	if _, err := io.CopyN(records, source, int64(x.size)); err != nil {
		return err
	}
	zeros := make([]byte, padding(len(start)+x.size))
	_, _ = whole.Write(zeros)
	want := slices.Concat(binary.LittleEndian.AppendUint32(zeros, whole.Sum32()), x.footer(len(start)+x.size+len(zeros)+4))
	end, err := readBytes(x.source, len(want))
	if err != nil {
		return err
	}
	if !bytes.Equal(found, start) || records.Sum32() != x.records.Sum32() || !bytes.Equal(end, want) {
		return errXZLayout
	}
	x.streamHeader = nil
	return nil
}
