// Package hashing fingerprints byte strings with a double-modulus polynomial
// hash that can be rolled along a text or read off for any substring in O(1).
//
// A [Hasher] holds two independent pairs of a 60-bit prime p and a base b. Under
// each pair the string s of n bytes hashes to
//
//	(s[0]+1)·b^(n-1) + (s[1]+1)·b^(n-2) + … + (s[n-1]+1)  mod p
//
// # Collision bound
//
// The difference of two distinct strings of at most n bytes is a non-zero
// polynomial in b with fewer than n roots. If the strings do not depend on the
// Hasher's random choices, their Fingerprints are equal with probability below
// (n/2^59)², which is 2^-78 for a megabyte. No fixed input, such as a Thue-Morse
// string, does better than that. The hash is not cryptographic: whoever knows the
// seed, or sees fingerprints, can construct collisions.
//
// Unequal hashes prove that two strings differ. Equal hashes only suggest that
// they are the same; compare the bytes where the answer must be exact.
package hashing

import (
	"encoding/binary"
	"math/rand/v2"

	"github.com/cespare/xxhash/v2"
)

// A Fingerprint is a string's hash under both moduli. Fingerprints of one Hasher
// can be compared with == and used as map keys. The empty string's is the zero value.
type Fingerprint struct{ first, second uint64 }

// Uint64 folds the fingerprint into 64 evenly spread bits, for hash tables.
func (f Fingerprint) Uint64() uint64 {
	return (f.first ^ f.second<<4) * 0x9e3779b97f4a7c15
}

// Prefilter returns the 64-bit xxhash of data. It neither rolls nor has a proven
// bound, but on short strings it is several times cheaper than a Fingerprint, so it
// serves to discard strings that cannot be equal before fingerprinting the rest.
func Prefilter(data []byte) uint64 { return xxhash.Sum64(data) }

const wordBytes = 8

// A Hasher is one choice of primes and bases. It is safe for concurrent use.
type Hasher struct {
	first, second modulus
	// powers[i] is b^i as a factor; see [modulus.times].
	powers [wordBytes + 1]Fingerprint
	// terms[i][c] is (c+1)·b^i, so a word costs eight additions and one product.
	terms [wordBytes][256]Fingerprint
}

// New returns a Hasher with random primes and bases.
func New() *Hasher { return NewSeeded(rand.Uint64()) }

// NewSeeded returns the Hasher that seed determines, on any platform.
func NewSeeded(seed uint64) *Hasher {
	random := rand.NewPCG(seed, 0x7265707269736521)
	h := &Hasher{first: randomModulus(random), second: randomModulus(random)}
	for h.second == h.first {
		h.second = randomModulus(random)
	}
	base := Fingerprint{random.Uint64() % h.first.prime, random.Uint64() % h.second.prime}
	h.powers[0] = Fingerprint{h.first.unit(), h.second.unit()}
	for i := range wordBytes {
		h.powers[i+1] = h.times(h.powers[i], base)
		h.fillMultiples(&h.terms[i], h.powers[i])
	}
	return h
}

// Sum returns the fingerprint of data.
func (h *Hasher) Sum(data []byte) Fingerprint { return h.Append(Fingerprint{}, data) }

// Append returns the fingerprint of the string behind prefix followed by data.
func (h *Hasher) Append(prefix Fingerprint, data []byte) Fingerprint {
	// Between products the sums stay unreduced: nine residues fit in 64 bits.
	x, y := prefix.first, prefix.second
	shift := h.powers[wordBytes]
	for ; len(data) >= wordBytes; data = data[wordBytes:] {
		w, t := binary.LittleEndian.Uint64(data), &h.terms
		a, b, c, d := &t[7][byte(w)], &t[6][byte(w>>8)], &t[5][byte(w>>16)], &t[4][byte(w>>24)]
		dx, dy := a.first+b.first+c.first+d.first, a.second+b.second+c.second+d.second
		a, b, c, d = &t[3][byte(w>>32)], &t[2][byte(w>>40)], &t[1][byte(w>>48)], &t[0][byte(w>>56)]
		dx, dy = dx+a.first+b.first+c.first+d.first, dy+a.second+b.second+c.second+d.second
		x, y = h.first.times(x, shift.first)+dx, h.second.times(y, shift.second)+dy
	}
	if len(data) > 0 {
		shift = h.powers[len(data)]
		x, y = h.first.times(x, shift.first), h.second.times(y, shift.second)
		for i, c := range data {
			term := &h.terms[len(data)-1-i][c]
			x, y = x+term.first, y+term.second
		}
	}
	return h.times(Fingerprint{x, y}, h.powers[0])
}

// fillMultiples sets table[c] to (c+1) times the factor.
func (h *Hasher) fillMultiples(table *[256]Fingerprint, factor Fingerprint) {
	table[0] = h.times(Fingerprint{1, 1}, factor)
	for c := 1; c < len(table); c++ {
		table[c] = h.plus(table[c-1], table[0])
	}
}

// power returns b^n as a factor.
func (h *Hasher) power(n int) Fingerprint {
	result := h.powers[0]
	for square := h.powers[1]; n > 0; n >>= 1 {
		if n&1 != 0 {
			result = h.times(result, square)
		}
		square = h.times(square, square)
	}
	return result
}

func (h *Hasher) times(f, factor Fingerprint) Fingerprint {
	return Fingerprint{h.first.times(f.first, factor.first), h.second.times(f.second, factor.second)}
}

func (h *Hasher) plus(f, g Fingerprint) Fingerprint {
	return Fingerprint{h.first.plus(f.first, g.first), h.second.plus(f.second, g.second)}
}

func (h *Hasher) minus(f, g Fingerprint) Fingerprint {
	return Fingerprint{h.first.minus(f.first, g.first), h.second.minus(f.second, g.second)}
}
