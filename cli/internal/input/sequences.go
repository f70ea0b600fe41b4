package input

import (
	"cmp"
	"fmt"

	"github.com/reprise/reprise/cli/internal/input/sequence"
	"github.com/reprise/reprise/dup"
)

// sequenceRecords passes blocks to the parser.
type sequenceRecords struct {
	in     *Input
	parser sequence.Parser
}

func (in *Input) newSequenceRecords(emit func(dup.Piece) error) *sequenceRecords {
	r := &sequenceRecords{in, sequence.Parser{Alphabet: in.Alphabet, PerLine: in.PerLine, OnRecord: in.AddSequence, Emit: emit}}
	if in.IgnoreGaps {
		r.parser.OnGap = in.AddGap
	}
	return r
}

func (r *sequenceRecords) consume(b *block) error {
	if s := b.stream; b.first {
		r.parser.Begin(sequence.File{Kind: s.Kind, Name: s.Name, Number: b.file})
		if s.Titles > 0 {
			r.in.Warn(fmt.Sprintf("%s: skipping %d line(s) of text above the first header", s.Name, s.Titles))
		}
	}
	err := r.parser.Parse(b.raw)
	if r.parser.SawGap {
		r.in.Remarks.Gapped = cmp.Or(r.in.Remarks.Gapped, b.stream.Name)
	}
	switch {
	case err != nil:
		return err
	case b.err != nil:
		return r.parser.At(b.err)
	case b.last:
		return r.parser.End()
	default:
		return nil
	}
}
