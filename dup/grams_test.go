package dup

import (
	"bytes"
	"cmp"
	"maps"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func countGrams(t *testing.T, source Source, k int, options GramOptions) *GramTable {
	t.Helper()
	table, err := CountGrams(t.Context(), source, k, options)
	require.NoError(t, err)
	t.Cleanup(table.Close)
	return table
}

func listGrams(t *testing.T, table *GramTable, options ListOptions) []Gram {
	t.Helper()
	return collect(t, table.Grams(t.Context(), options), func(g *Gram) { g.Text = slices.Clone(g.Text) })
}

func spectrumOf(t *testing.T, table *GramTable) Spectrum {
	t.Helper()
	spectrum, err := table.Spectrum(t.Context())
	require.NoError(t, err)
	return spectrum
}

func (s sample) group(by Grouping, record int64) int64 {
	return map[Grouping]int64{ByFile: int64(s.files[record]), ByRecord: record}[by]
}

func (s sample) grams(k int, options GramOptions, list ListOptions) (grams []Gram) {
	type row struct {
		Gram
		places []window
	}
	var rows []row
	for _, class := range s.classes(k) {
		groups := map[int64][]window{}
		for _, w := range class {
			w.Reverse = w.text != s.canonical(w.text)
			groups[s.group(options.By, w.Record)] = append(groups[s.group(options.By, w.Record)], w)
		}
		for group, places := range groups {
			count := uint64(len(places))
			if files, _ := s.spread(class); files >= options.MinFiles && count >= cmp.Or(list.MinCount, 2) && count <= cmp.Or(list.MaxCount, count) {
				rows = append(rows, row{Gram{Text: []byte(s.canonical(class[0].text)), Count: count, Group: group}, places})
			}
		}
	}
	slices.SortFunc(rows, func(a, b row) int {
		if list.ByText {
			a.Count = b.Count
		}
		return cmp.Or(cmp.Compare(a.Group, b.Group), cmp.Compare(b.Count, a.Count), bytes.Compare(a.Text, b.Text))
	})
	listed := map[int64]int{}
	for _, r := range rows {
		if listed[r.Group]++; list.Top > 0 && listed[r.Group] > list.Top {
			continue
		}
		for i, w := range r.places {
			if options.Places != NoPlaces {
				r.Occurrence, r.Continued = w.Occurrence, i > 0
			}
			if grams = append(grams, r.Gram); options.Places != AllPlaces {
				break
			}
		}
	}
	return grams
}

func (s sample) spectrum(k int) (spectrum Spectrum) {
	_, spectrum.Skipped = s.windows(k)
	grams := map[uint64]uint64{}
	for _, class := range s.classes(k) {
		grams[uint64(len(class))]++
		spectrum.Total += uint64(len(class))
		spectrum.Distinct++
	}
	for _, count := range slices.Sorted(maps.Keys(grams)) {
		spectrum.Histogram, spectrum.MaxCount = append(spectrum.Histogram, Frequency{count, grams[count]}), count
	}
	spectrum.Unique = grams[1]
	return spectrum
}

func randomK(random *rand.Rand) int {
	return []int{1 + random.IntN(6), 1 + random.IntN(30), 31 + random.IntN(3), 34 + random.IntN(29), 63 + random.IntN(3), 130}[random.IntN(6)]
}

func TestGramsEqualBruteForce(t *testing.T) {
	forSamples(t, 380, 500, func(t *testing.T, s sample, random *rand.Rand) {
		k, options := randomK(random), GramOptions{Options: s.strained(t, random)}
		if random.IntN(2) == 0 {
			if options.By, options.Places = Grouping(random.IntN(3)), Places(random.IntN(3)); options.By == Together {
				options.MinFiles = random.IntN(3)
			}
		}
		list := ListOptions{random.Uint64N(4), random.Uint64N(2) * 5, random.IntN(3) / 2 * 3, random.IntN(2) == 0}
		table := countGrams(t, s.source(random), k, options)
		require.Equal(t, s.grams(k, options, list), listGrams(t, table, list), "k %d, %+v, %+v", k, options, list)
		if options.By == Together {
			require.Equal(t, s.spectrum(k), spectrumOf(t, table))
		}
	})
}

func TestSpilledGramsEqualThoseInMemory(t *testing.T) {
	t.Parallel()
	bases := randomDNA(7, 150_000)
	source := Records(DNA, bases, bases[:50_000], bytes.Repeat([]byte("A"), 3_000_000))
	sizes := []int{31, 9, 55, 70}
	if testing.Short() {
		sizes = sizes[:1]
	}
	for _, k := range sizes {
		var trace []string
		tight := Options{BothStrands: true, Memory: 4 << 20, TempDir: t.TempDir(), Trace: func(step string) { trace = append(trace, step) }}
		want := listGrams(t, countGrams(t, source, k, GramOptions{Options: Options{BothStrands: true}}), ListOptions{MinCount: 1})
		table := countGrams(t, source, k, GramOptions{Options: tight})
		sameGram := func(a, b Gram) bool { return a.Count == b.Count && bytes.Equal(a.Text, b.Text) }
		require.True(t, slices.EqualFunc(want, listGrams(t, table, ListOptions{MinCount: 1}), sameGram))
		require.NotEqual(t, "sorted; spilled 0 B", trace[1])
		require.Equal(t, want[:7], listGrams(t, table, ListOptions{MinCount: 1, Top: 7}))
		left, err := os.ReadDir(tight.TempDir)
		require.NoError(t, err)
		require.Empty(t, left)
	}
}

func TestAFailedSpillIsAnError(t *testing.T) {
	t.Parallel()
	options := GramOptions{Options: Options{Memory: 4 << 20, TempDir: t.TempDir() + "/absent"}}
	_, err := CountGrams(t.Context(), Records(DNA, randomDNA(8, 2_000_000)), 21, options)
	require.ErrorContains(t, err, "temporary file in "+options.TempDir)
}

func TestWrongOptionsAreRefused(t *testing.T) {
	t.Parallel()
	source := Records(Bytes, []byte("banana"))
	for k, options := range map[int]GramOptions{
		0: {}, MaxK + 1: {}, 1: {By: ByFile, MinFiles: 2}, 2: {Options: Options{BothStrands: true}}, 3: {Options: Options{Threads: -1}},
	} {
		_, err := CountGrams(t.Context(), source, k, options)
		require.Error(t, err, k)
	}
	table := countGrams(t, source, 2, GramOptions{})
	table.Close()
	_, err := table.Spectrum(t.Context())
	require.ErrorIs(t, err, errClosed)
}
