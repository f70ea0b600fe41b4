package match

import (
	"math/bits"
	"slices"

	"github.com/reprise/reprise/internal/kernel"
)

// A few short patterns of DNA are compared with every window, 64 windows at a time in the bits of a
// word. That costs the same on any bases, where the parts of a skewed pattern are found everywhere.

const (
	maxCompared           = 4
	maxComparedMismatches = 3
)

// A comparison is one strand of a pattern: for each of its symbols, the set of bases that match.
type comparison struct {
	pattern int32
	reverse bool
	sets    []uint8
}

// planComparisons leaves none if the parts are long enough to be rare.
func (m *Matcher) planComparisons() {
	const rarePart = 6
	if !m.hasCodes() || m.Mismatches == 0 || m.Mismatches > maxComparedMismatches || len(m.patterns) > maxCompared ||
		slices.ContainsFunc(m.patterns, func(p []byte) bool { return len(p) >= rarePart*(m.Mismatches+1) }) {
		return
	}
	for _, u := range m.uses {
		if slices.ContainsFunc(m.comparisons, func(c comparison) bool { return c.pattern == u.pattern && c.reverse == u.reverse }) {
			continue
		}
		c, pattern := comparison{pattern: u.pattern, reverse: u.reverse}, m.patterns[u.pattern]
		if u.reverse {
			pattern = reverseCodes(pattern, true)
		}
		for _, code := range pattern {
			c.sets = append(c.sets, baseSets[code])
		}
		m.comparisons = append(m.comparisons, c)
	}
}

var baseMarks = [4]kernel.ASCIISet{kernel.NewASCIISet("A"), kernel.NewASCIISet("C"), kernel.NewASCIISet("G"), kernel.NewASCIISet("T")}

// appendCompared adds the hits of a batch, by start.
func (s *scanner) appendCompared(hits []hit) []hit {
	data, spans := s.batch.Data, s.batch.Spans
	words := len(data)/64 + 2
	s.marks = slices.Grow(s.marks[:0], 4*words)[:4*words]
	clear(s.marks)
	for base := range baseMarks {
		baseMarks[base].Mark(s.marks[base*words:], data)
	}
	var misses [2][16]uint64 // where each set of bases does not match, in this word and the next
	var passed [2 * maxCompared]uint64
	for word := -1; word*64 < s.batch.Own; word++ {
		misses[0], misses[1][0] = misses[1], ^uint64(0)
		for base, letter := range "ACGT" {
			misses[1][baseSets[letter]] = ^s.marks[base*words+word+1]
		}
		for set := 3; set < 16; set++ {
			misses[1][set] = misses[1][set&-set] & misses[1][set&(set-1)]
		}
		starts := uint64(0)
		for i := 0; i < len(s.comparisons) && word >= 0; i++ {
			passed[i] = withinMismatches(&misses, s.comparisons[i].sets, s.Mismatches)
			starts |= passed[i]
		}
		for ; starts != 0; starts &= starts - 1 {
			at := word*64 + bits.TrailingZeros64(starts)
			if at >= s.batch.Own {
				break
			}
			for spans[0].To <= at {
				spans = spans[1:]
			}
			for i, c := range s.comparisons {
				if passed[i]&starts&-starts != 0 && at+len(c.sets) <= spans[0].To {
					hits = s.appendAccepted(hits, c, at)
				}
			}
		}
	}
	return hits
}

// withinMismatches returns a bit for each window that has no more.
func withinMismatches(misses *[2][16]uint64, sets []uint8, limit int) uint64 {
	var over0, over1, over2, over3 uint64
	for offset, set := range sets {
		miss := misses[0][set&15]>>(offset&63) | misses[1][set&15]<<1<<(^offset&63)
		over0, over1, over2, over3 = over0|miss, over1|over0&miss, over2|over1&miss, over3|over2&miss
	}
	return ^[...]uint64{over0, over1, over2, over3}[limit]
}

// appendAccepted gives a window to the use whose part it would have been found by.
func (s *scanner) appendAccepted(hits []hit, c comparison, at int) []hit {
	window := s.batch.Data[at : at+len(c.sets)]
	part := int32(s.firstPartPassed(s.patterns[c.pattern], window, c.reverse))
	id := slices.IndexFunc(s.uses, func(u use) bool { return u.pattern == c.pattern && u.reverse == c.reverse && u.part == part })
	if id < 0 || !s.accepts(&s.uses[id], window) {
		return hits
	}
	return append(hits, hit{at, int32(id), true})
}
