package search

import (
	"encoding/binary"
	"math/bits"

	"github.com/reprise/reprise/internal/kernel"
)

// A packing is how symbols are stored: each takes 1<<packing bits.
type packing uint

const (
	basePacking packing = 1
	bytePacking packing = 3
)

// bytes returns the room that count symbols take.
func (p packing) bytes(count int) int { return (count<<p + 7) >> 3 }

// perWord returns how many symbols every word holds whole. Bases need not start at a byte.
func (p packing) perWord() int {
	if p == basePacking {
		return 56 >> basePacking
	}
	return 64 >> (p & 7)
}

// symbols are packed symbols, with kernel.Slack bytes that may be read after them.
type symbols struct {
	data []byte
	packing
}

// word returns the symbols from a position on, the first in the top bits.
func (s *symbols) word(position int) uint64 {
	bit := position << (s.packing & 7)
	return binary.BigEndian.Uint64(s.data[bit>>3:bit>>3+8]) << (bit & 7)
}

// symbol returns a value that is equal for equal symbols.
func (s *symbols) symbol(position int) uint32 {
	return uint32(s.word(position) >> ((64 - 1<<(s.packing&7)) & 63))
}

// compared returns how many symbols a comparison of count loads, in whole vectors or words.
func (p packing) compared(count int) int {
	step := 256 >> (p & 7)
	if p == basePacking {
		step = 32
	}
	return (count + step - 1) &^ (step - 1)
}

// prefetch is kernel.Prefetch for the symbols from start to end, as far as there are any.
func (s *symbols) prefetch(start, end int) {
	shift := s.packing & 7
	kernel.Prefetch(s.data[max(start, 0)<<shift>>3 : min(end<<shift>>3+8, len(s.data))])
}

// ahead returns how many symbols from a and from b on are equal, up to limit.
func (s *symbols) ahead(a, b, limit int) int {
	if s.packing == basePacking {
		return kernel.SameBases(s.data, a, b, limit)
	}
	shift := (s.packing - bytePacking) & 3
	return kernel.SameBytes(s.data, a<<shift, b<<shift, limit<<shift) >> shift
}

// behind returns how many symbols before a and before b are equal, up to limit.
func (s *symbols) behind(a, b, limit int) (same int) {
	if s.packing != basePacking {
		shift := (s.packing - bytePacking) & 3
		return kernel.SameBytesBefore(s.data, a<<shift, b<<shift, limit<<shift) >> shift
	}
	const step = 28
	for room := min(a, b) - step; same < limit && same <= room; same += step {
		if differ := (s.word(a-same-step) ^ s.word(b-same-step)) >> (64 - 2*step); differ != 0 {
			return min(same+bits.TrailingZeros64(differ)/2, limit)
		}
	}
	for same < limit && s.symbol(a-same-1) == s.symbol(b-same-1) {
		same++
	}
	return min(same, limit)
}

// compare orders two windows, so that equal ones meet.
func (s *symbols) compare(a, b, length int) int {
	same := s.ahead(a, b, length)
	if same == length {
		return 0
	}
	return int(s.symbol(a+same)) - int(s.symbol(b+same))
}

// window returns the bytes of symbols that are not bases.
func (s *symbols) window(start, length int) []byte {
	return s.data[s.bytes(start):s.bytes(start+length)]
}

// aligned returns bytes that are equal just if windows are. Bases are copied to scratch.
func (s *symbols) aligned(scratch *[]byte, start, length int) []byte {
	if s.packing != basePacking {
		return s.window(start, length)
	}
	const step = 32
	size := s.bytes(length)
	if len(*scratch) < size+8 {
		*scratch = make([]byte, size+8)
	}
	out := *scratch
	for ; length > step; start, length, out = start+step, length-step, out[step/4:] {
		binary.BigEndian.PutUint64(out, kernel.BasesAt(s.data, start))
	}
	binary.BigEndian.PutUint64(out, kernel.BasesAt(s.data, start)&^(^uint64(0)>>(2*length)))
	return (*scratch)[:size]
}
