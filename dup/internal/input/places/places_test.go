package places

import (
	"bytes"
	"errors"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/internal/input/files"
	"github.com/reprise/reprise/dup/internal/input/tokenize"
)

func TestSequencesAreToldApartAndGapsAreCounted(t *testing.T) {
	s := NewStore(Config{Files: []files.File{{Name: "f"}, {Name: "g"}}, Keep: KeepAll, Threads: 1, Memory: 1 << 20})
	defer s.Close()
	s.BeginFile()
	require.NoError(t, errors.Join(s.AddSequence([]byte("a x"), 0), s.AddGap(0), s.AddGap(3), s.AddGap(3), s.AddSequence([]byte("a y"), 0)))
	s.BeginFile()
	require.NoError(t, s.AddSequence([]byte("a"), 0))
	var requests []Request
	for record := range int64(3) {
		requests = append(requests, Request{Occurrence: dup.Occurrence{Record: record, Start: 2, End: 4}})
	}
	found, err := s.Places(t.Context(), requests)
	require.NoError(t, err)
	require.Equal(t, []Place{
		{File: "f", Record: "a", RecordNumber: 1, Start: 3, End: 7},
		{File: "f", Record: "a", RecordNumber: 2, NameRecurs: true, Start: 2, End: 4},
		{File: "g", Record: "a", RecordNumber: 1, Start: 2, End: 4},
	}, found)
	require.Equal(t, "a", s.SharedName())
}

func TestPagesComeBackInOrderFromDisk(t *testing.T) {
	tokenizer := tokenize.New(tokenize.Options{Unit: dup.Chars})
	s := NewStore(Config{Files: []files.File{{Name: "f"}}, Tokenizer: tokenizer, Keep: KeepAll, Threads: 2, Memory: 40, TempDir: t.TempDir()})
	defer s.Close()
	s.BeginFile()
	var want, got []Position
	for line := range int64(20) {
		require.NoError(t, s.AddText(Block{Stored: []byte("é x\r\n"), Position: Position{Bytes: 6 * line, Lines: line}}))
		want = append(want, Position{6*line + 3, line, 2})
	}
	require.Positive(t, s.Spilled())
	require.NoError(t, Replay(t.Context(), s, 2, func(_ int, page *Page, at *Position) error {
		page.Tokenize(true)
		start, _ := page.Origin(bytes.IndexByte(page.Symbols, 'x'))
		*at = page.Position(start)
		return nil
	}, func(_ *Page, at *Position) error {
		got = append(got, *at)
		return nil
	}))
	require.Equal(t, want, got)
}
