package fulltext

import (
	"encoding/binary"
	"math/bits"

	"github.com/reprise/reprise/internal/kernel"
)

// A Packing is how symbols are stored: each takes 1<<packing bits.
type Packing uint

// The packings of DNA and of bytes.
const (
	BasePacking Packing = 1
	BytePacking Packing = 3
)

// ByteCount returns the room that count symbols take.
func (p Packing) ByteCount(count int) int { return (count<<p + 7) >> 3 }

// PerWord returns how many symbols every word holds whole. Bases need not start at a byte.
func (p Packing) PerWord() int {
	if p == BasePacking {
		return 56 >> BasePacking
	}
	return 64 >> (p & 7)
}

// Packed are packed symbols, with kernel.Slack bytes that may be read after them.
type Packed struct {
	Data []byte
	Packing
}

// Word returns the symbols from a position on, the first in the top bits.
func (s *Packed) Word(position int) uint64 {
	bit := position << (s.Packing & 7)
	return binary.BigEndian.Uint64(s.Data[bit>>3:bit>>3+8]) << (bit & 7)
}

// Symbol returns a value that is equal for equal symbols.
func (s *Packed) Symbol(position int) uint32 {
	return uint32(s.Word(position) >> ((64 - 1<<(s.Packing&7)) & 63))
}

// Compared returns how many symbols a comparison of count loads, in whole vectors or words.
func (p Packing) Compared(count int) int {
	step := 256 >> (p & 7)
	if p == BasePacking {
		step = 32
	}
	return (count + step - 1) &^ (step - 1)
}

// Prefetch is kernel.Prefetch for the symbols from start to end, as far as there are any.
func (s *Packed) Prefetch(start, end int) {
	shift := s.Packing & 7
	kernel.Prefetch(s.Data[max(start, 0)<<shift>>3 : min(end<<shift>>3+8, len(s.Data))])
}

// Ahead returns how many symbols from a and from b on are equal, up to limit.
func (s *Packed) Ahead(a, b, limit int) int {
	if s.Packing == BasePacking {
		return kernel.SameBases(s.Data, a, b, limit)
	}
	shift := (s.Packing - BytePacking) & 3
	return kernel.SameBytes(s.Data, a<<shift, b<<shift, limit<<shift) >> shift
}

// Behind returns how many symbols before a and before b are equal, up to limit.
func (s *Packed) Behind(a, b, limit int) (same int) {
	if s.Packing != BasePacking {
		shift := (s.Packing - BytePacking) & 3
		return kernel.SameBytesBefore(s.Data, a<<shift, b<<shift, limit<<shift) >> shift
	}
	const step = 28
	for room := min(a, b) - step; same < limit && same <= room; same += step {
		if differ := (s.Word(a-same-step) ^ s.Word(b-same-step)) >> (64 - 2*step); differ != 0 {
			return min(same+bits.TrailingZeros64(differ)/2, limit)
		}
	}
	for same < limit && s.Symbol(a-same-1) == s.Symbol(b-same-1) {
		same++
	}
	return min(same, limit)
}

// Compare orders two windows, so that equal ones meet.
func (s *Packed) Compare(a, b, length int) int {
	same := s.Ahead(a, b, length)
	if same == length {
		return 0
	}
	return int(s.Symbol(a+same)) - int(s.Symbol(b+same))
}

// Window returns the bytes of symbols that are not bases.
func (s *Packed) Window(start, length int) []byte {
	return s.Data[s.ByteCount(start):s.ByteCount(start+length)]
}

// Aligned returns bytes that are equal just if windows are. Bases are copied to scratch.
func (s *Packed) Aligned(scratch *[]byte, start, length int) []byte {
	if s.Packing != BasePacking {
		return s.Window(start, length)
	}
	const step = 32
	size := s.ByteCount(length)
	if len(*scratch) < size+8 {
		*scratch = make([]byte, size+8)
	}
	out := *scratch
	for ; length > step; start, length, out = start+step, length-step, out[step/4:] {
		binary.BigEndian.PutUint64(out, kernel.BasesAt(s.Data, start))
	}
	binary.BigEndian.PutUint64(out, kernel.BasesAt(s.Data, start)&^(^uint64(0)>>(2*length)))
	return (*scratch)[:size]
}
