// Package stream says how bytes divide into symbols, and cuts a stream of records
// into batches that workers can handle alone.
package stream

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"iter"
	"math/bits"
	"unicode/utf8"

	"github.com/reprise/reprise/internal/kernel"
)

// A Unit is a way to divide bytes into symbols. The values are stored in saved tables.
// Package dup exports this type, so what is only for the engines is a function and not a method.
type Unit uint8

// The units.
const (
	Bytes Unit = iota
	Chars
	Words
	Lines
	DNA
	Protein
)

func (u Unit) String() string {
	if u > Protein {
		return fmt.Sprintf("unit %d", uint8(u))
	}
	return [...]string{"byte", "char", "word", "line", "DNA", "protein"}[u]
}

// SeparatorOf returns the byte that ends each word or line.
func SeparatorOf(u Unit) (separator byte, ok bool) {
	switch u {
	case Words:
		return ' ', true
	case Lines:
		return '\n', true
	default:
		return 0, false
	}
}

// BarrierOf returns the byte that, after Fold, stands for all that matches nothing.
func BarrierOf(u Unit) (barrier byte, ok bool) {
	switch u {
	case DNA:
		return 'N', true
	case Protein:
		return 'X', true
	default:
		return 0, false
	}
}

// IsOneByte reports whether every symbol is a single byte.
func IsOneByte(u Unit) bool { return u == Bytes || u == DNA || u == Protein }

// Fold rewrites sequence letters to upper case and barriers to one byte.
func Fold(u Unit, data []byte) {
	switch u {
	case DNA:
		kernel.FoldBases(data)
	case Protein:
		for i, c := range data {
			if c &^= 0x20; c < 'A' || c > 'Z' {
				c = 'X'
			}
			data[i] = c
		}
	default:
	}
}

// FirstSize returns the size of the first symbol of data, separator included.
func FirstSize(u Unit, data []byte) int {
	if separator, ok := SeparatorOf(u); ok {
		return bytes.IndexByte(data, separator) + 1
	}
	if u == Chars && data[0] >= utf8.RuneSelf {
		_, size := utf8.DecodeRune(data)
		return size
	}
	return 1
}

// Count returns the number of symbols in data.
func Count(u Unit, data []byte) int {
	if separator, ok := SeparatorOf(u); ok {
		return bytes.Count(data, []byte{separator})
	}
	count := len(data)
	for u == Chars && len(data) > 0 {
		if data[0] < utf8.RuneSelf {
			data = data[ASCIIPrefix(data):]
		} else {
			_, size := utf8.DecodeRune(data)
			data, count = data[size:], count+1-size
		}
	}
	return count
}

// AppendStarts adds where each symbol of up to 2 GiB starts, and then the end. It adds nothing if each is a byte.
func AppendStarts(u Unit, starts []int32, data []byte) []int32 {
	separator, separated := SeparatorOf(u)
	if !separated && (u != Chars || ASCIIPrefix(data) == len(data)) {
		return starts
	}
	starts = append(starts, 0)
	if !separated {
		for at := 0; at < len(data); {
			at += FirstSize(u, data[at:])
			starts = append(starts, int32(at))
		}
		return starts
	}
	if u == Lines { // which are long enough to be worth a call each
		for at := 0; ; {
			size := bytes.IndexByte(data[at:], separator) + 1
			if size == 0 {
				return starts
			}
			at += size
			starts = append(starts, int32(at))
		}
	}
	const ones, low = 0x0101010101010101, 0x7f7f7f7f7f7f7f7f
	for from := 0; from < len(data); from += 64 {
		marks, part := uint64(0), data[from:min(from+64, len(data))]
		for at := 0; at < len(part); at += 8 {
			var word uint64
			if at+8 <= cap(part) {
				word = binary.LittleEndian.Uint64(part[at : at+8])
			} else {
				var padded [8]byte
				copy(padded[:], part[at:])
				word = binary.LittleEndian.Uint64(padded[:])
			}
			word ^= uint64(separator) * ones
			marks |= ^(word&low + low | word | low) >> 7 * 0x0102040810204080 >> 56 << at
		}
		for marks &= 1<<len(part) - 1; marks != 0; marks &= marks - 1 {
			starts = append(starts, int32(from+bits.TrailingZeros64(marks)+1))
		}
	}
	return starts
}

