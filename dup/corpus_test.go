package dup

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func load(t *testing.T, source Source, options Options) *Corpus {
	t.Helper()
	corpus, err := Load(t.Context(), source, options)
	require.NoError(t, err)
	t.Cleanup(corpus.Close)
	return corpus
}

func longest(t *testing.T, source Source, options Options, rule LongestOptions) Repeat {
	t.Helper()
	repeat, err := load(t, source, options).Longest(t.Context(), rule)
	require.NoError(t, err)
	return repeat
}

func (s sample) longest(rule LongestOptions) (best Repeat) {
	for length, more := 1, true; more; length++ {
		more = false
		for _, class := range s.classes(length) {
			more = more || len(class) > 1
			if rule.NoOverlap {
				class = withoutOverlaps(class, length)
			}
			if files, records := s.spread(class); len(class) >= max(rule.MinCount, 2) && files >= rule.MinFiles && records >= rule.MinRecords {
				best = repeatOf(class, length)
				break
			}
		}
	}
	return best
}

func TestLongestEqualsBruteForce(t *testing.T) {
	forAllKinds(t, 960, 130, func(t *testing.T, s sample, random *rand.Rand) {
		rule := LongestOptions{random.IntN(6), random.IntN(9) / 4, random.IntN(10) / 3, random.IntN(3) == 0}
		require.Equal(t, s.longest(rule), longest(t, s.source(random), s.strained(t, random), rule), "%+v", rule)
	})
}

func TestLongestOnEveryShortString(t *testing.T) {
	t.Parallel()
	for number := uint(1); number < 1<<9; number++ {
		text := strings.NewReplacer("0", "A", "1", "T").Replace(fmt.Sprintf("%b", number)[1:])
		for _, both := range []bool{false, true} {
			s, rule := sample{DNA, both, [][]byte{[]byte(text)}, []int{0}}, LongestOptions{MinCount: 2 + int(number%3)}
			require.Equal(t, s.longest(rule), longest(t, Records(DNA, s.records...), Options{BothStrands: both, Memory: 4 << 20}, rule), text)
		}
	}
}

// isMaximal reports whether neither side of a class has one symbol in all its readings.
func (s sample) isMaximal(class []window, length int) bool {
	before, after := map[string]bool{}, map[string]bool{}
	var symbols []symbol
	for i, w := range class {
		if i == 0 || w.Record != class[i-1].Record {
			symbols = slices.Concat([]symbol{{}}, s.symbols(s.records[w.Record]), []symbol{{}})
		}
		left, right := symbols[w.index].text, symbols[w.index+length+1].text
		if !w.Reverse {
			before[left], after[right] = true, true
		}
		if s.both && reverseComplement(w.text) == class[0].text {
			before[reverseComplement(right)], after[reverseComplement(left)] = true, true
		}
	}
	return (len(before) > 1 || before[""]) && (len(after) > 1 || after[""])
}

func (s sample) passes(class []window, filter RepeatFilter) bool {
	files, records := s.spread(class)
	return len(class) >= max(filter.MinCount, 2) && files >= filter.MinFiles && records >= filter.MinRecords
}

// isHairpin reports whether a class is all but the last base of a maximal palindrome with too few places.
func (s sample) isHairpin(class []window, length int, filter RepeatFilter) bool {
	if !s.both || length%2 == 0 || class[1].Start != class[0].Start+1 {
		return false
	}
	return slices.ContainsFunc(s.classes(length+1), func(longer []window) bool {
		text := longer[0].text
		return 2*len(longer) == len(class) && reverseComplement(text) == text && s.canonical(text[:length]) == s.canonical(class[0].text) &&
			!s.passes(longer, filter) && s.isMaximal(longer, length+1)
	})
}

func randomFilter(random *rand.Rand) RepeatFilter {
	return RepeatFilter{
		MinLength: 1 + random.IntN(24<<(random.IntN(5)/2)), MinCount: random.IntN(5),
		MinFiles: random.IntN(9) / 4, MinRecords: random.IntN(10) / 4,
	}
}

