package family

import (
	"math/bits"
	"slices"

	"github.com/reprise/reprise/dup/internal/align"
	"github.com/reprise/reprise/dup/internal/fulltext"
	"github.com/reprise/reprise/internal/kernel"
)

// wordBases is how many bases a word holds, at two bits each, the last in the low bits.
const wordBases = 32

// strands reads a text as if its reverse complement followed it, also where that is not stored.
// Growth to the left is then growth to the right on the other strand.
type strands struct {
	*fulltext.Text
	contigs *align.Contigs
}

// across returns the same gap between two bases, counted on the other strand.
func (s strands) across(position int) int { return 2*s.Forward - position }

func (s strands) mirrored(positions span) span {
	return span{Start: s.across(positions.End), End: s.across(positions.Start)}
}

// allMirrored mirrors stretches in place.
func (s strands) allMirrored(stretches []span) []span {
	for i := range stretches {
		stretches[i] = s.mirrored(stretches[i])
	}
	return stretches
}

// forward returns where a stretch of either strand lies on the forward one.
func (s strands) forward(positions span) span {
	if positions.Start < s.Forward {
		return positions
	}
	return s.mirrored(positions)
}

// forwardBase is forward for one base.
func (s strands) forwardBase(position int) int { return min(position, s.across(position+1)) }

// contigAt returns the stretch without assembly gaps that holds a base. For any other position that is empty.
func (s strands) contigAt(position int) span {
	base := s.forwardBase(position)
	if base < 0 || s.SegmentAfter(base) == len(s.Segments.Items) {
		return span{Start: position, End: position}
	}
	switch contig := s.contigs.At(base); {
	case base < contig.Start:
		return span{Start: position, End: position}
	case position < s.Forward:
		return contig
	default:
		return s.mirrored(contig)
	}
}

// strandOf returns all positions on the strand of one.
func (s strands) strandOf(position int) span {
	if position < s.Forward {
		return span{End: s.Forward}
	}
	return span{Start: s.Forward, End: s.across(0)}
}

// wordBefore returns the bases before a position. Those outside the strand are arbitrary.
func (s strands) wordBefore(position int) uint64 {
	if position >= wordBases && position <= s.Size {
		return kernel.BasesAt(s.Data, position-wordBases)
	}
	return s.wordAtEdge(position)
}

func (s strands) wordAtEdge(position int) uint64 {
	switch mirror := s.across(position); {
	case position <= 0 || mirror <= -wordBases:
		return 0
	case position < wordBases && position <= s.Size:
		return kernel.BasesAt(s.Data, 0) >> (2 * (wordBases - position))
	case mirror < 0:
		return s.wordBefore(s.across(0)) << (2 * -mirror)
	case position < s.Forward+wordBases && !s.BothStrands(): // over the join of the strands
		past := 2 * (position - s.Forward)
		return s.wordBefore(s.Forward)<<past | kernel.ReverseComplement(s.wordBefore(s.Forward))>>(64-past)
	default:
		return kernel.ReverseComplement(kernel.BasesAt(s.Data, mirror))
	}
}

const lowBits = 0x5555555555555555

// lastBases masks so many of a word.
func lastBases(count int) uint64 { return 1<<(2*uint(count)) - 1 }

// differences returns how many of the bases under a mask differ in two words.
func differences(a, b, mask uint64) int {
	differ := a ^ b
	return bits.OnesCount64((differ | differ>>1) & lowBits & mask)
}

const wordPairs = wordBases * wordBases

// equalPairs returns how many of the wordPairs of a word's bases are equal: over a quarter, the more uneven they are.
func equalPairs(word uint64) int {
	high, low := word>>1&lowBits, word&lowBits
	t := bits.OnesCount64(high & low)
	g, c := bits.OnesCount64(high)-t, bits.OnesCount64(low)-t
	a := wordBases - c - g - t
	return a*a + c*c + g*g + t*t
}

// A sequence has a byte for each base: 0 to 3 for A, C, G and T.
type sequence []byte

func (s sequence) reverseComplement() sequence {
	other := make(sequence, len(s))
	for i, base := range slices.Backward(s) {
		other[len(s)-1-i] = 3 - base
	}
	return other
}

// wordBefore returns the bases before a column, as far as there are any.
func (s sequence) wordBefore(column int) (word uint64) {
	for _, base := range s[max(column-wordBases, 0):column] {
		word = word<<2 | uint64(base)
	}
	return word
}

// with appends the last bases of a word.
func (s sequence) with(word uint64, count int) sequence {
	for shift := 2 * (count - 1); shift >= 0; shift -= 2 {
		s = append(s, byte(word>>shift&3))
	}
	return s
}

// sequenceOf takes letters of ACGT.
func sequenceOf(letters []byte) sequence {
	s := make(sequence, len(letters))
	for i, letter := range letters {
		s[i] = (letter>>1 ^ letter>>2) & 3
	}
	return s
}

func (s sequence) letters() []byte {
	letters := make([]byte, len(s))
	for i, base := range s {
		letters[i] = "ACGT"[base]
	}
	return letters
}

// sequenceAt returns the bases of a stretch of either strand.
func (s strands) sequenceAt(positions span) (bases sequence) {
	for at := positions.Start; at < positions.End; at += wordBases {
		count := min(wordBases, positions.End-at)
		bases = bases.with(s.wordBefore(at+count), count)
	}
	return bases
}
