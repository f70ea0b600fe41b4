// Package texttest makes small texts for the tests of the packages that search them.
package texttest

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/reprise/reprise/dup/internal/fulltext"
	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/internal/engine"
)

// Env has two threads.
func Env(t testing.TB) *engine.Env {
	env, err := engine.New(2, 64<<20)
	require.NoError(t, err)
	return env
}

// Source has each record in one piece.
func Source(unit stream.Unit, records ...string) stream.Source {
	return stream.Source{Unit: unit, Pieces: func(yield func(stream.Piece, error) bool) {
		for _, record := range records {
			if !yield(stream.Piece{Data: []byte(record), NewRecord: true}, nil) {
				return
			}
		}
	}}
}

// DNA loads records until the test ends.
func DNA(t testing.TB, bothStrands bool, records ...string) *fulltext.Text {
	text, err := fulltext.Load(t.Context(), Env(t), Source(stream.DNA, records...), 0, bothStrands)
	require.NoError(t, err)
	t.Cleanup(text.Free)
	return text
}

// Bases returns random ones.
func Bases(random *rand.Rand, count int) string {
	bases := make([]byte, count)
	for i := range bases {
		bases[i] = "ACGT"[random.IntN(4)]
	}
	return string(bases)
}

// Changed substitutes one base in every so many, but none near an end.
func Changed(bases string, every int) string {
	changed := []byte(bases)
	for i := every / 2; i < len(changed)-every/4; i += every {
		changed[i] = map[byte]byte{'A': 'C', 'C': 'G', 'G': 'T', 'T': 'A'}[changed[i]]
	}
	return string(changed)
}
