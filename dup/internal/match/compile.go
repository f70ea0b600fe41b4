// Package match finds many patterns in a stream, after Rabin and Karp.
//
// Patterns become literals in one hash table. A cheap screen picks the positions
// where a literal may start. At each, a binary search over the literals' lengths
// finds the longest that does, with one O(1) hash a step, and links lead from it to
// the shorter ones. Every hit is compared with the text.
package match

import (
	"bytes"
	"fmt"
	"math/bits"
	"slices"
	"unicode/utf8"

	"github.com/reprise/reprise/dup/internal/engine"
	"github.com/reprise/reprise/dup/internal/stream"
)

// A PatternError reports a pattern that cannot be searched for; see dup.PatternError.
type PatternError struct {
	Index  int
	Reason string
}

func (e *PatternError) Error() string { return e.Reason }

// A Matcher is compiled patterns.
type Matcher struct {
	env      *engine.Env
	unit     stream.Unit
	patterns [][]byte // folded, and ended like the symbols of a batch
	overlap  int      // symbols in the longest, less one
	uses     []use
	literals literalTable
	screen   screen
}

// A use ties a literal to the pattern that it is, or is a part of.
type use struct {
	pattern int32
	next    int32 // the literal's next use, or none
	offset  int32 // of the literal in the pattern as it reads on this strand
	reverse bool
	// conditional means that finding the literal does not yet prove a match.
	conditional bool
}

const (
	none = -1
	// MaxPatternBytes is the size of the longest pattern.
	MaxPatternBytes = 1 << 28
	// maxSpellings is how many literals the ambiguity codes of one pattern may become.
	maxSpellings = 16
	// literalCost is about the memory of a literal beyond its text.
	literalCost = 200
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

// Compile prepares patterns for the symbols of unit.
func Compile(env *engine.Env, unit stream.Unit, patterns [][]byte, bothStrands bool) (*Matcher, error) {
	// Most patterns are one literal a strand, so too many are refused before any work.
	expected, paid := len(patterns), 0
	if bothStrands {
		expected *= 2
	}
	for _, pattern := range patterns {
		paid += expected / len(patterns) * (literalCost + 2*len(pattern))
	}
	if err := env.Budget.Reserve(paid); err != nil {
		return nil, err
	}
	m := &Matcher{env: env, unit: unit, patterns: make([][]byte, len(patterns)), uses: make([]use, 0, expected)}
	m.literals.init(env, expected)
	for i, given := range patterns {
		pattern, reason := normalize(unit, given)
		if reason != "" {
			return nil, &PatternError{i, reason}
		}
		m.patterns[i], m.overlap = pattern, max(m.overlap, unit.Count(pattern)-1)
		before := len(m.uses)
		switch {
		case unit == stream.DNA:
			m.addDNA(pattern, use{pattern: int32(i)})
			if other := reverseCodes(pattern, bothStrands); other != nil && !bytes.Equal(other, pattern) {
				m.addDNA(other, use{pattern: int32(i), reverse: true})
			}
		case unit != stream.Protein || bytes.IndexByte(pattern, 'X') < 0: // a barrier matches nothing
			// A broken character at the end may be the start of a whole one in the text.
			m.add(pattern, use{pattern: int32(i), conditional: unit == stream.Chars && !utf8.Valid(pattern)})
		}
		spellings := max(len(m.uses)-before-expected/len(patterns), 0)
		if err := env.Budget.Reserve(spellings * (literalCost + len(pattern))); err != nil {
			return nil, err
		}
	}
	m.screen = newScreen(m.literals.nodes)
	m.literals.link(m.screen.prefix, m.uses)
	return m, nil
}

func normalize(unit stream.Unit, given []byte) (pattern []byte, fault string) {
	switch separator, separated := unit.Separator(); {
	case len(given) == 0:
		return nil, "is empty"
	case len(given) > MaxPatternBytes:
		return nil, "is longer than 256 MiB"
	case separated && given[len(given)-1] != separator:
		return append(slices.Clip(given), separator), ""
	case unit == stream.Protein:
		pattern = slices.Clone(given)
		unit.Fold(pattern)
		return pattern, ""
	case unit != stream.DNA:
		return given, ""
	}
	pattern = make([]byte, len(given))
	for i, c := range given {
		if c &^= 0x20; c == 'U' {
			c = 'T'
		}
		if pattern[i] = c; baseSets[c] == 0 {
			return nil, fmt.Sprintf("holds %q, which is neither a base nor an ambiguity code", given[i:i+1])
		}
	}
	return pattern, ""
}

func reverseCodes(pattern []byte, wanted bool) []byte {
	if !wanted {
		return nil
	}
	other := make([]byte, len(pattern))
	for i, code := range pattern {
		other[len(other)-1-i] = codeOfSet[complementSet(baseSets[code])]
	}
	return other
}

func (m *Matcher) add(literal []byte, u use) {
	node := &m.literals.nodes[m.literals.add(literal)]
	u.next, node.uses = node.uses, int32(len(m.uses))
	m.uses = append(m.uses, u)
}

// addDNA adds every spelling of the longest part of the pattern that has few.
func (m *Matcher) addDNA(pattern []byte, u use) {
	choices := func(code byte) int { return bits.OnesCount8(baseSets[code]) }
	var seed []byte
	for start, end, spellings := 0, 0, 1; end < len(pattern); end++ {
		u.conditional = u.conditional || choices(pattern[end]) > 1
		for spellings *= choices(pattern[end]); spellings > maxSpellings; start++ {
			spellings /= choices(pattern[start])
		}
		if end+1-start > len(seed) {
			seed, u.offset = pattern[start:end+1], int32(start)
		}
	}
	var spell func(literal []byte)
	spell = func(literal []byte) {
		at := slices.IndexFunc(literal, func(code byte) bool { return choices(code) > 1 })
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

// matchesCodes reports whether bases read as the pattern on one strand.
func matchesCodes(pattern, bases []byte, reverse bool) bool {
	for i, base := range bases {
		set := baseSets[pattern[i]]
		if reverse {
			set = complementSet(baseSets[pattern[len(pattern)-1-i]])
		}
		if base == 'N' || set&baseSets[base] == 0 {
			return false
		}
	}
	return true
}