func compareRepeats(order RepeatOrder) func(a, b Repeat) int {
	return func(a, b Repeat) int {
		first := map[RepeatOrder]int{LongestFirst: b.Length - a.Length, MostFrequent: len(b.Occurrences) - len(a.Occurrences)}[order]
		x, y := a.Occurrences[0], b.Occurrences[0]
		return cmp.Or(first, int(b.Covered-a.Covered), b.Length-a.Length, int(x.Record-y.Record), int(x.Start-y.Start))
	}
}

func TestAllRepeatsEqualBruteForce(t *testing.T) {
	forAllKinds(t, 720, 110, func(t *testing.T, s sample, random *rand.Rand) {
		options := RepeatOptions{RepeatFilter: randomFilter(random), All: true, Order: RepeatOrder(random.IntN(3))}
		var want []Repeat
		for length, more := options.MinLength, true; more; length++ {
			more = false
			for _, class := range s.classes(length) {
				more = more || len(class) > 1 || s.both && reverseComplement(class[0].text) == class[0].text
				if s.passes(class, options.RepeatFilter) && (s.isMaximal(class, length) || s.isHairpin(class, length, options.RepeatFilter)) {
					want = append(want, repeatOf(class, length))
				}
			}
		}
		slices.SortFunc(want, compareRepeats(options.Order))
		corpus := load(t, s.source(random), s.strained(t, random))
		require.Equal(t, want, collect(t, corpus.Repeats(t.Context(), options), nil), "%+v", options)
	})
}

func TestRankedRepeatsAreExactDistinctAndStable(t *testing.T) {
	forAllKinds(t, 720, 200, func(t *testing.T, s sample, random *rand.Rand) {
		options := RepeatOptions{RepeatFilter: randomFilter(random), Order: RepeatOrder(random.IntN(3))}
		rows := collect(t, load(t, s.source(random), s.strained(t, random)).Repeats(t.Context(), options), nil)
		require.Equal(t, rows, collect(t, load(t, s.source(random), Options{BothStrands: s.both}).Repeats(t.Context(), options), nil))
		require.True(t, slices.IsSortedFunc(rows, compareRepeats(options.Order)))
		if options.MinCount <= 2 && max(options.MinFiles, options.MinRecords) < 2 &&
			!s.both { // a lone palindrome is a duplicate, but no repeat
			require.Equal(t, s.longest(LongestOptions{}).Length >= options.MinLength, len(rows) > 0)
		}
		for i, row := range rows {
			classes := s.classes(row.Length)
			class := classes[slices.IndexFunc(classes, func(class []window) bool { return class[0].text == string(row.Text) })]
			row.Period = 0
			require.Equal(t, repeatOf(class, row.Length), row)
			require.True(t, s.passes(class, options.RepeatFilter) && row.Length >= options.MinLength)
			for _, better := range rows[:i] {
				require.NotEqual(t, better.Occurrences, row.Occurrences)
			}
		}
	})
}

func TestRegionsEqualBruteForce(t *testing.T) {
	forAllKinds(t, 720, 200, func(t *testing.T, s sample, random *rand.Rand) {
		filter := randomFilter(random)
		var repeated []window
		for _, class := range s.classes(filter.MinLength) {
			if s.passes(class, filter) {
				repeated = append(repeated, class...)
			}
		}
		slices.SortFunc(repeated, func(a, b window) int { return cmp.Or(int(a.Record-b.Record), a.index-b.index) })
		var want []Region
		first := 0
		for i, w := range repeated {
			if i == 0 || w.Record != repeated[i-1].Record || w.index > repeated[i-1].index+filter.MinLength {
				want, first = append(want, Region{Occurrence: Occurrence{Record: w.Record, Start: w.Start}}), w.index
			}
			want[len(want)-1].End, want[len(want)-1].Length = w.End, w.index+filter.MinLength-first
			var texts []string
			for _, symbol := range s.symbols(s.records[w.Record])[first : w.index+filter.MinLength] {
				texts = append(texts, symbol.text)
			}
			want[len(want)-1].Text = []byte(strings.Join(texts, s.separator()))
		}
		corpus := load(t, s.source(random), s.strained(t, random))
		require.Equal(t, want, collect(t, corpus.Regions(t.Context(), filter), nil), "%+v", filter)
		for i := range want {
			want[i].Text = nil
		}
		require.Equal(t, want, collect(t, corpus.Cover(t.Context(), filter), nil), "%+v", filter)
	})
}

