package read_test

import (
	"bytes"
	"iter"
	"os"
	"path/filepath"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/require"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/read"
)

func sourceOf(t *testing.T, preparation read.Preparation, texts ...string) dup.Source {
	source, err := read.Strings(t.Context(), preparation, texts...)
	require.NoError(t, err)
	return source
}

func collect[T any](results iter.Seq2[T, error]) (all []T, err error) {
	for result, err := range results {
		if err != nil {
			return nil, err
		}
		all = append(all, result)
	}
	return all, nil
}

func savedFrom(t *testing.T, source dup.Source, k int, options dup.SaveOptions) dup.SavedTable {
	table, err := dup.CountGrams(t.Context(), source, k, dup.GramOptions{})
	require.NoError(t, err)
	defer table.Close()
	var data bytes.Buffer
	require.NoError(t, table.Save(t.Context(), &data, options))
	return dup.SavedTable{Name: "saved", Data: bytes.NewReader(data.Bytes()), Size: int64(data.Len())}
}

func TestEveryQueryTakesTheStrandsFromTheSource(t *testing.T) {
	both := read.Preparation{Unit: read.As(dup.DNA), BothStrands: true}
	texts := []string{"AAACCG", "CGGTTT"}

	settings, err := savedFrom(t, sourceOf(t, both, texts...), 3, dup.SaveOptions{}).Settings()
	require.NoError(t, err)
	require.True(t, settings.BothStrands)

	tallies, err := collect(dup.Count(t.Context(), sourceOf(t, both, texts...), [][]byte{[]byte("AAAC")},
		dup.CountOptions{}))
	require.NoError(t, err)
	require.Equal(t, []uint64{2}, tallies[0].Counts)

	pairs, err := collect(dup.Similar(t.Context(), sourceOf(t, both, texts...),
		dup.SimilarOptions{K: 4, MinJaccard: 1}))
	require.NoError(t, err)
	require.Len(t, pairs, 1)

	corpus, err := dup.Load(t.Context(), sourceOf(t, both, texts...), dup.Options{})
	require.NoError(t, err)
	defer corpus.Close()
	longest, err := corpus.Longest(t.Context(), dup.LongestOptions{})
	require.NoError(t, err)
	require.Equal(t, 6, longest.Length)

	oneStrand := savedFrom(t, sourceOf(t, read.Preparation{Unit: read.As(dup.DNA)}, texts...), 3, dup.SaveOptions{})
	sets, err := dup.OpenSets(t.Context(), []dup.SavedTable{oneStrand}, dup.Source{}, dup.SetOptions{})
	require.NoError(t, err)
	defer sets.Close()
	_, err = collect(sets.Screen(t.Context(), sourceOf(t, both, texts...)))
	require.ErrorContains(t, err, "both strands")
}

func TestATableKnowsHowItsSourceWasFolded(t *testing.T) {
	folded, plain := read.Preparation{Unit: read.As(dup.Words), IgnoreCase: true},
		read.Preparation{Unit: read.As(dup.Words)}
	saved := savedFrom(t, sourceOf(t, folded, "Hello, hello"), 1, dup.SaveOptions{})
	settings, err := saved.Settings()
	require.NoError(t, err)
	require.Equal(t, folded, read.PreparationOf(settings))

	sets, err := dup.OpenSets(t.Context(), []dup.SavedTable{saved}, dup.Source{}, dup.SetOptions{})
	require.NoError(t, err)
	defer sets.Close()
	windows, err := collect(sets.Lookup(t.Context(), sourceOf(t, folded, "Hello")))
	require.NoError(t, err)
	require.EqualValues(t, 2, windows[0].Count)
	_, err = collect(sets.Lookup(t.Context(), sourceOf(t, plain, "Hello")))
	require.ErrorContains(t, err, "the case is ignored in one and kept in the other")

	_, err = dup.OpenSets(t.Context(), []dup.SavedTable{{}, saved}, sourceOf(t, plain, "Hello"), dup.SetOptions{K: 1})
	require.ErrorContains(t, err, "ignore-case")

	tallies, err := collect(dup.Count(t.Context(), sourceOf(t, folded, "Hello, hello"), [][]byte{[]byte("Hello")},
		dup.CountOptions{}))
	require.NoError(t, err)
	require.Equal(t, []uint64{2}, tallies[0].Counts)
}

