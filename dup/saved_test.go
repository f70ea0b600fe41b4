package dup

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func savedAs(name string, data []byte) SavedTable {
	return SavedTable{name, bytes.NewReader(data), int64(len(data))}
}

func saveBytes(t *testing.T, table *GramTable, options SaveOptions) []byte {
	t.Helper()
	var file bytes.Buffer
	require.NoError(t, table.Save(t.Context(), &file, options))
	return file.Bytes()
}

func merge(t *testing.T, options MergeOptions, tables ...SavedTable) *GramTable {
	t.Helper()
	table, err := MergeGrams(tables, options)
	require.NoError(t, err)
	t.Cleanup(table.Close)
	return table
}

func TestMergedShardsEqualBruteForce(t *testing.T) {
	forSamples(t, 70, 500, func(t *testing.T, s sample, random *rand.Rand) {
		k, count, minCount := randomK(random), []int{1, 3, 16}[random.IntN(3)], 1+random.Uint64N(2)
		var files, shards []SavedTable
		for _, record := range s.records {
			data := saveBytes(t, countGrams(t, Records(s.unit, record), k, GramOptions{Options: s.strained(t, random)}), SaveOptions{})
			plain := countGrams(t, Records(s.unit, record), k, GramOptions{Options: Options{BothStrands: s.both}})
			require.Equal(t, saveBytes(t, plain, SaveOptions{}), data)
			files = append(files, savedAs("file", data))
		}
		for shard := count; shard > 0; shard-- {
			table := merge(t, MergeOptions{s.strained(t, random), shard, count}, files...)
			shards = append(shards, savedAs("shard", saveBytes(t, table, SaveOptions{MinCount: minCount})))
			slices.Reverse(files)
		}
		whole, list := merge(t, MergeOptions{Options: s.strained(t, random)}, shards...), ListOptions{MinCount: minCount}
		require.Equal(t, s.grams(k, GramOptions{}, list), listGrams(t, whole, list))
		require.Equal(t, s.spectrum(k), spectrumOf(t, whole))
	})
}

func TestSectionsOfManyBlocks(t *testing.T) {
	t.Parallel()
	// All these grams share their minimizer, and so their section.
	var records [][]byte
	for seed := range uint64(20_000) {
		records = append(records, append(bytes.Repeat([]byte("A"), 16), randomDNA(seed, 24)...))
	}
	for _, unit := range []Unit{DNA, Bytes} {
		table := countGrams(t, Records(unit, records...), 40, GramOptions{})
		reread := merge(t, MergeOptions{}, savedAs("table", saveBytes(t, table, SaveOptions{})))
		require.Equal(t, listGrams(t, table, ListOptions{MinCount: 1}), listGrams(t, reread, ListOptions{MinCount: 1}))
	}
}

func TestCountsPassTwoToThe32(t *testing.T) {
	t.Parallel()
	for _, unit := range []Unit{DNA, Bytes} {
		table := countGrams(t, Records(unit, []byte("AAAC")), 1, GramOptions{})
		for range 10 {
			saved := savedAs("table", saveBytes(t, table, SaveOptions{}))
			table = merge(t, MergeOptions{}, slices.Repeat([]SavedTable{saved}, 16)...)
		}
		require.Equal(t, []Gram{{Text: []byte("A"), Count: 3 << 40}, {Text: []byte("C"), Count: 1 << 40}}, listGrams(t, table, ListOptions{}))
	}
}

func TestTablesOf31MersTakeUnderNineBytesEach(t *testing.T) {
	t.Parallel()
	table := countGrams(t, Records(DNA, randomDNA(9, 100_000)), 31, GramOptions{})
	require.Less(t, uint64(len(saveBytes(t, table, SaveOptions{}))), 9*spectrumOf(t, table).Distinct)
}

