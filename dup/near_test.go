package dup

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// near tries every pattern at every place, around the end of a circular record too.
func (s sample) near(search Search, circular, noOverlap bool) (matches []NearMatch) {
	letters := func(data []byte, asPattern bool) (all []string) {
		for _, symbol := range s.symbols(data) {
			if s.unit >= DNA && (search.Literal || asPattern && s.unit == DNA) {
				symbol.text = strings.ToUpper(string(data[symbol.start:symbol.end]))
			}
			if s.unit == DNA {
				symbol.text = strings.ReplaceAll(symbol.text, "U", "T")
			}
			all = append(all, symbol.text)
		}
		return all
	}
	distance := func(pattern, window []string) (n int) {
		for i, found := range window {
			same := found == pattern[i]
			if s.unit == DNA && !search.Literal {
				same = strings.Contains(ambiguityCodes[pattern[i][0]], found)
			}
			if found == "" || !same {
				n++
			}
		}
		return n
	}
	barrier, complement := map[Unit]string{DNA: "N", Protein: "X"}[s.unit], strings.NewReplacer("A", "T", "T", "A", "C", "G", "G", "C")
	for record, data := range s.records {
		symbols, text := s.symbols(data), letters(data, false)
		for number, given := range search.Patterns {
			pattern, taken := letters(given, true), map[int]bool{}
			for i := 0; len(pattern) <= len(text) && i < len(text) && (circular || i+len(pattern) <= len(text)); i++ {
				window := slices.Concat(text, text)[i : i+len(pattern)]
				last := i + len(pattern) - 1
				at := Occurrence{Record: int64(record), Start: symbols[i].start, End: symbols[last%len(text)].end + int64(last/len(text)*len(data))}
				if s.both {
					var other []string
					for _, base := range slices.Backward(window) {
						other = append(other, complement.Replace(base))
					}
					if distance(pattern, other) < distance(pattern, window) {
						window, at.Reverse = other, true
					}
				}
				if distance(pattern, window) > search.Mismatches || noOverlap && (taken[i] || taken[last%len(text)]) {
					continue
				}
				match := NearMatch{Match{Occurrence: at, Pattern: number}, distance(pattern, window)}
				for j, symbol := range window {
					match.Text, taken[(i+j)%len(text)] = append(match.Text, cmp.Or(symbol, barrier)...), true
				}
				matches = append(matches, match)
			}
		}
	}
	slices.SortStableFunc(matches, func(a, b NearMatch) int { return cmp.Or(int(a.Record-b.Record), int(a.Start-b.Start)) })
	return matches
}

func TestMismatchesAndCirclesEqualBruteForce(t *testing.T) {
	forSamples(t, 720, 120, func(t *testing.T, s sample, random *rand.Rand) {
		if s.separator() != "" {
			s.unit = Chars
		}
		search := Search{Mismatches: random.IntN(5), Literal: random.IntN(4) == 0}
		for _, pattern := range s.randomPatterns(random) {
			if len(s.symbols(pattern)) > search.Mismatches {
				pattern[random.IntN(len(pattern))] = map[bool]byte{false: pattern[0], true: 'C'}[s.unit >= DNA]
				search.Patterns = append(search.Patterns, pattern)
			}
		}
		search.Patterns = slices.DeleteFunc(search.Patterns, func(p []byte) bool { return len(s.symbols(p)) <= search.Mismatches })
		options, noOverlap := s.strained(t, random), random.IntN(3) == 0
		options.Circular = s.unit >= DNA && random.IntN(2) == 0
		want := s.near(search, options.Circular, noOverlap)
		matches := search.Locate(t.Context(), s.source(random), LocateOptions{Options: options, NoOverlap: noOverlap})
		require.Equal(t, want, collect(t, matches, func(m *NearMatch) { m.Text = slices.Clone(m.Text) }), "%q %d", search.Patterns, search.Mismatches)

		counts := make([]uint64, len(search.Patterns))
		for _, m := range want {
			counts[m.Pattern]++
		}
		require.Equal(t, []Tally{{Counts: counts}}, collect(t, search.Count(t.Context(), s.source(random), CountOptions{Options: options, NoOverlap: noOverlap}), nil))
	})
}

func TestCircularGramsAreThoseOfEachRecordWithItsStartAdded(t *testing.T) {
	forSamples(t, 120, 100, func(t *testing.T, s sample, random *rand.Rand) {
		if s.unit < DNA {
			s.unit = Protein
		}
		k, longer := 1+random.IntN(12), s
		longer.records = nil
		for _, record := range s.records {
			if len(record) >= k {
				record = slices.Concat(record, record[:k-1])
			}
			longer.records = append(longer.records, record)
		}
		list := func(s sample, circular bool, places Places) []Gram {
			options := GramOptions{Options: s.strained(t, random), Places: places}
			options.Circular = circular
			table, err := CountGrams(t.Context(), s.source(random), k, options)
			require.NoError(t, err)
			defer table.Close()
			return collect(t, table.Grams(t.Context(), ListOptions{MinCount: 1}), func(g *Gram) { g.Text = slices.Clone(g.Text) })
		}
		places := Places(random.IntN(3))
		require.Equal(t, list(longer, false, places), list(s, true, places))
	})
}
