package input

import (
	"context"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/internal/fault"
	"github.com/reprise/reprise/dup/internal/input/places"
	"github.com/reprise/reprise/dup/internal/input/sequence"
	"github.com/reprise/reprise/hashing"
)

// sequenceBlocks are the blocks of sequence files, for a second parsing.
type sequenceBlocks struct {
	*places.Store
	files  []sequence.File
	offset int64
}

func (k *sequenceBlocks) add(b *block) error {
	s := b.stream
	if b.first {
		k.files, k.offset = append(k.files, sequence.File{Kind: s.Kind, Name: s.Name, Number: b.file}), s.Skipped()
	}
	if s.Format == sequence.FASTQ && !s.Aside {
		return fault.WholeReads.Errorf("this is FASTQ, whose reads cannot be cut or masked")
	}
	kept := places.Block{Stored: b.asStored(), Coding: s.Coding, File: b.file, Position: places.Position{Bytes: k.offset}}
	if s.Reopenable() && len(s.unpacked.Layers) == 0 {
		kept.Rereadable, kept.Checksum = true, hashing.Prefilter(kept.Stored)
	}
	k.offset += int64(len(kept.Stored))
	return k.AddText(kept)
}

// RewriteSequences parses the files again, if the plan kept their SequenceBlocks.
// It lets edit change the letters of each record in
// place, from an offset there on, and then passes each block to write, as it would be stored.
func (r *Records) RewriteSequences(
	ctx context.Context, edit func(record, offset int64, letters []byte), write func(file int, stored []byte) error,
) error {
	file, record, offset := -1, int64(-1), int64(0)
	parser := sequence.Parser{
		Alphabet: r.Alphabet, PerLine: r.PerLine, Emit: func(dup.Piece) error { return nil },
		OnRecord: func([]byte, int64) error {
			record, offset = record+1, 0
			return nil
		},
		OnResidues: func(letters []byte) {
			edit(record, offset, letters)
			offset += int64(len(letters))
		},
	}
	if r.in.config.IgnoreGaps {
		parser.OnGap = func(int64) error { return nil }
	}
	var edited []byte
	nothing := func(int, *places.Page, *struct{}) error { return nil }
	return places.Replay(ctx, r.blocks.Store, 1, nothing, func(page *places.Page, _ *struct{}) error {
		if page.File != file {
			if file >= 0 {
				_ = parser.End() // it has passed once; this counts a last record without a line end
			}
			file = page.File
			parser.Begin(r.blocks.files[file])
		}
		edited = append(edited[:0], page.Raw...) // what is kept stays as it came, for another copy
		if err := parser.Parse(edited); err != nil {
			return err
		}
		if page.Coding != nil {
			return write(file, page.Coding.Encode(string(edited)))
		}
		return write(file, edited)
	})
}