// mergeError returns what goes wrong in opening or reading the tables.
func mergeError(t *testing.T, tables ...SavedTable) error {
	table, err := MergeGrams(tables, MergeOptions{Options: Options{Threads: 1, Memory: 16 << 20}})
	if err != nil {
		return err
	}
	defer table.Close()
	for _, err = range table.Grams(t.Context(), ListOptions{}) { //nolint:revive // only the last error matters
	}
	return err
}

func TestWrongTablesAreRefusedWithTheCause(t *testing.T) {
	t.Parallel()
	bases := randomDNA(10, 300)
	counted := func(unit Unit, k int, both bool, options SaveOptions) SavedTable {
		return savedAs("other", saveBytes(t, countGrams(t, Records(unit, bases), k, GramOptions{Options: Options{BothStrands: both}}), options))
	}
	base := counted(DNA, 5, false, SaveOptions{})
	shard := func(index, count int, of ...SavedTable) SavedTable {
		return savedAs(fmt.Sprint("s", index), saveBytes(t, merge(t, MergeOptions{Shard: index, Shards: count}, of...), SaveOptions{}))
	}
	newer := saveBytes(t, merge(t, MergeOptions{}, base), SaveOptions{})
	binary.LittleEndian.PutUint32(newer[8:], 2)
	for cause, tables := range map[string][]SavedTable{
		"K is 5 in one and 6":       {base, counted(DNA, 6, false, SaveOptions{})},
		"DNA in one and protein":    {base, counted(Protein, 5, false, SaveOptions{})},
		"strands":                   {base, counted(DNA, 5, true, SaveOptions{})},
		`"masked"`:                  {base, counted(DNA, 5, false, SaveOptions{Label: "masked"})},
		"below 2 were dropped":      {base, counted(DNA, 5, false, SaveOptions{MinCount: 2})},
		"shard 2/3 is missing":      {shard(1, 3, base), shard(3, 3, base)},
		"shard 1/2 is repeated":     {shard(1, 2, base), shard(2, 2, base), shard(1, 2, base)},
		"would be repeated":         {shard(1, 2, base), shard(2, 2, base), shard(1, 3, base)},
		"from the same tables":      {shard(1, 2, base), shard(2, 2, base, base)},
		"newer: the table has form": {savedAs("newer", newer)},
		"not a saved k-gram table":  {savedAs("text", bases)},
	} {
		require.ErrorContains(t, mergeError(t, tables...), cause)
	}
	blank := savedAs("blank", saveBytes(t, countGrams(t, Records(Chars), 5, GramOptions{}), SaveOptions{}))
	require.NoError(t, mergeError(t, blank, base))
}

func TestEveryCutAndChangedByteIsFound(t *testing.T) {
	t.Parallel()
	whole := saveBytes(t, countGrams(t, Records(DNA, randomDNA(11, 40)), 21, GramOptions{}), SaveOptions{})
	for at := range whole {
		changed := slices.Clone(whole)
		changed[at] ^= 1 << (at % 8)
		require.ErrorContains(t, mergeError(t, savedAs("changed", changed)), "changed: ", at)
		require.ErrorContains(t, mergeError(t, savedAs("cut", whole[:at])), "cut: the table is cut short", at)
	}
}

type fullDisk struct{ room int }

var errDiskFull = errors.New("disk full")

func (d *fullDisk) Write(data []byte) (int, error) {
	if d.room -= len(data); d.room < 0 {
		return 0, errDiskFull
	}
	return len(data), nil
}

func TestSaveReportsAWriteError(t *testing.T) {
	t.Parallel()
	table := countGrams(t, Records(DNA, randomDNA(12, 5000)), 21, GramOptions{Options: Options{Threads: 3}})
	size := len(saveBytes(t, table, SaveOptions{}))
	for _, room := range []int{0, 1000, size - 1} {
		require.ErrorIs(t, table.Save(t.Context(), &fullDisk{room}, SaveOptions{}), errDiskFull)
	}
}
