package input

import (
	"cmp"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/internal/fault"
	"github.com/reprise/reprise/dup/internal/input/sequence"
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
	if q := in.queue; q != nil {
		r.parser.OnRecord = func(header []byte, offset int64) error {
			q.startSequence(header, offset, in.Warn)
			return in.AddSequence(header, offset)
		}
	}
	return r
}

func (r *sequenceRecords) consume(b *block) error {
	if s := b.stream; b.first {
		r.parser.Begin(sequence.File{Kind: s.Kind, Name: s.Name, Number: b.file})
		if s.Titles > 0 {
			r.in.Warn(fault.Other.Notef("%s: skipping %d line(s) of text above the first header", s.Name, s.Titles))
		}
	}
	if err := r.keep(b); err != nil {
		return err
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
	case !b.last:
		return nil
	}
	err = r.parser.End()
	if r.in.queue != nil {
		r.in.queue.EndFile()
	}
	return err
}

func (r *sequenceRecords) keep(b *block) (err error) {
	switch {
	case r.in.queue != nil:
		_, err = r.in.queue.add(b)
	case r.in.blocks != nil:
		err = r.in.blocks.add(b)
	}
	return err
}