func TestALabelOfTheCallersOwnIsKeptAndTrusted(t *testing.T) {
	folded := read.Preparation{Unit: read.As(dup.Words), IgnoreCase: true}
	saved := savedFrom(t, sourceOf(t, folded, "Hello"), 1, dup.SaveOptions{Label: "mine"})
	sets, err := dup.OpenSets(t.Context(), []dup.SavedTable{saved}, dup.Source{}, dup.SetOptions{})
	require.NoError(t, err)
	defer sets.Close()
	windows, err := collect(sets.Lookup(t.Context(), sourceOf(t, folded, "HELLO")))
	require.NoError(t, err)
	require.EqualValues(t, 1, windows[0].Count)
}

func TestStringsAreSplitIntoWordsHoweverTheyAreWrapped(t *testing.T) {
	texts := []string{"one two three four five six", "one two\nthree four five six", "one\ttwo three,  four five six.",
		" one two three\r\nfour five six"}
	pairs, err := collect(dup.Similar(t.Context(), sourceOf(t, read.Preparation{Unit: read.As(dup.Words)}, texts...),
		dup.SimilarOptions{MinJaccard: 1}))
	require.NoError(t, err)
	require.Len(t, pairs, 6)
}

func TestWordsOfASourceKeepItsPreparation(t *testing.T) {
	folded := read.Preparation{IgnoreCase: true}
	saved := savedFrom(t, read.AsWords(sourceOf(t, folded, "Hi hi")), 1, dup.SaveOptions{})
	sets, err := dup.OpenSets(t.Context(), []dup.SavedTable{saved}, dup.Source{}, dup.SetOptions{})
	require.NoError(t, err)
	defer sets.Close()
	windows, err := collect(sets.Lookup(t.Context(), read.AsWords(sourceOf(t, folded, "HI"))))
	require.NoError(t, err)
	require.EqualValues(t, 2, windows[0].Count)
	_, err = collect(sets.Lookup(t.Context(), read.AsWords(sourceOf(t, read.Preparation{}, "Hi"))))
	require.ErrorContains(t, err, "prepared differently")
}

func TestSetsTakeKAndStrandsFromTheirTables(t *testing.T) {
	both := read.Preparation{Unit: read.As(dup.DNA), BothStrands: true}
	saved := savedFrom(t, sourceOf(t, both, "AAACCG"), 3, dup.SaveOptions{})
	var options dup.SetOptions
	options.BothStrands = true
	alone, err := dup.OpenSets(t.Context(), []dup.SavedTable{saved}, dup.Source{}, options)
	require.NoError(t, err)
	alone.Close()
	sets, err := dup.OpenSets(t.Context(), []dup.SavedTable{{}, saved}, sourceOf(t, both, "GTTT"), dup.SetOptions{})
	require.NoError(t, err)
	defer sets.Close()
	overlaps, err := collect(sets.Compare(t.Context()))
	require.NoError(t, err)
	require.EqualValues(t, 2, overlaps[0].Shared)
}

func TestAFileThatCannotBeReadIsNotTakenForNoTable(t *testing.T) {
	path := filepath.Join(t.TempDir(), "gone")
	require.NoError(t, os.WriteFile(path, []byte("ACGT 1\n"), 0o600))
	found, err := read.Find(read.Selection{}, path)
	require.NoError(t, err)
	require.NoError(t, os.Remove(path))
	_, err = read.OpenTable(found[0])
	require.ErrorIs(t, err, os.ErrNotExist)
	_, err = read.OpenList(t.Context(), read.FromReader("r", iotest.ErrReader(os.ErrPermission)), read.ListOptions{})
	require.ErrorIs(t, err, os.ErrPermission)
}
