package inflate

import "math/bits"

const (
	maxCodeBits     = 15
	endOfBlock      = 256
	literalSymbols  = 286 // with the end and the lengths
	distanceSymbols = 30
	maxSymbols      = 288 // the fixed code has two that no stream may use

	// The tables hold the codes up to these lengths.
	literalBits  = 11
	distanceBits = 10
)

func lengthOf(symbol int) (base int, extraBits uint) {
	switch rank := symbol - endOfBlock - 1; {
	case rank < 8:
		return 3 + rank, 0
	case symbol == literalSymbols-1:
		return 258, 0
	default:
		extraBits = uint(rank/4 - 1)
		return 3 + (4+rank%4)<<extraBits, extraBits
	}
}

func distanceOf(symbol int) (base int, extraBits uint) {
	if symbol < 4 {
		return 1 + symbol, 0
	}
	extraBits = uint(symbol/2 - 1)
	return 1 + (2+symbol%2)<<extraBits, extraBits
}

// A code is a canonical Huffman code.
type code struct {
	counts  [maxCodeBits + 1]uint16 // of each length
	symbols [maxSymbols]uint16      // by length, and then in order
}

// init reports whether the lengths make a code: a complete one, a single bit, or none.
func (c *code) init(lengths []uint8) bool {
	clear(c.counts[:])
	for _, length := range lengths {
		c.counts[length&maxCodeBits]++
	}
	var next [maxCodeBits + 1]uint16
	used, unused := uint16(0), 1
	for length := 1; length <= maxCodeBits; length++ {
		next[length], used = used, used+c.counts[length]
		unused = 2*unused - int(c.counts[length])
	}
	for symbol, length := range lengths {
		if length > 0 {
			c.symbols[next[length&maxCodeBits]] = uint16(symbol)
			next[length&maxCodeBits]++
		}
	}
	return unused == 0 || used == 0 || used == 1 && c.counts[1] == 1
}

// An entry says what the next bits of input mean.
//
//	bits 0-5    how many of them to drop
//	bits 6-7    how many literals they hold, which are then bits 8-31; otherwise
//	bits 8-13   how many of them are the code; the others are added to the base
//	bit 15      set if the fast loop must leave this to the careful step
//	bits 16-31  the base of the length or distance
type entry uint32

const (
	dropMask     = 63
	literalShift = 6
	literalMask  = 3 << literalShift
	unusual      = 1 << 15
)

func matchEntry(codeBits uint, base int, extraBits uint) entry {
	return entry(codeBits+extraBits) | entry(codeBits)<<8 | entry(base)<<16
}

func literalEntry(symbol int, codeBits uint) entry {
	switch {
	case symbol < endOfBlock:
		return entry(codeBits) | 1<<literalShift | entry(symbol)<<8
	case symbol == endOfBlock || symbol >= literalSymbols:
		return unusual
	default:
		base, extraBits := lengthOf(symbol)
		return matchEntry(codeBits, base, extraBits)
	}
}

func distanceEntry(symbol int, codeBits uint) entry {
	if symbol >= distanceSymbols {
		return unusual
	}
	base, extraBits := distanceOf(symbol)
	return matchEntry(codeBits, base, extraBits)
}

// fill writes the table of a code. Doubling it for each length repeats the shorter codes.
func (c *code) fill(table []entry, entryOf func(symbol int, codeBits uint) entry) {
	table[0] = unusual
	value, symbols := uint16(0), c.symbols[:]
	for length := uint(1); 1<<length <= len(table); length++ {
		copy(table[1<<(length-1):1<<length], table)
		value <<= 1
		for _, symbol := range symbols[:c.counts[length]] {
			table[bits.Reverse16(value)>>(16-length)] = entryOf(int(symbol), length)
			value++
		}
		symbols = symbols[c.counts[length]:]
	}
}

// joinLiterals makes an entry hold up to three literals, where their codes fit its index.
// Going down, the entries that it looks up still hold one.
func joinLiterals(table *[1 << literalBits]entry) {
	for index := len(table) - 1; index >= 0; index-- {
		joined := table[index]
		for held := 1; held < 3 && joined&literalMask != 0; held++ {
			next := table[index>>(joined&dropMask)&(len(table)-1)]
			if next&literalMask == 0 || joined&dropMask+next&dropMask > literalBits {
				break
			}
			joined += next&0xff + next&0xff00<<(8*held)
		}
		table[index] = joined
	}
}
