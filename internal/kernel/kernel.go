// Package kernel holds the inner loops that have a vector form. Each function
// lets the vector code, where there is any, do what it can, and finishes with the
// portable code, which defines the result.
package kernel

import (
	"encoding/binary"
	"math/bits"
)

// Slack is how far past the stated length a kernel may read or write the slices
// that its comment says need it.
const Slack = 64

var foldedBase = func() (table [256]byte) {
	for c := range table {
		table[c] = 'N'
	}
	for i, c := range []byte("ACGTU") {
		table[c], table[c|0x20] = "ACGTT"[i], "ACGTT"[i]
	}
	return table
}()

// FoldBases rewrites data to upper-case A, C, G and T, with U as T and N for all else.
func FoldBases(data []byte) {
	data = data[foldBasesVector(data):]
	for i, c := range data {
		data[i] = foldedBase[c]
	}
}

// CopyBases copies the letters ACGTUN of either case, drops line feeds, and stops at
// any other byte. dst must be as long as src.
func CopyBases(dst, src []byte) (written, read int) {
	written, read = copyBasesVector(dst[:len(src)], src)
	for ; read < len(src); read++ {
		switch c := src[read]; {
		case foldedBase[c] != 'N' || c|0x20 == 'n':
			dst[written] = c
			written++
		case c != '\n':
			return written, read
		}
	}
	return written, read
}

// VisiblePrefix returns how many leading bytes are from '!' to '~'.
func VisiblePrefix(data []byte) int {
	const ones = 0x0101010101010101
	n := visiblePrefixVector(data)
	for ; n+8 <= len(data); n += 8 {
		if w := binary.LittleEndian.Uint64(data[n:]); (w|(w+ones)|(w-'!'*ones))&(0x80*ones) != 0 {
			break
		}
	}
	for n < len(data) && data[n] >= '!' && data[n] <= '~' {
		n++
	}
	return n
}

// PackBases stores ACGT as 0 to 3, four to a byte, the first in the top bits.
// dst needs Slack.
func PackBases(dst, bases []byte) {
	done := packBasesVector(dst[:len(bases)/4+Slack], bases)
	for i := done; i < len(bases); i += 4 {
		var four [4]byte
		copy(four[:], bases[i:])
		w := binary.LittleEndian.Uint32(four[:])
		dst[i/4] = byte((w>>1 ^ w>>2) & 0x03030303 * 0x40100401 >> 24)
	}
}

var fourBases = func() (table [256][4]byte) {
	for packed := range table {
		for i := range 4 {
			table[packed][i] = "ACGT"[packed>>(6-2*i)&3]
		}
	}
	return table
}()

// UnpackBases writes four letters to dst for each packed byte.
func UnpackBases(dst, packed []byte) {
	for ; len(packed) >= 2; dst, packed = dst[8:], packed[2:] {
		eight := (*[8]byte)(dst)
		*(*[4]byte)(eight[:4]), *(*[4]byte)(eight[4:]) = fourBases[packed[0]], fourBases[packed[1]]
	}
	if len(packed) == 1 {
		*(*[4]byte)(dst) = fourBases[packed[0]]
	}
}

// BasesAt returns the 32 packed bases from a base on. It reads nine bytes.
func BasesAt(packed []byte, base int) uint64 {
	bytes, shift := packed[base>>2:][:9], uint(base&3*2)
	return binary.BigEndian.Uint64(bytes)<<shift | uint64(bytes[8])<<shift>>8
}

// ReverseComplement returns the reverse complement of the 32 packed bases in w.
func ReverseComplement(w uint64) uint64 {
	w = bits.ReverseBytes64(^w)
	w = w>>4&0x0f0f0f0f0f0f0f0f | w&0x0f0f0f0f0f0f0f0f<<4
	return w>>2&0x3333333333333333 | w&0x3333333333333333<<2
}

// The salt keeps poly-A, the commonest m-mer, from being the least.
const (
	merSalt       = 0x5bd1e995
	merMultiplier = 0x9e3779b1
)

// MerHashes sets dst[i] to a hash, the same on both strands, of the m packed bases
// from base i, for m up to 12. Both slices need Slack.
func MerHashes(dst []uint32, packed []byte, m int) {
	_, packed = dst[:len(dst)+Slack], packed[:len(dst)/4+Slack]
	for i := merHashesVector(dst, packed, m); i < len(dst); i++ {
		dst[i] = MerHash(binary.BigEndian.Uint64(packed[i/4:])<<(i%4*2), m)
	}
}

// MerHash is one of MerHashes, for the m bases at the top of w.
func MerHash(w uint64, m int) uint32 {
	canonical := min(w>>(64-2*m), ReverseComplement(w)&(1<<(2*m)-1))
	return (uint32(canonical) ^ merSalt) * merMultiplier
}

// GramBytes is the size of the grams that GramKeys hashes, and IndexBits how many
// low bits of a key hold its index.
const (
	GramBytes = 8
	IndexBits = 13
)

const gramMultiplier = 0x85ebca6b

