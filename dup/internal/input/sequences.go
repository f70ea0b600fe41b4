package input

import (
	"cmp"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/internal/fault"
	"github.com/reprise/reprise/dup/internal/input/sequence"
)

// sequenceRecords passes blocks to the parser.
type sequenceRecords struct {
	*Records
	parser sequence.Parser
}

func (r *Records) newSequenceRecords(emit func(dup.Piece) error) *sequenceRecords {
	parser := sequence.Parser{Alphabet: r.Alphabet, PerLine: r.PerLine, OnRecord: r.store.AddSequence, Emit: emit}
	if r.in.config.IgnoreGaps {
		parser.OnGap = r.store.AddGap
	}
	if r.queue != nil {
		parser.OnRecord = func(header []byte, offset int64) error {
			r.queue.startSequence(header, offset, r.Warn)
			return r.store.AddSequence(header, offset)
		}
	}
	return &sequenceRecords{r, parser}
}

func (r *sequenceRecords) consume(b *block) error {
	if s := b.stream; b.first {
		r.parser.Begin(sequence.File{Kind: s.Kind, Name: s.Name, Number: b.file})
		if s.Titles > 0 {
			r.Warn(fault.Other.Notef("%s: skipping %d line(s) of text above the first header", s.Name, s.Titles))
		}
	}
	if err := r.keep(b); err != nil {
		return err
	}
	err := r.parser.Parse(b.raw)
	if r.parser.SawGap {
		r.remarks.Gapped = cmp.Or(r.remarks.Gapped, b.stream.Name)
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
	if r.queue != nil {
		r.queue.EndFile()
	}
	return err
}

func (r *sequenceRecords) keep(b *block) (err error) {
	switch {
	case r.queue != nil:
		_, err = r.queue.add(b)
	case r.blocks != nil:
		err = r.blocks.add(b)
	}
	return err
}