func (s sample) tandems(options TandemOptions) (all []Tandem) {
	for record, data := range s.records {
		symbols := s.symbols(data)
		spell := func(start, end int) []byte {
			var texts []string
			for _, symbol := range symbols[start:end] {
				texts = append(texts, symbol.text)
			}
			return []byte(strings.Join(texts, s.separator()))
		}
		echoes := func(i, period int) bool {
			return i >= 0 && i+period < len(symbols) && symbols[i].text == symbols[i+period].text &&
				!slices.ContainsFunc(symbols[i:i+period], func(s symbol) bool { return s.text == "" })
		}
		for start := range symbols {
			found := map[int]bool{} // the ends of stretches with a shorter period
			for period := 1; period <= options.MaxPeriod; period++ {
				end := start
				for echoes(end, period) {
					end++
				}
				end += period
				if end-start < 2*period || found[end] {
					continue
				}
				found[end] = true
				longEnough := end-start >= max(options.MinLength, options.MinCount*period)
				if !echoes(start-1, period) && longEnough && period >= options.MinPeriod {
					at := Occurrence{Record: int64(record), Start: symbols[start].start, End: symbols[end-1].end}
					all = append(all, Tandem{Region{at, spell(start, end), end - start}, spell(start, start+period), period})
				}
			}
		}
	}
	return all
}

func TestTandemsEqualBruteForce(t *testing.T) {
	forAllKinds(t, 360, 120, func(t *testing.T, s sample, random *rand.Rand) {
		options := TandemOptions{1 + random.IntN(30), random.IntN(4), 1 + random.IntN(60), random.IntN(4)}
		corpus := load(t, s.source(random), s.strained(t, random))
		require.Equal(t, s.tandems(options), collect(t, corpus.Tandems(t.Context(), options), nil), "%+v", options)
	})
}

func TestLongRunsAreFoundOnceAcrossTiles(t *testing.T) {
	t.Parallel()
	bases, want := []byte("C"), [][3]int{}
	for i, period := range []int{1, 1500, 6, 171, 2} {
		block := append(bytes.ReplaceAll(randomDNA(uint64(i), period-1), []byte("C"), []byte("G")), 'A')
		if period == 2 {
			block[0] = 'T'
		}
		copies := 150_000 / period
		want = append(want, [3]int{len(bases), copies * period, period})
		bases = append(append(bases, bytes.Repeat(block, copies)...), 'C')
	}
	var found [][3]int
	for _, tandem := range collect(t, load(t, Records(DNA, bases), Options{}).Tandems(t.Context(), TandemOptions{MinLength: 100}), nil) {
		found = append(found, [3]int{int(tandem.Start), tandem.Length, tandem.Period})
	}
	require.Equal(t, want, found)
}

func TestARunListsOnlyTheOccurrencesAskedFor(t *testing.T) {
	t.Parallel()
	corpus := load(t, Records(Bytes, make([]byte, 1<<20)), Options{Memory: 8 << 20})
	rows := collect(t, corpus.Repeats(t.Context(), RepeatOptions{MaxOccurrences: 2}), nil)
	want := Repeat{make([]byte, 40), 40, 1 << 20, 1, []Occurrence{{End: 40}, {Start: 1, End: 41}}, 1<<20 - 41}
	require.Equal(t, []Repeat{want}, rows)
}

func randomDNA(seed uint64, n int) []byte {
	random, bases := rand.New(rand.NewPCG(seed, 2)), make([]byte, n)
	for i := range bases {
		bases[i] = "ACGT"[random.IntN(4)]
	}
	return bases
}

