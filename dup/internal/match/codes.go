package match

import (
	"math/bits"
	"slices"
)

// baseSets gives each ambiguity code a bit for each of A, C, G and T that it stands for.
var baseSets = func() (sets [256]byte) {
	for set, code := range []byte(codeOfSet) {
		if set > 0 {
			sets[code] = byte(set)
		}
	}
	return sets
}()

const codeOfSet = "-ACMGRSVTWYHKDBN"

func complementSet(set byte) byte { return bits.Reverse8(set) >> 4 }

// complements leaves alone what is no code, such as a gap.
var complements = func() (table [256]byte) {
	for c := range table {
		table[c] = byte(c)
		if set := baseSets[c]; set != 0 {
			table[c] = codeOfSet[complementSet(set)]
		}
	}
	return table
}()

// AppendReverse appends the reverse complement of bases and ambiguity codes.
func AppendReverse(out, codes []byte) []byte {
	for _, code := range slices.Backward(codes) {
		out = append(out, complements[code])
	}
	return out
}

func reverseCodes(pattern []byte, wanted bool) []byte {
	if !wanted {
		return nil
	}
	return AppendReverse(make([]byte, 0, len(pattern)), pattern)
}

func choices(code byte) int { return bits.OnesCount8(baseSets[code]) }

func isAmbiguous(code byte) bool { return choices(code) > 1 }

// addSpellings adds every spelling of the longest stretch of codes that has few.
func (m *Matcher) addSpellings(codes []byte, u use) {
	var seed []byte
	offset := u.offset
	for start, end, spellings := 0, 0, 1; end < len(codes); end++ {
		u.conditional = u.conditional || isAmbiguous(codes[end])
		for spellings *= choices(codes[end]); spellings > maxSpellings; start++ {
			spellings /= choices(codes[start])
		}
		if end+1-start > len(seed) {
			seed, u.offset = codes[start:end+1], offset+int32(start)
		}
	}
	var spell func(literal []byte)
	spell = func(literal []byte) {
		at := slices.IndexFunc(literal, isAmbiguous)
		if at < 0 {
			m.add(literal, u)
			return
		}
		for set := baseSets[literal[at]]; set != 0; set &= set - 1 {
			spelled := slices.Clone(literal)
			spelled[at] = codeOfSet[set&-set]
			spell(spelled)
		}
	}
	spell(seed)
}
