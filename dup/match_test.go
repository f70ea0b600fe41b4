package dup

import (
	"bytes"
	"cmp"
	"errors"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

var ambiguityCodes = map[byte]string{
	'A': "A", 'C': "C", 'G': "G", 'T': "T", 'R': "AG", 'Y': "CT", 'S': "CG", 'W': "AT", 'K': "GT", 'M': "AC",
	'B': "CGT", 'D': "AGT", 'H': "ACT", 'V': "ACG", 'N': "ACGT",
}

func (s sample) reads(text string, pattern []byte) bool {
	if s.unit != DNA {
		return text == string(pattern)
	}
	for i, code := range pattern {
		if !strings.Contains(ambiguityCodes[code], text[i:i+1]) {
			return false
		}
	}
	return true
}

func (s sample) locate(patterns [][]byte, noOverlap bool) (matches []Match) {
	for number, pattern := range patterns {
		length := len(s.symbols(pattern))
		all, _ := s.windows(length)
		var found []window
		for _, w := range all {
			if !s.reads(w.text, pattern) && s.both {
				w.text, w.Reverse = reverseComplement(w.text), true
			}
			if s.reads(w.text, pattern) {
				found = append(found, w)
			}
		}
		if noOverlap {
			found = withoutOverlaps(found, length)
		}
		for _, w := range found {
			matches = append(matches, Match{w.Occurrence, number, []byte(w.text)})
		}
	}
	slices.SortStableFunc(matches, func(a, b Match) int { return cmp.Or(int(a.Record-b.Record), int(a.Start-b.Start)) })
	return matches
}

func (s sample) randomPatterns(random *rand.Rand) [][]byte {
	patterns := [][]byte{[]byte(strings.TrimSuffix(strings.Repeat(alphabets[s.unit][0], 1+random.IntN(20)), s.separator()))}
	for range []int{0, 3, 25}[random.IntN(3)] {
		windows, _ := s.windows(1 + random.IntN([]int{4, 30, 150}[random.IntN(3)]))
		if len(windows) == 0 {
			continue
		}
		pattern := []byte(windows[random.IntN(len(windows))].text)
		for s.unit == DNA && random.IntN(2) == 0 {
			pattern[random.IntN(len(pattern))] = "RYSWKMBDHVNNNNNN"[random.IntN(16)]
		}
		if s.unit == Chars && random.IntN(3) == 0 { // often inside a character
			pattern = pattern[:1+random.IntN(len(pattern))]
			pattern = pattern[random.IntN(len(pattern)):]
		}
		patterns = append(patterns, pattern)
	}
	return patterns
}

func TestLocateAndCountEqualBruteForce(t *testing.T) {
	forSamples(t, 720, 400, func(t *testing.T, s sample, random *rand.Rand) {
		patterns, noOverlap, by := s.randomPatterns(random), random.IntN(3) == 0, Grouping(random.IntN(3))
		want := s.locate(patterns, noOverlap)
		matches := Locate(t.Context(), s.source(random), patterns, LocateOptions{Options: s.strained(t, random), NoOverlap: noOverlap})
		require.Equal(t, want, collect(t, matches, func(m *Match) { m.Text = slices.Clone(m.Text) }), "%q", patterns)

		tallies := make([]Tally, s.group(by, int64(len(s.records)-1))+1)
		for group := range tallies {
			tallies[group] = Tally{int64(group), make([]uint64, len(patterns))}
		}
		for _, m := range want {
			tallies[s.group(by, m.Record)].Counts[m.Pattern]++
		}
		require.Equal(t, tallies, collect(t, Count(t.Context(), s.source(random), patterns, CountOptions{s.strained(t, random), noOverlap, by}), nil))
	})
}

// Quadratic matching would need minutes for this.
func TestLongPatternsInARunOfOneLetter(t *testing.T) {
	t.Parallel()
	const size, length = 400_000, 100_000
	run := bytes.Repeat([]byte("A"), size)
	patterns := [][]byte{run[:length], append(slices.Clone(run[:length]), 'C'), slices.Concat(run[:length], []byte("NNNN"), run[:length])}
	tallies := collect(t, Count(t.Context(), Records(DNA, run), patterns, CountOptions{}), nil)
	require.Equal(t, []uint64{size - length + 1, 0, size - 2*length - 3}, tallies[0].Counts)
}

func TestPositionsPastTwoToThe32(t *testing.T) {
	if testing.Short() {
		t.Skip("streams 4 GiB")
	}
	t.Parallel()
	zeros := make([]byte, 1<<20)
	source := Source{Pieces: func(yield func(Piece, error) bool) {
		for range 1 << 12 {
			if !yield(Piece{Data: zeros}, nil) {
				return
			}
		}
		yield(Piece{Data: []byte("..needle")}, nil)
	}}
	matches := collect(t, Locate(t.Context(), source, [][]byte{[]byte("needle")}, LocateOptions{}), nil)
	require.Len(t, matches, 1)
	require.Equal(t, Occurrence{Start: 1<<32 + 2, End: 1<<32 + 8}, matches[0].Occurrence)
}

func TestWrongPatternsAreNamed(t *testing.T) {
	t.Parallel()
	for _, wrong := range []string{"", "ACGZ"} {
		var errs []error
		for _, err := range Count(t.Context(), Records(DNA), [][]byte{[]byte("A"), []byte(wrong)}, CountOptions{}) {
			errs = append(errs, err)
		}
		var fault *PatternError
		require.ErrorAs(t, errors.Join(errs...), &fault)
		require.Equal(t, 1, fault.Index)
	}
}
