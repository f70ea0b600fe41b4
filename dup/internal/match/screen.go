package match

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/reprise/reprise/internal/kernel"
)

const (
	prefixBytes = 16
	// maxSieves is the most literals for which a vector pass each beats one pass with a bitmap.
	maxSieves = 8
	// smallBits is the least size of a bitmap, as a power of two. It fits the first cache.
	smallBits = 18
)

const lowFactor, highFactor = 0x9e3779b97f4a7c15, 0xc2b2ae3d27d4eb4f

// A prefixHasher hashes as many leading bytes as every literal has, up to prefixBytes.
type prefixHasher struct{ low, high uint64 }

// of needs prefixBytes of data.
func (p prefixHasher) of(data []byte) uint64 {
	return binary.LittleEndian.Uint64(data)&p.low*lowFactor + binary.LittleEndian.Uint64(data[8:])&p.high*highFactor
}

func (p prefixHasher) ofLiteral(text []byte) uint64 {
	var padded [prefixBytes]byte
	copy(padded[:], text)
	return p.of(padded[:])
}

// A screen marks the positions where a literal may start.
type screen struct {
	prefix prefixHasher
	sieves []kernel.Sieve
	// bitmap has a bit for the prefix hash of each literal, if there are too many to sieve.
	bitmap []uint64
	shift  uint
}

func newScreen(literals []node) screen {
	shortest := prefixBytes
	for _, n := range literals {
		shortest = min(shortest, len(n.text))
	}
	s := screen{prefix: prefixHasher{1<<(8*min(shortest, 8)) - 1, 1<<(8*max(shortest-8, 0)) - 1}}
	if len(literals) <= maxSieves {
		for _, n := range literals {
			var sieve kernel.Sieve
			for i := range sieve.Offsets {
				offset := (len(n.text) - 1) * i / 3
				sieve.Offsets[i], sieve.Bytes[i] = uint32(offset), n.text[offset]
			}
			s.sieves = append(s.sieves, sieve)
		}
		return s
	}
	size := max(bits.Len(uint(len(literals)))+5, smallBits)
	s.bitmap, s.shift = make([]uint64, 1<<size/64), uint(64-size)
	for _, n := range literals {
		bit := s.prefix.ofLiteral(n.text) >> s.shift
		s.bitmap[bit/64] |= 1 << (bit % 64)
	}
	return s
}

// mark returns a bit for each position of data, which needs prefixBytes of spare capacity.
func (s *screen) mark(scratch *[]uint64, data []byte) []uint64 {
	words := (len(data) + 63) / 64
	*scratch = slices.Grow((*scratch)[:0], 2*words)
	marks, more := (*scratch)[:words], (*scratch)[words:2*words]
	if s.bitmap != nil {
		s.markByBitmap(marks, data)
		return marks
	}
	clear(marks)
	for i := range s.sieves {
		count := len(data) - int(s.sieves[i].Offsets[3])
		if count <= 0 {
			continue
		}
		if i == 0 { // which is the only one for a single literal
			s.sieves[i].Mark(marks, data, count)
			continue
		}
		s.sieves[i].Mark(more, data, count)
		for word, set := range more[:(count+63)/64] {
			marks[word] |= set
		}
	}
	return marks
}

func (s *screen) markByBitmap(marks []uint64, data []byte) {
	for word := range marks {
		rest := data[word*64:]
		if s.isSmall() && len(rest) >= len(wordText{}) {
			marks[word] = s.markSmall((*wordText)(rest))
		} else {
			marks[word] = s.markWord(rest[:min(64, len(rest))])
		}
	}
}

func (s *screen) markWord(data []byte) (marks uint64) {
	prefix, bitmap, shift := s.prefix, s.bitmap, s.shift&63
	for i := len(data) - 1; i >= 0; i-- {
		bit := prefix.of(data[i:i+prefixBytes]) >> shift
		marks = marks<<1 | bitmap[bit/64]>>(bit%64)&1
	}
	return marks
}

// wordText is the bytes that the prefixes at 64 positions take, if none is longer than eight.
type wordText [64 + 8]byte

// isSmall holds for the usual list: up to some thousand words, of which the shortest has up to eight bytes.
func (s *screen) isSmall() bool { return s.prefix.high == 0 && len(s.bitmap) == 1<<smallBits/64 }

// markSmall is markWord with every size known, which leaves no bounds to check and spares much of the time.
func (s *screen) markSmall(text *wordText) (marks uint64) {
	low, bitmap := s.prefix.low, (*[1 << smallBits / 64]uint64)(s.bitmap)
	has := func(prefix []byte) uint64 {
		bit := binary.LittleEndian.Uint64(prefix) & low * lowFactor >> (64 - smallBits)
		return bitmap[bit/64] >> (bit % 64) & 1
	}
	for i := 60; i >= 0; i -= 4 {
		four := (*[4 + 8]byte)(text[i:])
		marks = marks<<4 | has(four[3:])<<3 | has(four[2:])<<2 | has(four[1:])<<1 | has(four[:])
	}
	return marks
}
