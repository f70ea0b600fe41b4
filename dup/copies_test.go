package dup

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/reprise/reprise/internal/engine"
)

func (s sample) copies(options CopyOptions) (all []Copy) {
	type place struct{ record, index int }
	goes, firsts := map[place]bool{}, map[place]Occurrence{}
	for _, class := range s.classes(options.MinLength) {
		records, files := map[int64]bool{}, map[int]bool{}
		for _, w := range class {
			records[w.Record], files[s.files[w.Record]] = true, true
		}
		if len(records) < options.MinRecords || len(files) < options.MinFiles {
			continue
		}
		for _, w := range class[1:] {
			if options.Against > 0 && (s.files[class[0].Record] >= options.Against || s.files[w.Record] < options.Against) {
				continue
			}
			firsts[place{int(w.Record), w.index}] = Occurrence{Record: class[0].Record, Start: class[0].Start, End: class[0].Start + 1}
			for i := range options.MinLength {
				goes[place{int(w.Record), w.index + i}] = true
			}
		}
	}
	for record, data := range s.records {
		for i, symbol := range s.symbols(data) {
			if !goes[place{record, i}] {
				continue
			}
			if !goes[place{record, i - 1}] {
				all = append(all, Copy{Occurrence: Occurrence{Record: int64(record), Start: symbol.start}})
			}
			last := &all[len(all)-1]
			if options.FirstPlaces && last.Length == 0 {
				last.First = firsts[place{record, i}]
			}
			last.End, last.Length = symbol.end, last.Length+1
		}
	}
	return all
}

func randomCopyOptions(random *rand.Rand) CopyOptions {
	options := CopyOptions{MinLength: 1 + random.IntN([]int{4, 20, 90}[random.IntN(3)]),
		Against: max(random.IntN(5)-2, 0), FirstPlaces: random.IntN(2) == 0}
	switch random.IntN(4) {
	case 0:
		options.MinRecords = 2 + random.IntN(3)
	case 1:
		options.MinFiles = 2 + random.IntN(2)
	}
	return options
}

func TestCopiesEqualBruteForce(t *testing.T) {
	forAllKinds(t, 540, 300, func(t *testing.T, s sample, random *rand.Rand) {
		corpus, err := Load(t.Context(), s.source(random), s.strained(t, random))
		require.NoError(t, err)
		defer corpus.Close()
		options := randomCopyOptions(random)
		require.Equal(t, s.copies(options), collect(t, corpus.Copies(t.Context(), options), nil), "%+v", options)
	})
}

func TestATextOnDiskGivesTheSameAnswers(t *testing.T) {
	forAllKinds(t, 100, 300, func(t *testing.T, s sample, random *rand.Rand) {
		s.both = false
		if s.unit != Bytes {
			s.unit = Chars
		}
		options, room := s.strained(t, random), random.IntN(600)
		strain := options.tune
		options.tune = func(env *engine.Env) {
			strain(env)
			env.TextBytes, env.TableBytes = room, []int{300, 1000, 5000, 1 << 20}[room%4]
		}
		corpus, err := LoadAnySize(t.Context(), s.source(random), options)
		require.NoError(t, err)
		defer corpus.Close()
		copies := randomCopyOptions(random)
		require.Equal(t, s.copies(copies), collect(t, corpus.Copies(t.Context(), copies), nil), "%+v", copies)

		held, err := Load(t.Context(), s.source(random), Options{})
		require.NoError(t, err)
		defer held.Close()
		require.Equal(t, held.Symbols(), corpus.Symbols())
		filter := RepeatFilter{copies.MinLength, 2 + random.IntN(3), copies.MinFiles, copies.MinRecords}
		dropText := func(r *Region) { r.Text = nil }
		require.Equal(t, collect(t, held.Regions(t.Context(), filter), dropText), collect(t, corpus.Cover(t.Context(), filter), nil))
		_, err = corpus.Longest(t.Context(), LongestOptions{})
		_, refused := MemoryNeeded(err)
		require.Equal(t, corpus.disk != nil, refused)
	})
}

func TestNearCopiesFitInLittleMemory(t *testing.T) {
	for name, c := range map[string]struct {
		format  string
		values  int
		crowded bool
	}{
		"one message":    {"%08x the gateway has handled a request for the account %08x\n", 1 << 30, false},
		"a long message": {"%08x " + strings.Repeat("one message, ", 3) + "which is longer than a window, and is the same in each of these many lines %08x\n", 1 << 30, false},
		"few values":     {"a=%d,b=%d,", 2, true},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			random := rand.New(rand.NewPCG(1, 0))
			var text []byte
			for len(text) < 4<<20 {
				text = fmt.Appendf(text, c.format, random.IntN(c.values), random.IntN(c.values))
			}
			source := Source{Unit: Bytes, Pieces: func(yield func(Piece, error) bool) {
				_ = yield(Piece{Data: text, NewRecord: true}, nil) && yield(Piece{Data: text[1000:2000], NewRecord: true, File: 1}, nil)
			}}
			answers := func(options Options) ([]Copy, []Region) {
				corpus, err := LoadAnySize(t.Context(), source, options)
				require.NoError(t, err)
				defer corpus.Close()
				return collect(t, corpus.Copies(t.Context(), CopyOptions{MinLength: 100, FirstPlaces: true}), nil),
					collect(t, corpus.Cover(t.Context(), RepeatFilter{MinLength: 100, MinFiles: 2}), nil)
			}
			var trace string
			wantCopies, wantRegions := answers(Options{})
			copies, regions := answers(Options{Memory: 4 << 20, TempDir: t.TempDir(), Trace: func(line string) { trace += line }})
			require.NotEmpty(t, wantRegions)
			require.Equal(t, wantCopies, copies)
			require.Equal(t, wantRegions, regions)
			require.Contains(t, trace, "divided again")
			require.Equal(t, c.crowded, !strings.Contains(trace, "divided again: 0 bins"), trace)
		})
	}
}
