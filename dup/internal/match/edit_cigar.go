package match

import (
	"slices"

	"github.com/reprise/reprise/dup/internal/align"
)

// An editAligner finds the columns of a hit by Ukkonen's furthest points. Its time and memory grow
// with the square of the edits, and not with that of the pattern.
type editAligner struct {
	pattern *bitPattern
	text    []symbol
	// reached holds, for each number of edits e and diagonal k from -e to e, the most symbols of the pattern
	// that a path can use. It has then used k more of the text.
	reached []int32
}

const unreached = -1

// align returns the columns of the pattern and a start of the text that is just so many edits from it, and that
// start's length. One of the given length is. If that is shorter than the pattern, a longer one is taken where
// it has no more edits, so that a last symbol that differs is a mismatch and not a gap.
func (a *editAligner) align(pattern *bitPattern, text []symbol, length, edits int) (align.Cigar, int) {
	a.pattern, a.text, a.reached = pattern, text[:min(len(text), max(length, pattern.length))], a.reached[:0]
	for e := range edits + 1 {
		for k := -e; k <= e; k++ {
			used, _ := a.lastEdit(e, k)
			end := min(pattern.length, len(a.text)-k)
			for used != unreached && used < end && pattern.matches(used, a.text[used+k]) {
				used++
			}
			a.reached = append(a.reached, int32(used))
		}
	}
	k := len(a.text) - pattern.length
	for a.at(edits, k) != pattern.length {
		k--
	}
	return a.traceBack(edits, k), pattern.length + k
}

func (a *editAligner) at(e, k int) int {
	if k < -e || k > e {
		return unreached
	}
	return int(a.reached[e*e+e+k])
}

// lastEdit returns the edit that leads furthest on a diagonal, and the symbols of the pattern used after it.
func (a *editAligner) lastEdit(e, k int) (used int, op align.Op) {
	if e == 0 {
		return 0, align.Match
	}
	used = unreached
	consider := func(edit align.Op, before, step int) {
		after := before + step
		if before != unreached && after > used && after <= min(a.pattern.length, len(a.text)-k) {
			used, op = after, edit
		}
	}
	consider(align.Mismatch, a.at(e-1, k), 1)
	consider(align.Insertion, a.at(e-1, k+1), 1)
	consider(align.Deletion, a.at(e-1, k-1), 0)
	return used, op
}

func (a *editAligner) traceBack(edits, k int) align.Cigar {
	cigar := make(align.Cigar, 0, 2*edits+1)
	for e := edits; e > 0; e-- {
		used, op := a.lastEdit(e, k)
		cigar = cigar.Add(align.Match, a.at(e, k)-used).Add(op, 1)
		switch op {
		case align.Insertion:
			k++
		case align.Deletion:
			k--
		default:
		}
	}
	cigar = cigar.Add(align.Match, a.at(0, 0))
	slices.Reverse(cigar)
	return cigar
}
