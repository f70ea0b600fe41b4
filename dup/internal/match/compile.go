// Package match finds many patterns in a stream, after Rabin and Karp.
//
// Patterns become literals in one hash table. A cheap screen picks the positions
// where a literal may start. At each, a binary search over the literals' lengths
// finds the longest that does, with one O(1) hash a step, and links lead from it to
// the shorter ones. Every hit is compared with the text.
package match

import (
	"bytes"
	"unicode/utf8"

	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/internal/engine"
)

// A PatternError reports a pattern that cannot be searched for; see dup.PatternError.
type PatternError struct {
	Index  int
	Reason string
}

func (e *PatternError) Error() string { return e.Reason }

// Options say what counts as a match; see dup.Search.
type Options struct {
	BothStrands, Literal bool
	Mismatches           int
}

// A Matcher is compiled patterns.
type Matcher struct {
	Options
	spelling
	tolerant bool // see planParts
	env      *engine.Env
	patterns [][]byte // folded, and ended like the symbols of a batch
	overlap  int      // symbols in the longest, less one
	uses     []use
	literals literalTable
	screen   screen
	// comparisons, if there are any, take the place of the search for literals.
	comparisons []comparison
}

// A use ties a literal to the pattern that it is, or is a part of.
type use struct {
	pattern int32
	next    int32 // the literal's next use, or none
	offset  int32 // in symbols, of the literal in the pattern as it reads on this strand
	part    int32 // with mismatches, which part of the pattern that is
	// sample is the bytes of the pattern before sampleEnd, unless that is zero; see differsInSample.
	sample    uint64
	sampleEnd int32
	reverse   bool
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

// Compile prepares patterns for the symbols of unit.
func Compile(env *engine.Env, unit stream.Unit, patterns [][]byte, options Options) (*Matcher, error) {
	// Most patterns are one literal a strand, so too many are refused before any work.
	expected, paid := len(patterns), 0
	if options.BothStrands {
		expected *= 2
	}
	for _, pattern := range patterns {
		paid += expected / len(patterns) * (literalCost + 2*len(pattern))
	}
	if err := env.Budget.Reserve(paid); err != nil {
		return nil, err
	}
	m := &Matcher{Options: options, spelling: spellingOf(unit, options.Literal), env: env}
	m.patterns, m.uses = make([][]byte, len(patterns)), make([]use, 0, expected)
	m.literals.init(env, expected)
	if m.Mismatches > 0 {
		m.planParts(patterns)
	}
	for i, given := range patterns {
		pattern, reason := m.normalize(given)
		if reason == "" && m.Mismatches > 0 && m.Mismatches >= stream.Count(unit, given) {
			reason = "is no longer than the number of mismatches, so it would match everywhere"
		}
		if reason != "" {
			return nil, &PatternError{i, reason}
		}
		m.patterns[i], m.overlap = pattern, max(m.overlap, stream.Count(unit, pattern)-1)
		before := len(m.uses)
		m.addStrand(pattern, use{pattern: int32(i)})
		if other := reverseCodes(pattern, m.BothStrands); other != nil && !bytes.Equal(other, pattern) {
			m.addStrand(other, use{pattern: int32(i), reverse: true})
		}
		spellings := max(len(m.uses)-before-expected/len(patterns), 0)
		if err := env.Budget.Reserve(spellings * (literalCost + len(pattern))); err != nil {
			return nil, err
		}
	}
	m.planComparisons()
	m.screen = newScreen(m.literals.nodes)
	m.literals.link(m.screen.prefix, m.uses)
	return m, nil
}

// addStrand adds a pattern as it reads on one strand.
func (m *Matcher) addStrand(pattern []byte, u use) {
	if m.Mismatches > 0 {
		m.addParts(pattern, u)
		return
	}
	// A broken character at the end may be the start of a whole one in the text.
	u.conditional = m.unit == stream.Chars && !utf8.Valid(pattern)
	m.addExact(pattern, u)
}

func (m *Matcher) addExact(part []byte, u use) {
	if m.hasCodes() {
		m.addSpellings(part, u)
	} else if m.unit != stream.Protein || m.literal || bytes.IndexByte(part, 'X') < 0 { // a barrier matches nothing
		m.add(part, u)
	}
}

func (m *Matcher) add(literal []byte, u use) {
	node := &m.literals.nodes[m.literals.add(literal)]
	u.next, node.uses = node.uses, int32(len(m.uses))
	m.uses = append(m.uses, u)
}
