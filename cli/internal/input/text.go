package input

import (
	"bytes"
	"fmt"
	"unicode/utf8"

	"github.com/reprise/reprise/cli/internal/input/places"
	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/hashing"
)

// prepareText does the work on a block that needs no other block.
func (in *Input) prepareText(b *block) {
	b.symbols = in.tokenizer.Run(&b.Workspace, b.raw)
	b.invalid = in.Unit != dup.Bytes && b.err == nil && !utf8.Valid(b.raw)
	if in.Keep < places.KeepRecent {
		b.extent = places.Position{Lines: int64(bytes.Count(b.raw, []byte("\n")))} // for errors
		return
	}
	if b.extent = places.Measure(in.Unit, b.raw, 0, len(b.raw), b.stream.Width); in.rereads(b.stream) {
		b.checksum = hashing.Prefilter(b.raw)
	}
}

// rereads reports whether the blocks of a file can be had again without keeping them.
func (in *Input) rereads(s *stream) bool {
	return in.Keep == places.KeepAll && s.Reopenable() && s.isPlain()
}

// textRecords emits each file, or each line, as a record.
type textRecords struct {
	in       *Input
	emit     func(dup.Piece) error
	position places.Position
	inRecord bool
	offset   int64 // in the record
	warned   bool
}

func (t *textRecords) consume(b *block) error {
	if b.first {
		t.position, t.inRecord, t.offset = places.Position{Bytes: int64(b.stream.Skipped)}, false, 0
	}
	if b.err != nil {
		return fmt.Errorf("line %d: %w", t.position.Lines+b.extent.Lines+1, b.err)
	}
	if b.invalid && !t.warned {
		t.warned = true
		t.in.Warn(b.stream.Name + ": not valid UTF-8, so each stray byte is read as a character of its own; name the code page with --encoding, or use --unit byte")
	}
	kept := places.Block{
		Raw: b.raw, File: b.file, Position: t.position, Width: b.stream.Width, InRecord: t.inRecord, Offset: t.offset,
		Rereadable: t.in.rereads(b.stream), Checksum: b.checksum,
	}
	if err := t.in.AddText(kept); err != nil {
		return err
	}
	t.position = t.position.Plus(b.extent)
	if !t.in.PerLine {
		return t.add(b.symbols, b.file)
	}
	for line := range bytes.Lines(b.symbols) {
		text, ended := bytes.CutSuffix(line, []byte("\n"))
		if err := t.add(text, b.file); err != nil {
			return err
		}
		if ended {
			t.inRecord, t.offset = false, 0
		}
	}
	return nil
}

func (t *textRecords) add(symbols []byte, file int) error {
	piece := dup.Piece{Data: symbols, NewRecord: !t.inRecord, File: file}
	if piece.NewRecord {
		t.in.AddRecord()
	}
	t.inRecord, t.offset = true, t.offset+int64(len(symbols))
	return t.emit(piece)
}
