package search

import (
	"bytes"
	"encoding/binary"
	"math/bits"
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

// leapBytes is how far a match must go before the library's vector comparison takes over.
const leapBytes = 256

// ahead returns how many symbols from a and from b on are equal, up to limit.
func (s *symbols) ahead(a, b, limit int) int {
	shift, step := s.packing&7, s.perWord()
	for same := 0; same < limit; same += step {
		if equal := bits.LeadingZeros64(s.word(a+same)^s.word(b+same)) >> shift; equal < step {
			return min(same+equal, limit)
		}
		if same<<shift == 8*leapBytes && s.packing != basePacking {
			same += s.leap(a+same, b+same, limit-same)
		}
	}
	return limit
}

// leap returns how many symbols are equal in whole leaps, less one word.
func (s *symbols) leap(a, b, limit int) (same int) {
	step := 8 * leapBytes >> s.packing
	for same+step <= limit && bytes.Equal(s.window(a+same, step), s.window(b+same, step)) {
		same += step
	}
	return max(same-s.perWord(), 0)
}

// behind returns how many symbols before a and before b are equal, up to limit.
func (s *symbols) behind(a, b, limit int) int {
	shift, most := s.packing&7, s.perWord()
	for same := 0; same < limit; {
		step := min(most, limit-same)
		differ := (s.word(a-same-step) ^ s.word(b-same-step)) >> ((64 - step<<shift) & 63)
		if differ != 0 {
			return same + bits.TrailingZeros64(differ)>>shift
		}
		same += step
	}
	return limit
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
	size, step := s.bytes(length), s.perWord()
	if len(*scratch) < size+8 {
		*scratch = make([]byte, size+8)
	}
	out := *scratch
	for ; length > step; start, length = start+step, length-step {
		binary.BigEndian.PutUint64(out, s.word(start))
		out = out[step/4:]
	}
	binary.BigEndian.PutUint64(out, s.word(start)&^(^uint64(0)>>(2*length)))
	return (*scratch)[:size]
}