func TestLongRepeatsInInputOfManyTasks(t *testing.T) {
	t.Parallel()
	const length, first, second = 700, 1<<20 - 300, 1<<20 + 90_000
	bases := randomDNA(1, 1<<20+100_000)
	bases[first-1], bases[first+length], bases[second-1], bases[second+length] = 'A', 'A', 'C', 'C'
	copy(bases[second:second+length], bases[first:])
	want := []Occurrence{{Start: first, End: first + length}, {Start: second, End: second + length}}
	corpus := load(t, Records(DNA, bases), Options{BothStrands: true, Threads: 3})
	repeat, err := corpus.Longest(t.Context(), LongestOptions{})
	require.NoError(t, err)
	require.Equal(t, want, repeat.Occurrences)
	require.Equal(t, []Repeat{repeat}, collect(t, corpus.Repeats(t.Context(), RepeatOptions{All: true}), nil))
	require.Equal(t, []Region{{want[0], repeat.Text, length}, {want[1], repeat.Text, length}}, collect(t, corpus.Regions(t.Context(), RepeatFilter{MinLength: 300}), nil))
}

func TestTightMemoryTakesPassesOrRefuses(t *testing.T) {
	t.Parallel()
	source, rule := Records(DNA, randomDNA(2, 300_000)), LongestOptions{MinCount: 40}
	require.Equal(t, longest(t, source, Options{}, rule), longest(t, source, Options{Memory: 4 << 20}, rule))

	_, err := Load(t.Context(), Records(Bytes, make([]byte, 5<<20)), Options{Memory: 4 << 20})
	need, refused := MemoryNeeded(err)
	require.True(t, refused)
	require.Greater(t, need, int64(4<<20))
}

func TestManyDistinctWordsWidenTheSymbols(t *testing.T) {
	t.Parallel()
	text := []byte("to be or not ")
	for i := range 70_000 {
		text = fmt.Appendf(text, "w%d ", i)
	}
	repeat := longest(t, Records(Words, append(text, "to be or not"...)), Options{}, LongestOptions{})
	require.Equal(t, "to be or not", string(repeat.Text))
	require.Equal(t, []Occurrence{{End: 12}, {Start: int64(len(text)), End: int64(len(text) + 12)}}, repeat.Occurrences)
}

func TestPeriodicStrings(t *testing.T) {
	t.Parallel()
	thueMorse := make([]byte, 1<<16)
	for i := range thueMorse {
		thueMorse[i] = "ab"[bits.OnesCount(uint(i))%2]
	}
	shorter, fibonacci := "a", "ab"
	for len(fibonacci) < 1<<16 {
		shorter, fibonacci = fibonacci, fibonacci+shorter
	}
	for text, want := range map[string]int{string(thueMorse): 1 << 14, fibonacci: len(shorter) - 2, strings.Repeat("a", 1<<16): 1<<16 - 1} {
		found, err := Longest([]byte(text))
		require.NoError(t, err)
		require.Len(t, found, want)
	}
}

func TestABlockRepeatedBackToBackIsOneRow(t *testing.T) {
	t.Parallel()
	block := randomDNA(3, 171)
	tandem := slices.Concat(randomDNA(4, 500), bytes.Repeat(block, 300), randomDNA(5, 500))
	for _, order := range []RepeatOrder{MostCovered, LongestFirst, MostFrequent} {
		rows := collect(t, load(t, Records(DNA, tandem), Options{BothStrands: true}).Repeats(t.Context(), RepeatOptions{Order: order}), nil)
		require.Len(t, rows, 1)
		require.Equal(t, [3]int{171, 171, 300}, [3]int{rows[0].Length, rows[0].Period, len(rows[0].Occurrences)})
	}
	rows := collect(t, load(t, Records(Lines, bytes.Repeat([]byte("same\n"), 50_000)), Options{}).Repeats(t.Context(), RepeatOptions{}), nil)
	require.Len(t, rows, 1)
	require.Equal(t, 1, rows[0].Period)
	require.EqualValues(t, 50_000, rows[0].Covered)
}

func TestCancelledQueriesStop(t *testing.T) {
	t.Parallel()
	source := Records(DNA, randomDNA(6, 1000))
	corpus := load(t, source, Options{})
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := corpus.Longest(ctx, LongestOptions{})
	require.ErrorIs(t, err, context.Canceled)
	_, err = CountGrams(ctx, source, 3, GramOptions{})
	require.ErrorIs(t, err, context.Canceled)
}
