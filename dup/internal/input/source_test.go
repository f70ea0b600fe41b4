package input

import (
	"fmt"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/internal/input/files"
	"github.com/reprise/reprise/dup/internal/input/places"
	"github.com/reprise/reprise/dup/internal/input/sequence"
	"github.com/reprise/reprise/dup/internal/input/tokenize"
	"github.com/reprise/reprise/dup/internal/stream"
)

// randomLines is longer than the head of a file, after which workers read their own blocks.
func randomLines(random *rand.Rand) string {
	parts := []string{"a", "a", "b", "A", "é", "語", "\xff", "\n", "\r\n", " ", strings.Repeat("ab", 20)}
	var text strings.Builder
	text.WriteString([]string{"", "\ufeff"}[random.IntN(2)])
	text.WriteString(strings.Repeat("a line that only fills the head\n", sequence.HeadBytes/32))
	for range 1000 + random.IntN(3000) {
		text.WriteString(parts[random.IntN(len(parts))])
	}
	return text.String()
}

func openForTest(t *testing.T, config Config, blockBytes int) *Input {
	in, err := Open(t.Context(), config)
	require.NoError(t, err)
	t.Cleanup(in.Close)
	in.blockBytes = blockBytes
	return in
}

// matchesIn lists every match with its text and its place.
func matchesIn(t *testing.T, in *Input, search dup.Search, threads int) (found []string) {
	var requests []places.Request
	for match, err := range search.Locate(t.Context(), in.Source(t.Context()),
		dup.LocateOptions{Options: dup.Options{Threads: threads}}) {
		require.NoError(t, err)
		found = append(found, fmt.Sprintf("%d %v %q", match.Pattern, match.Occurrence, match.Text))
		requests = append(requests, places.Request{Occurrence: match.Occurrence})
	}
	all, err := in.Records().Places(t.Context(), requests)
	require.NoError(t, err)
	for i, place := range all {
		found[i] += fmt.Sprint(place.Start, place.End, place.Line, place.Column)
	}
	return found
}

func TestWorkersThatReadTheirOwnBlocksFindWhatAPipeGives(t *testing.T) {
	random := rand.New(rand.NewPCG(30, 5))
	for range 24 {
		tokens := tokenize.Options{Unit: []dup.Unit{dup.Chars, dup.Bytes}[random.IntN(2)],
			IgnoreCase: random.IntN(2) == 0}
		plain, piped := configFor(files.File{}, tokens), configFor(files.File{}, tokens)
		plain.Files, piped.Files = nil, nil
		for _, text := range []string{randomLines(random), "", "ab\na", randomLines(random)} {
			plain.Files = append(plain.Files, tempFile(t, text))
			piped.Files = append(piped.Files, files.FromReader("pipe", strings.NewReader(text)))
		}
		plain.Threads = 1 + random.IntN(3)
		search := dup.Search{Patterns: [][]byte{[]byte("b\na"), []byte("é語"), []byte("\n\n\n"),
			[]byte("b\n" + strings.Repeat("ab", 20))}}
		if random.IntN(2) == 0 {
			search = dup.Search{Patterns: [][]byte{[]byte("aa語\né")}, Mismatches: 2}
		}
		direct := openForTest(t, plain, 8<<random.IntN(7))
		require.NotNil(t, stream.OriginOf(direct.Source(t.Context())).Blocks())
		want := matchesIn(t, openForTest(t, piped, 1<<16), search, 2)
		require.NotEmpty(t, want)
		require.Equal(t, want, matchesIn(t, direct, search, 3))
	}
}

func TestAFileThatShrinksUnderTheWorkersIsNamed(t *testing.T) {
	for _, keep := range []int64{100, 200_000, 319_990} {
		file := tempFile(t, strings.Repeat("a line of a log\n", 20_000))
		in := openForTest(t, configFor(file, chars), 4<<10)
		require.NoError(t, os.Truncate(file.Name, keep))
		var failure error
		for _, err := range dup.Count(t.Context(), in.Source(t.Context()), [][]byte{[]byte("log")},
			dup.CountOptions{}) {
			failure = err
		}
		require.ErrorContains(t, failure, file.Name)
		require.ErrorContains(t, failure, "truncated while it was read")
	}
}

func TestOtherPiecesAreNeverReadAround(t *testing.T) {
	source := openForTest(t, configFor(tempFile(t, "banana"), chars), 3).Source(t.Context())
	require.NotNil(t, stream.OriginOf(source).Reopen)
	source.Pieces = dup.Records(dup.Chars, []byte("an")).Pieces
	require.Nil(t, stream.OriginOf(source).Reopen)
	for tally, err := range dup.Count(t.Context(), source, [][]byte{[]byte("an")}, dup.CountOptions{}) {
		require.NoError(t, err)
		require.Equal(t, []uint64{1}, tally.Counts)
	}
}

func TestAnInputTakesOnePlan(t *testing.T) {
	in := openForTest(t, configFor(tempFile(t, "one\ntwo\n"), chars), 3)
	source := in.Source(t.Context()) // which does not settle the plan yet
	_, err := in.Read(in.SplitLines(in.Plan()))
	require.NoError(t, err)
	_, err = in.Read(in.Plan())
	require.ErrorIs(t, err, ErrUsed)
	for _, source := range []dup.Source{stream.OriginOf(source).Reopen(), source, stream.OriginOf(source).Reopen()} {
		records := 0
		for piece, err := range source.Pieces {
			require.NoError(t, err)
			if piece.NewRecord {
				records++
			}
		}
		require.Equal(t, 2, records)
	}
}
