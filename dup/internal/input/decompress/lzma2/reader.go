// Package lzma2 unpacks the data of an xz block, in two thirds of the time of the fastest library.
package lzma2

import (
	"encoding/binary"
	"errors"
	"io"
)

// ErrDamaged reports data that no packer writes.
var ErrDamaged = errors.New("it is damaged: its packed data is invalid")

// A Reader reads chunks up to the byte that ends them, and nothing after it.
type Reader struct {
	decoder
	source io.Reader
	// left is what the present chunk has yet to give, and given how much of the history was read.
	left, given     int
	stored          bool
	packedSize      int
	begun, hasModel bool
	err             error
}

// NewReader takes the size of the window that the block's header gives, which is a multiple of 2,048.
func NewReader(source io.Reader, window int) *Reader {
	r := &Reader{source: source}
	r.window, r.ring, r.history = window, window+overcopy, make([]byte, window+2*overcopy)
	return r
}

func (r *Reader) Read(into []byte) (int, error) {
	for r.given == r.at && r.err == nil {
		r.err = r.unpackSome()
	}
	if r.err != nil {
		return 0, r.err
	}
	n := copy(into, r.history[r.given:r.at])
	r.given += n
	return n, nil
}

func (r *Reader) unpackSome() error {
	const cachedBytes = 128 << 10
	if r.left == 0 {
		return r.beginChunk()
	}
	if r.at == r.ring {
		r.at, r.given, r.wrapped = 0, 0, true
	}
	size := min(r.left, r.ring-r.at, cachedBytes)
	r.left -= size
	if r.stored {
		r.at += size
		return r.fill(r.history[r.given:r.at])
	}
	if !r.decode(r.at+size) || r.coder.at > r.packedSize {
		return ErrDamaged
	}
	if end := r.coder.filled(&r.packed); r.left == 0 && (r.pending > 0 || end.code != 0 || end.at != r.packedSize) {
		return ErrDamaged
	}
	return nil
}

func (r *Reader) fill(data []byte) error {
	_, err := io.ReadFull(r.source, data)
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}

// The first bytes of a chunk. Each kind of packed one resets what those before it do, and more.
const (
	endOfChunks, storedAfresh, stored                    = 0, 1, 2
	packed, packedNewState, packedNewModel, packedAfresh = 0x80, 0xa0, 0xc0, 0xe0
)

func (r *Reader) beginChunk() error {
	var header [6]byte
	if err := r.fill(header[:1]); err != nil {
		return err
	}
	kind, size := header[0], 3
	switch {
	case kind == endOfChunks:
		return io.EOF
	case kind == storedAfresh || kind >= packedAfresh:
		r.at, r.given, r.wrapped, r.begun, r.hasModel = 0, 0, false, true, false
	}
	switch {
	case !r.begun, kind > stored && kind < packed, kind >= packed && kind < packedNewModel && !r.hasModel:
		return ErrDamaged
	case kind >= packedNewModel:
		size = 6
	case kind >= packed:
		size = 5
	}
	if err := r.fill(header[1:size]); err != nil {
		return err
	}
	if r.left, r.stored = int(binary.BigEndian.Uint16(header[1:]))+1, kind < packed; r.stored {
		return nil
	}
	r.left, r.packedSize = r.left+int(kind&31)<<16, int(binary.BigEndian.Uint16(header[3:]))+1
	if kind >= packedNewModel {
		if r.hasModel = r.setModel(header[5]); !r.hasModel {
			return ErrDamaged
		}
	}
	if kind >= packedNewState {
		r.resetState()
	}
	if err := r.fill(r.packed[:r.packedSize]); err != nil {
		return err
	}
	if r.coder = (coder{span: 1<<32 - 1, code: binary.BigEndian.Uint32(r.packed[1:]), at: 5}); r.packed[0] != 0 {
		return ErrDamaged
	}
	return nil
}
