package dup

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/reprise/reprise/dup/internal/fulltext/texttest"
	"github.com/reprise/reprise/dup/internal/match"
)

// A comparison has a pattern on one strand and a record, and says which of their symbols match.
type comparison struct {
	symbols []symbol
	same    [][]bool // for each symbol of the pattern
}

func (s sample) compare(pattern []byte, reverse bool, record []byte, literal bool) comparison {
	c, isSequence := comparison{symbols: s.symbols(record)}, s.unit >= DNA
	letter := func(data []byte, at symbol) string {
		text := string(data[at.start:at.end])
		if isSequence {
			text = strings.ToUpper(text)
		}
		if s.unit == DNA {
			text = strings.ReplaceAll(text, "U", "T")
		}
		return text
	}
	for _, at := range s.symbols(pattern) {
		wanted, row := letter(pattern, at), make([]bool, len(c.symbols))
		for i, found := range c.symbols {
			text := letter(record, found)
			if reverse {
				text = string(match.AppendReverse(nil, []byte(text)))
			}
			row[i] = text == wanted
			if s.unit == DNA && !literal {
				row[i] = strings.Contains(ambiguityCodes[wanted[0]], text)
			}
			row[i] = row[i] && (found.text != "" || literal)
		}
		c.same = append(c.same, row)
	}
	if reverse {
		slices.Reverse(c.same)
	}
	return c
}

// distancesFrom returns the edits of each stretch from a start, by its length, up to a longest.
func (c comparison) distancesFrom(start, longest int) []int {
	row := make([]int, min(longest, len(c.symbols)-start)+1)
	for j := range row {
		row[j] = j
	}
	for i, same := range c.same {
		diagonal := row[0]
		row[0] = i + 1
		for j := 1; j < len(row); j++ {
			if !same[start+j-1] {
				diagonal++
			}
			diagonal, row[j] = row[j], min(diagonal, row[j]+1, row[j-1]+1)
		}
	}
	return row
}

// replay checks every column of a match, and returns the symbols of the record that it covers.
func (c comparison) replay(t *testing.T, m AlignedMatch) (start, end int) {
	start = slices.IndexFunc(c.symbols, func(s symbol) bool { return s.start == m.Start })
	end = start
	used, matches, columns := m.PatternStart, 0, 0
	if m.Reverse {
		used = len(c.same) - m.PatternEnd
	}
	first := used
	for _, run := range cigarRun.FindAllStringSubmatch(m.CIGAR(true), -1) {
		length, _ := strconv.Atoi(run[1])
		for range length {
			if op := run[2]; (op == "=" || op == "X") && c.same[used][end] != (op == "=") {
				require.Fail(t, "a column is false", "%s of %+v", m.CIGAR(true), m)
			}
			used, end = used+1-strings.Count(run[2], "D"), end+1-strings.Count(run[2], "I")
			matches, columns = matches+strings.Count(run[2], "="), columns+1
		}
	}
	require.Equal(t, []int{m.PatternEnd - m.PatternStart, m.Matches, m.Columns}, []int{used - first, matches, columns})
	require.Equal(t, m.End, c.symbols[end-1].end)
	return start, end
}

// checkEdits holds the matches of one pattern, strand and record against every stretch.
func (c comparison) checkEdits(t *testing.T, matches []AlignedMatch, edits int) {
	listed := slices.Repeat([]int{edits + 1}, len(c.symbols)) // the edits of the match over each symbol
	for _, m := range matches {
		start, end := c.replay(t, m)
		require.Equal(t, [2]int{0, len(c.same)}, [2]int{m.PatternStart, m.PatternEnd})
		require.Equal(t, c.distancesFrom(start, end-start)[end-start], m.Edits())
		require.LessOrEqual(t, m.Edits(), edits)
		require.Greater(t, slices.Min(listed[start:end]), edits, "matches overlap")
		copy(listed[start:], slices.Repeat([]int{m.Edits()}, end-start))
	}
	for start := range c.symbols {
		for length, distance := range c.distancesFrom(start, len(c.same)+edits) {
			if distance <= edits && slices.Min(listed[start:start+length]) > distance {
				require.Fail(t, "a stretch is missed", "%d symbols from %d, with %d edits", length, start, distance)
			}
		}
	}
}

func keepText(m *AlignedMatch) { m.Text = slices.Clone(m.Text) }

