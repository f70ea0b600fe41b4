package dup

import (
	"bytes"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/reprise/reprise/dup/internal/stream"
)

type setCase struct {
	*Sets
	k      int
	counts []map[string]uint64
}

// openSets makes a set of each record, saved or counted on the spot.
func (s sample) openSets(t *testing.T, random *rand.Rand, shard, shards int) setCase {
	c := setCase{k: 1 + random.IntN([]int{3, 12, 80}[random.IntN(3)])}
	var tables []SavedTable
	counted := sample{unit: s.unit}
	for i, record := range slices.Concat(s.records, s.records[:random.IntN(len(s.records)+1)]) {
		one := sample{s.unit, s.both, [][]byte{record}, []int{0}}
		c.counts = append(c.counts, map[string]uint64{})
		windows, _ := one.windows(c.k)
		for _, w := range windows {
			c.counts[i][s.canonical(w.text)]++
		}
		tables = append(tables, SavedTable{})
		if random.IntN(3) > 0 {
			counted.records, counted.files = append(counted.records, record), append(counted.files, i)
			continue
		}
		table, err := CountGrams(t.Context(), one.source(random), c.k, GramOptions{Options: Options{BothStrands: s.both}})
		require.NoError(t, err)
		var saved bytes.Buffer
		require.NoError(t, table.Save(t.Context(), &saved, SaveOptions{}))
		table.Close()
		tables[i] = SavedTable{Data: bytes.NewReader(saved.Bytes()), Size: int64(saved.Len())}
	}
	var err error
	c.Sets, err = OpenSets(t.Context(), tables, counted.source(random), SetOptions{MergeOptions: MergeOptions{s.strained(t, random), shard, shards}, K: c.k})
	require.NoError(t, err)
	t.Cleanup(c.Close)
	return c
}

func countsOf(t *testing.T, table *GramTable) map[string]uint64 {
	counts := map[string]uint64{}
	for gram, err := range table.Grams(t.Context(), ListOptions{MinCount: 1}) {
		require.NoError(t, err)
		counts[string(gram.Text)] = gram.Count
	}
	return counts
}

func (c setCase) combined() (intersection, difference map[string]uint64) {
	intersection, difference = maps.Clone(c.counts[0]), maps.Clone(c.counts[0])
	for gram := range c.counts[0] {
		for _, other := range c.counts[1:] {
			intersection[gram] = min(intersection[gram], other[gram])
			if other[gram] > 0 {
				delete(difference, gram)
			}
		}
	}
	maps.DeleteFunc(intersection, func(_ string, count uint64) bool { return count == 0 })
	return intersection, difference
}

func TestSetsEqualMaps(t *testing.T) {
	forSamples(t, 150, 500, func(t *testing.T, s sample, random *rand.Rand) {
		c := s.openSets(t, random, 0, 0)
		intersection, difference := c.combined()
		require.Equal(t, intersection, countsOf(t, c.Intersection()))
		require.Equal(t, difference, countsOf(t, c.Difference()))
		require.Equal(t, c.counts[0], countsOf(t, c.First()))

		var overlaps []Overlap
		for a, mine := range c.counts {
			for b := a + 1; b < len(c.counts); b++ {
				o := Overlap{A: a, B: b, AGrams: uint64(len(mine)), BGrams: uint64(len(c.counts[b]))}
				for gram := range mine {
					o.Shared += min(c.counts[b][gram], 1)
				}
				overlaps = append(overlaps, o)
			}
		}
		require.Equal(t, overlaps, collect(t, c.Compare(t.Context()), nil))

		asked := s
		asked.records, asked.files = append(slices.Clone(s.records), bytes.Join(s.records, nil)), append(slices.Clone(s.files), s.files[len(s.files)-1])
		var want []Window
		hits := make([]Hits, len(asked.records))
		windows, _ := asked.windows(c.k)
		for _, w := range windows {
			found := Window{Occurrence: w.Occurrence, Text: []byte(w.text)}
			for _, counts := range c.counts {
				found.Count += counts[s.canonical(w.text)]
			}
			want, hits[w.Record].Found = append(want, found), hits[w.Record].Found+int64(min(found.Count, 1))
		}
		got, rows := collect(t, c.Lookup(t.Context(), asked.source(random)), func(w *Window) {
			w.Text = slices.Clone(w.Text)
			if s.unit >= DNA && w.Text != nil {
				require.Equal(t, bytes.ToUpper(asked.records[w.Record][w.Start:w.End]), bytes.ToUpper(w.Text))
				stream.Fold(s.unit, w.Text)
			}
		}), 0
		for record, data := range asked.records {
			hits[record].Record, hits[record].Windows = int64(record), int64(max(len(s.symbols(data))-c.k+1, 0))
			rows += max(int(hits[record].Windows), min(len(data), 1))
		}
		require.Len(t, got, rows)
		got = slices.DeleteFunc(got, func(w Window) bool {
			return w.Text == nil || w.Count == 0 && s.unit >= DNA && bytes.ContainsAny(w.Text, map[Unit]string{DNA: "N", Protein: "X"}[s.unit])
		})
		require.Equal(t, want, append([]Window(nil), got...))
		var screened []Hits
		for pair, err := range c.Screen(t.Context(), asked.source(random), s.source(random)) {
			require.NoError(t, err)
			require.True(t, pair[1] == pair[0] || pair[1].Record == -1 && len(screened) == len(s.records))
			screened = append(screened, pair[0])
		}
		require.Equal(t, hits, screened)
	})
}

func TestShardsOfADifferenceMergeIntoTheWhole(t *testing.T) {
	forSamples(t, 30, 500, func(t *testing.T, s sample, random *rand.Rand) {
		var shards []SavedTable
		var want map[string]uint64
		seed := random.Uint64()
		for shard := 1; shard <= 3; shard++ {
			c := s.openSets(t, rand.New(rand.NewPCG(seed, 0)), shard, 3)
			var saved bytes.Buffer
			require.NoError(t, c.Difference().Save(t.Context(), &saved, SaveOptions{}))
			shards = append(shards, SavedTable{Data: bytes.NewReader(saved.Bytes()), Size: int64(saved.Len())})
			_, want = c.combined()
		}
		whole, err := MergeGrams(shards, MergeOptions{})
		require.NoError(t, err)
		defer whole.Close()
		require.Equal(t, want, countsOf(t, whole))
	})
}

func TestAReferenceThatDoesNotFitIsRefusedWithItsSize(t *testing.T) {
	t.Parallel()
	random, bases := rand.New(rand.NewPCG(1, 2)), make([]byte, 1<<20)
	for i := range bases {
		bases[i] = "ACGT"[random.IntN(4)]
	}
	screen := func(memory int64) (err error) {
		sets, err := OpenSets(t.Context(), make([]SavedTable, 1), Records(DNA, bases), SetOptions{MergeOptions: MergeOptions{Options: Options{Memory: memory, Threads: 2}}, K: 31})
		require.NoError(t, err)
		defer sets.Close()
		for _, err = range sets.Screen(t.Context(), Records(DNA, bases[:100])) {
			break
		}
		return err
	}
	need, refused := MemoryNeeded(screen(8 << 20))
	require.True(t, refused)
	require.InDelta(t, 24<<20, need, 8<<20)
	require.NoError(t, screen(need))
}
