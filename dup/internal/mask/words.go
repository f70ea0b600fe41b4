package mask

import (
	"math/bits"
	"slices"
	"sync"

	"github.com/reprise/reprise/internal/kernel"
)

// A wordMap has a bit for each byte of a text in each of its bitmaps. It lets the
// scanner leap over plain words, and find a word's ends without a branch a byte.
type wordMap struct {
	alphanumeric, digit []uint64
	// clue marks the end of every word that can start a value, and punctuation that can.
	clue []uint64
}

var (
	alphanumerics = kernel.NewASCIISet(digits + letters)
	digitSet      = kernel.NewASCIISet(digits)
	hexLetters    = kernel.NewASCIISet("abcdefABCDEF")
	initials      = kernel.NewASCIISet(nameInitials)
	secondLetters = kernel.NewASCIISet("acehopru") // of the same names
	clues         = kernel.NewASCIISet(digits + openers + "-_")

	wordMaps = sync.Pool{New: func() any { return new(wordMap) }}
)

func (m *wordMap) fill(text []byte) {
	mark := func(bitmap *[]uint64, set *kernel.ASCIISet) {
		words := len(text)/64 + 2 // so that a search always meets a clear bit
		*bitmap = slices.Grow((*bitmap)[:0], words)[:words]
		clear((*bitmap)[words-2:])
		set.Mark(*bitmap, text)
	}
	mark(&m.clue, &clues)
	mark(&m.digit, &hexLetters)   // the other bitmaps serve as scratch until they are filled
	for i, run := range m.digit { // any eight hex letters have four within one word of bits
		run &= run >> 1
		m.clue[i] |= run & (run >> 2)
	}
	mark(&m.digit, &initials)
	mark(&m.alphanumeric, &secondLetters)
	for i, initial := range m.digit {
		m.clue[i] |= initial & (m.alphanumeric[i]>>1 | 1<<63)
	}
	mark(&m.digit, &digitSet)
	mark(&m.alphanumeric, &alphanumerics)
	carry := uint64(0)
	for i, word := range m.alphanumeric { // adding a clue to the ones of its word carries it to the end
		var sum uint64
		sum, carry = bits.Add64(word, m.clue[i]&word, carry)
		m.clue[i] = (sum | m.clue[i]) &^ word
	}
}

// next returns the first position from start whose bit, once flipped by flip, is set,
// or limit.
func next(bitmap []uint64, flip uint64, start, limit int) int {
	for start < limit {
		if ahead := (bitmap[start>>6] ^ flip) >> (start & 63); ahead != 0 {
			return min(start+bits.TrailingZeros64(ahead), limit)
		}
		start = start | 63 + 1
	}
	return limit
}

func (m *wordMap) nextDigit(start, limit int) int { return next(m.digit, 0, start, limit) }

func (m *wordMap) wordEnd(start, limit int) int {
	return next(m.alphanumeric, ^uint64(0), start, limit)
}

// wordStart returns where the letters and digits just before end start, or floor if that is later.
func (m *wordMap) wordStart(floor, end int) int {
	for end > floor {
		if behind := ^m.alphanumeric[(end-1)>>6] << (63 - (end-1)&63); behind != 0 {
			return max(floor, end-bits.LeadingZeros64(behind))
		}
		end = (end - 1) &^ 63
	}
	return floor
}

func (m *wordMap) nextOther(start, limit int) int { return next(m.digit, ^uint64(0), start, limit) }