// GramKeys sets dst[i] to a hash of the gram at byte i<<shift, for shift up to 2,
// above the inverse of i. The least key is thus the last gram of least hash, and says
// where it is. dst has at most 1<<IndexBits items, and both slices need Slack.
func GramKeys(dst []uint32, data []byte, shift uint) {
	_, data = dst[:len(dst)+Slack], data[:len(dst)<<shift+Slack]
	for i := gramKeysVector(dst, data, shift); i < len(dst); i++ {
		gram := binary.LittleEndian.Uint64(data[i<<shift:])
		hash := ((uint32(gram)^merSalt)*merMultiplier>>7 ^ uint32(gram>>32)) * gramMultiplier
		dst[i] = (hash | (1<<IndexBits - 1)) - uint32(i)
	}
}

// BaseKeys is GramKeys for the grams of m packed bases, with m up to 12.
func BaseKeys(dst []uint32, packed []byte, m int) {
	_, packed = dst[:len(dst)+Slack], packed[:len(dst)/4+Slack]
	for i := baseKeysVector(dst, packed, m); i < len(dst); i++ {
		gram := binary.BigEndian.Uint32(packed[i/4:]) << (i % 4 * 2) >> (32 - 2*m)
		dst[i] = ((gram^merSalt)*merMultiplier | (1<<IndexBits - 1)) - uint32(i)
	}
}

// JoinKeys turns the keys of grams into those of the longer grams that reach to the
// end of the gram far places on, and returns them. keys needs Slack.
func JoinKeys(keys []uint32, far int) []uint32 {
	_ = keys[:len(keys)+Slack]
	count := len(keys) - far
	for i := joinKeysVector(keys[:count], far); i < count; i++ {
		hash := (keys[i]>>IndexBits*merMultiplier ^ keys[i+far]>>IndexBits) * gramMultiplier
		keys[i] = (hash | (1<<IndexBits - 1)) - uint32(i)
	}
	return keys[:count]
}

// SlidingMin replaces each value by the least of the width values from there on,
// and returns those whose window is whole. values needs Slack.
func SlidingMin(values []uint32, width int) []uint32 {
	_ = values[:len(values)+Slack]
	for covered := 1; covered < width; {
		// Each pass joins four windows, which may overlap.
		far := min(3*covered, width-covered)
		near, middle := min(covered, far), min(2*covered, far)
		count := len(values) - far
		for i := minFoursVector(values[:count], near, middle, far); i < count; i++ {
			values[i] = min(values[i], values[i+near], values[i+middle], values[i+far])
		}
		values, covered = values[:count], covered+far
	}
	return values
}

// RunEnds sets bit i of dst where values[i] is last or differs from the next, and
// returns the words used. values needs Slack.
func RunEnds(dst []uint64, values []uint32) []uint64 {
	_ = values[:len(values)+Slack]
	dst = dst[:(len(values)+63)/64]
	last := len(values) - 1
	if !runEndsVector(dst, values) {
		clear(dst)
		for i := range last {
			dst[i/64] |= (uint64(values[i]^values[i+1]) + 1<<32 - 1) >> 32 << (i % 64)
		}
	}
	lastBit := uint64(1) << (last % 64)
	dst[last/64] = dst[last/64]&(lastBit-1) | lastBit
	return dst
}

// MarkAtMost sets bit i of dst where values[i] is at most limit, and returns the words used.
func MarkAtMost(dst []uint64, values []uint32, limit uint32) []uint64 {
	dst = dst[:(len(values)+63)/64]
	done := markAtMostVector(dst[:len(values)/64], values, limit)
	clear(dst[done:])
	for i := done * 64; i < len(values); i++ {
		if values[i] <= limit {
			dst[i/64] |= 1 << (i % 64)
		}
	}
	return dst
}

// A Sieve passes the positions that have four given bytes at four given offsets.
type Sieve struct {
	Offsets [4]uint32
	Bytes   [4]byte
}

// Mark sets bit i of dst, which has a bit for each of the first count positions
// of data, where the sieve passes position i. Every byte it tests must be in data.
func (s *Sieve) Mark(dst []uint64, data []byte, count int) {
	dst = dst[:(count+63)/64]
	var at [4][]byte
	for i, offset := range s.Offsets {
		at[i] = data[offset:][:count]
	}
	done := sieveVector(dst[:count/64], data, s)
	clear(dst[done:])
	for i := done * 64; i < count; i++ {
		if at[0][i] == s.Bytes[0] && at[1][i] == s.Bytes[1] && at[2][i] == s.Bytes[2] && at[3][i] == s.Bytes[3] {
			dst[i/64] |= 1 << (i % 64)
		}
	}
}

// An ASCIISet is a set of bytes below 128: bit h of entry l stands for the byte h<<4 | l.
type ASCIISet [16]byte

// NewASCIISet returns the set of the given bytes.
func NewASCIISet(members string) (set ASCIISet) {
	for _, c := range []byte(members) {
		set[c&15] |= 1 << (c >> 4)
	}
	return set
}

// Mark sets bit i of dst, which has a bit for each byte of data, where data[i] is in the set.
func (s *ASCIISet) Mark(dst []uint64, data []byte) {
	dst = dst[:(len(data)+63)/64]
	done := markSetVector(dst[:len(data)/64], data, s)
	clear(dst[done:])
	for i := done * 64; i < len(data); i++ {
		dst[i/64] |= uint64(s[data[i]&15]>>(data[i]>>4)&1) << (i % 64)
	}
}
