package sequence

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/internal/input/peek"
)

func detect(t *testing.T, data string) Kind {
	kind, err := Detect(peek.NewReader(strings.NewReader(data), 0), Auto)
	require.NoError(t, err)
	return kind
}

func TestDoubt(t *testing.T) {
	for letters, want := range map[string]Doubt{
		"GATTACA": NoDoubt, "GGACTACHVGGGTWTCTAAT": NoDoubt, "AAAAAAAA": NoDoubt, "AAURYK": NoDoubt, "MKVLE": NoDoubt,
		"GAGAGS": SomeDoubt, "gagagsgagagsgagagy": GraveDoubt, "AATAATAATAATAKCGRWMSDH": GraveDoubt,
	} {
		kind := detect(t, ">a\n"+letters+"\n")
		assert.Equal(t, want, kind.Residues.Doubt(), letters)
	}
}

func TestTheParserTellsOfRecordsAndGapsInAnyPieces(t *testing.T) {
	for data, want := range map[string]string{
		">a x\n-GA-\n.T\n\n>b\nC":          "[a x@0](0)(2)(2)[b@14] GATC",
		"@a\nG-A\n+\nIII\n@b\nCC\n+\n@I\n": "[a@0](1)[b@13] GACC",
	} {
		for size := 1; size <= len(data); size++ {
			var events, residues []byte
			p := Parser{
				Alphabet: DNA,
				OnRecord: func(header []byte, offset int64) error {
					events = fmt.Appendf(events, "[%s@%d]", header, offset)
					return nil
				},
				OnGap: func(before int64) error { events = fmt.Appendf(events, "(%d)", before); return nil },
				Emit:  func(piece dup.Piece) error { residues = append(residues, piece.Data...); return nil },
			}
			p.Begin(File{Kind: detect(t, data)})
			for piece := range slices.Chunk([]byte(data), size) {
				require.NoError(t, p.Parse(piece))
			}
			require.NoError(t, p.End())
			require.Equal(t, want, string(events)+" "+string(residues), size)
		}
	}
}