func (s sample) checkEditSearch(t *testing.T, search EditSearch, random *rand.Rand) {
	locate := func(options Options) []AlignedMatch {
		listing := AlignOptions{LocateOptions: LocateOptions{Options: options}}
		return collect(t, search.Locate(t.Context(), s.source(random), listing), keepText)
	}
	matches := locate(s.strained(t, random))
	require.Equal(t, locate(Options{BothStrands: s.both, Threads: 1}), matches, "%q %d", search.Patterns, search.Edits)
	require.True(t, slices.IsSortedFunc(matches, func(a, b AlignedMatch) int {
		return cmp.Or(int(a.Record-b.Record), int(a.Start-b.Start), a.Pattern-b.Pattern)
	}))
	counts := make([]uint64, len(search.Patterns))
	for number, pattern := range search.Patterns {
		for _, reverse := range []bool{false, true} {
			hasStrand := !reverse || s.both && string(match.AppendReverse(nil, pattern)) != string(pattern)
			for record, data := range s.records {
				own := slices.DeleteFunc(slices.Clone(matches), func(m AlignedMatch) bool {
					return m.Pattern != number || m.Reverse != reverse || m.Record != int64(record)
				})
				if hasStrand {
					s.compare(pattern, reverse, data, search.Literal).checkEdits(t, own, search.Edits)
					counts[number] += uint64(len(own))
				}
			}
		}
	}
	tallies := search.Count(t.Context(), s.source(random), CountOptions{Options: s.strained(t, random)})
	require.Equal(t, []Tally{{Counts: counts}}, collect(t, tallies, nil))
}

func TestEditsEqualBruteForce(t *testing.T) {
	forAllKinds(t, 100, 100, func(t *testing.T, s sample, random *rand.Rand) {
		if s.separator() != "" {
			s.unit = Chars
		}
		search := EditSearch{Edits: random.IntN([]int{3, 6, 40}[random.IntN(3)]), Literal: random.IntN(4) == 0}
		for _, pattern := range s.randomPatterns(random) {
			if at := random.IntN(len(pattern)); at > 0 {
				pattern = slices.Delete(pattern, at, at+1)
			}
			if len(s.symbols(pattern)) > search.Edits && len(search.Patterns) < 4 {
				search.Patterns = append(search.Patterns, pattern)
			}
		}
		s.checkEditSearch(t, search, random)
	})
}

// edited makes some substitutions, insertions and deletions.
func edited(random *rand.Rand, bases string, edits int) string {
	for range edits {
		at := random.IntN(len(bases))
		bases = bases[:at] + []string{"", "A", "C", "G", "T", "N"}[random.IntN(6)] + bases[at+random.IntN(2):]
	}
	return bases
}

// Many patterns take the table of seeds, and long ones several words.
func TestEditsOfManyOrLongPatternsEqualBruteForce(t *testing.T) {
	generate := func(random *rand.Rand, bases int) sample {
		text := strings.Split(texttest.Bases(random, bases), "")
		return sample{unit: DNA, both: random.IntN(2) == 0}.withRecords(random, text)
	}
	forSamplesOf(t, generate, 12, 200, func(t *testing.T, s sample, random *rand.Rand) {
		search, patterns, length := EditSearch{Edits: random.IntN(6)}, 24, 20+random.IntN(10)
		if random.IntN(4) == 0 {
			search.Edits, patterns, length = random.IntN(30), 2, 65+random.IntN(100)
		}
		text := slices.Concat(s.records...)
		for range patterns {
			pattern := string(text[random.IntN(len(text)-length):][:length])
			search.Patterns = append(search.Patterns, []byte(edited(random, pattern, search.Edits+random.IntN(2))))
		}
		for _, record := range s.records {
			if len(record) > 0 {
				record[random.IntN(len(record))] = 'N'
			}
		}
		s.checkEditSearch(t, search, random)
	})
}

func TestADifferentLastBaseIsAMismatch(t *testing.T) {
	search := EditSearch{Patterns: [][]byte{[]byte("GATTACAG")}, Edits: 2}
	matches := collect(t, search.Locate(t.Context(), texttest.Source(DNA, "CCCATTACATCC"), AlignOptions{}), keepText)
	require.Len(t, matches, 1)
	require.Equal(t, "CATTACAT 1X6=1X", string(matches[0].Text)+" "+matches[0].CIGAR(false))
}