// StartsAt reports whether a symbol of data starts at i, which may be len(data).
func StartsAt(u Unit, data []byte, i int) bool {
	if i == 0 || i == len(data) {
		return true
	}
	if separator, ok := SeparatorOf(u); ok {
		return data[i-1] == separator
	}
	if u != Chars || utf8.RuneStart(data[i]) {
		return true
	}
	for start := i - 1; start >= max(0, i-3); start-- {
		if utf8.RuneStart(data[start]) {
			return start+FirstSize(u, data[start:]) <= i
		}
	}
	return true
}

// Trim removes the separator that ends a fragment.
func Trim(u Unit, fragment []byte) []byte {
	if _, ok := SeparatorOf(u); ok {
		return fragment[:len(fragment)-1]
	}
	return fragment
}

// Stretches yields the bounds of the parts of folded data that hold no barrier.
func Stretches(u Unit, data []byte) iter.Seq2[int, int] {
	return func(yield func(int, int) bool) {
		barrier, hasBarrier := BarrierOf(u)
		for from := 0; from < len(data); {
			to := len(data)
			if hasBarrier {
				if data[from] == barrier {
					from++
					continue
				}
				if i := bytes.IndexByte(data[from:], barrier); i >= 0 {
					to = from + i
				}
			}
			if !yield(from, to) {
				return
			}
			from = to
		}
	}
}

// WholeSize returns how much of data is symbols that more bytes cannot change.
func WholeSize(u Unit, data []byte) int {
	if separator, ok := SeparatorOf(u); ok {
		return bytes.LastIndexByte(data, separator) + 1
	}
	for start := len(data) - 1; u == Chars && start >= max(0, len(data)-3); start-- {
		if !utf8.FullRune(data[start:]) {
			return start
		}
	}
	return len(data)
}

// tail returns where the last n symbols of data start.
func (u Unit) tail(data []byte, n int) int {
	if IsOneByte(u) {
		return max(0, len(data)-n)
	}
	for ; n > 0 && len(data) > 0; n-- {
		if u == Chars {
			_, size := utf8.DecodeLastRune(data)
			data = data[:len(data)-size]
		} else {
			data = data[:WholeSize(u, data[:len(data)-1])]
		}
	}
	return len(data)
}

// ReverseComplement writes the other strand of folded bases to dst, which must not
// overlap them. What it writes for a barrier is no base.
func ReverseComplement(dst, bases []byte) {
	// Bit 1 tells C and G, which differ by 0x04, from A and T, which differ by 0x15.
	const ones = 0x0101010101010101
	complement := func(w uint64) uint64 { return w ^ 0x15*ones ^ (w>>1&ones)*0x11 }
	for ; len(bases) >= 8; dst, bases = dst[8:], bases[:len(bases)-8] {
		w := binary.LittleEndian.Uint64(bases[len(bases)-8:])
		binary.LittleEndian.PutUint64(dst, bits.ReverseBytes64(complement(w)))
	}
	for i, c := range bases {
		dst[len(bases)-1-i] = byte(complement(uint64(c)))
	}
}

// ASCIIPrefix returns how many leading bytes are ASCII.
func ASCIIPrefix(data []byte) (n int) {
	for n+16 <= len(data) && (binary.LittleEndian.Uint64(data[n:])|binary.LittleEndian.Uint64(data[n+8:]))&0x8080808080808080 == 0 {
		n += 16
	}
	for n < len(data) && data[n] < utf8.RuneSelf {
		n++
	}
	return n
}

// GramSettings give counts of grams their meaning.
type GramSettings struct {
	K           int
	Unit        Unit
	BothStrands bool
}
