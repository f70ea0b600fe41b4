package hashing

const symbolsPerByte = 4

// A PackedIndex is an [Index] of a text of two-bit symbols, such as bases, stored four
// to a byte with the first in the top bits. Fingerprints are those of the symbols as
// the bytes 0 to 3.
type PackedIndex struct {
	bytes   *Index // under a Hasher that takes a byte for its four symbols
	symbols Index  // of no text; it only lends its powers
}

// NewPackedIndex indexes packed on up to threads goroutines, in O(len(packed)) time
// and len(packed)/4 bytes of memory.
func (h *Hasher) NewPackedIndex(packed []byte, threads int) *PackedIndex {
	wide := &Hasher{first: h.first, second: h.second}
	for c := range wide.terms[0] {
		wide.terms[0][c] = h.Sum(unpack(byte(c))[:])
	}
	for i := range wide.powers {
		wide.powers[i] = h.power(symbolsPerByte * i)
	}
	for i := 1; i < wordBytes; i++ {
		for c, term := range wide.terms[0] {
			wide.terms[i][c] = h.times(term, wide.powers[i])
		}
	}
	x := &PackedIndex{bytes: wide.NewIndex(packed, threads), symbols: Index{hasher: h}}
	x.symbols.growPowers(len(x.bytes.powers) + 1)
	return x
}

// Sum returns the fingerprint of the symbols from start up to end.
func (x *PackedIndex) Sum(start, end int) Fingerprint {
	return x.symbols.hasher.minus(x.prefix(end), x.symbols.shifted(x.prefix(start), end-start))
}

func (x *PackedIndex) prefix(end int) Fingerprint {
	whole := x.bytes.prefix(end / symbolsPerByte)
	if end%symbolsPerByte == 0 {
		return whole
	}
	return x.symbols.hasher.Append(whole, unpack(x.bytes.text[end/symbolsPerByte])[:end%symbolsPerByte])
}

func unpack(c byte) *[symbolsPerByte]byte {
	return &[symbolsPerByte]byte{c >> 6, c >> 4 & 3, c >> 2 & 3, c & 3}
}