func TestAlignmentsGoOverInsertionsAndFewCodes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	gene, other := texttest.Bases(random, 3000), texttest.Bases(random, 300)
	withPartAhead := other[:50] + gene[1700:1900] + other[50:80]
	for name, c := range map[string]struct {
		pattern, copy string
		identity      float64
		pieces        int
	}{
		"an insertion":            {gene, gene[:1500] + other + gene[1500:], 0.9, 1},
		"with its site doubled":   {gene, gene[:1512] + other + gene[1500:], 0.9, 1},
		"of a part of the gene":   {gene, gene[:1500] + gene[2500:2800] + gene[1500:], 0.9, 1},
		"of a part just ahead":    {gene, gene[:1500] + withPartAhead + gene[1500:], 0.9, 1},
		"one that costs too much": {gene, gene[:1500] + other + gene[1500:], 0.95, 2},
		"a deletion":              {gene, gene[:1500] + gene[1750:], 0.9, 1},
		"a foreign stretch":       {gene, gene[:1500] + other + gene[1750:], 0.9, 1},
		"nine codes":              {gene, gene[:1500] + "RYNNNNNNN" + gene[1509:], 0.9, 1},
		"ten codes":               {gene, gene[:1500] + "RYNNNNNNNN" + gene[1510:], 0.9, 2},
		"nine in the pattern":     {gene[:1500] + "RYNNNNNNN" + gene[1509:], gene, 0.9, 1},
		"ten in the pattern":      {gene[:1500] + "RYNNNNNNNN" + gene[1510:], gene, 0.9, 2},
	} {
		t.Run(name, func(t *testing.T) {
			forward := texttest.Bases(random, 500) + c.copy
			s := sample{unit: DNA, both: true, files: []int{0, 0}}
			s.records = [][]byte{[]byte(forward), match.AppendReverse(nil, []byte(forward))}
			search := IdentitySearch{Patterns: [][]byte{[]byte(c.pattern)}, Identity: c.identity, MinLength: 1000}
			options := AlignOptions{LocateOptions{Options: s.strained(t, random)}, true}
			matches := collect(t, search.Locate(t.Context(), s.source(random), options), nil)
			require.Len(t, matches, 2*c.pieces)
			for _, m := range matches {
				require.Equal(t, m.Record == 1, m.Reverse)
				require.EqualValues(t, len(forward), m.RecordLength)
				require.GreaterOrEqual(t, m.Identity(), c.identity)
				require.InDelta(t, len(gene)/c.pieces, m.PatternEnd-m.PatternStart, 20)
			}
		})
	}
}

func TestEveryAlignmentIsTrue(t *testing.T) {
	generate := func(*rand.Rand, int) sample { return sample{unit: DNA, both: true} }
	forSamplesOf(t, generate, 30, 0, func(t *testing.T, s sample, random *rand.Rand) {
		const copies = 6
		gene, text := texttest.Bases(random, 200), ""
		for range copies {
			text += texttest.Bases(random, random.IntN(200)) + edited(random, gene, 10)
			text = string(match.AppendReverse(nil, []byte(text)))
		}
		s.records, s.files = [][]byte{[]byte(text)}, []int{0}
		search := IdentitySearch{Patterns: [][]byte{[]byte(gene)}, Identity: 0.7 + 0.2*random.Float64()}
		options := AlignOptions{LocateOptions: LocateOptions{Options: s.strained(t, random)}}
		matches := collect(t, search.Locate(t.Context(), s.source(random), options), keepText)
		require.Len(t, matches, copies)
		for _, m := range matches {
			s.compare([]byte(gene), m.Reverse, s.records[0], false).replay(t, m)
			require.GreaterOrEqual(t, m.Identity(), search.Identity)
			if m.Reverse {
				m.Text = match.AppendReverse(nil, m.Text)
			}
			require.Equal(t, text[m.Start:m.End], string(m.Text))
		}
		tallies := search.Count(t.Context(), s.source(random), CountOptions{Options: options.Options})
		require.Equal(t, []Tally{{Counts: []uint64{copies}}}, collect(t, tallies, nil))
	})
}

func TestMatchesWithGapsAreCountedByRecord(t *testing.T) {
	search := EditSearch{Patterns: [][]byte{[]byte("banana")}, Edits: 1}
	source := texttest.Source(Bytes, "bnana bandana", "", "banana")
	tallies := search.Count(t.Context(), source, CountOptions{By: ByRecord})
	require.Equal(t, []Tally{{0, []uint64{2}}, {1, []uint64{0}}, {2, []uint64{1}}}, collect(t, tallies, nil))
}

func TestSearchesWithGapsRefuseWhatTheyCannotDo(t *testing.T) {
	short, circle := [][]byte{[]byte("ACGT")}, texttest.Source(DNA)
	circle.Circular = true
	for _, c := range []struct {
		search gappedSearch
		source Source
		want   string
	}{
		{EditSearch{Patterns: short, Edits: -1}, texttest.Source(DNA), "negative"},
		{EditSearch{Patterns: short, Edits: 4}, texttest.Source(DNA), "pattern 0 is no longer than"},
		{EditSearch{Patterns: short}, texttest.Source(Words), "words and lines"},
		{EditSearch{Patterns: short}, circle, "circular"},
		{IdentitySearch{Patterns: short}, texttest.Source(DNA), "pattern 0 is shorter"},
		{IdentitySearch{}, texttest.Source(Protein), "only DNA"},
		{IdentitySearch{Identity: 0.5}, texttest.Source(DNA), "identity of 0.5"},
		{IdentitySearch{MinLength: 20}, texttest.Source(DNA), "length of 20"},
	} {
		var last error
		for _, err := range locateAligned(t.Context(), c.search, c.source, AlignOptions{}) {
			last = err
		}
		require.ErrorContains(t, last, c.want)
	}
}
