package input

import (
	"bytes"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/internal/input/charset"
	"github.com/reprise/reprise/dup/internal/input/places"
	"github.com/reprise/reprise/hashing"
)

// prepareText does the work on a block that needs no other block.
func (r *Records) prepareText(b *block) {
	b.readClaim()
	b.symbols, b.change = r.tokenizer.Run(&b.Workspace, b.raw), charset.Change{}
	hasFields := r.Field != "" || b.Fields.Found > 0
	if r.Unit != dup.Bytes && (b.Controls || b.Invalid || b.stream.Coding != nil || hasFields) {
		b.change = b.stream.Coding.FindChange(b.asStored(), b.last)
	}
	if r.Keep < places.KeepRecent {
		b.extent = places.Position{Lines: int64(bytes.Count(b.raw, []byte("\n")))} // for errors
	} else {
		b.extent = places.Measure(b.raw, b.Plain && r.Field == "" && !r.PickMessage)
	}
	b.extent.Bytes = int64(len(b.asStored()))
	if r.rereads(b.stream) {
		b.checksum = hashing.Prefilter(b.asStored())
	}
}

// rereads reports whether the blocks of a file can be had again without keeping them.
func (r *Records) rereads(s *fileStream) bool {
	return r.Keep == places.KeepAll && s.Reopenable() && len(s.unpacked.Layers) == 0
}

// textRecords emits each file, or each line, as a record.
type textRecords struct {
	*Records
	emit     func(dup.Piece) error
	position places.Position
	inRecord bool
	offset   int64 // in the record
	begun    int64 // records so far
}

// keep checks a block and keeps what its places need.
func (t *textRecords) keep(b *block) error {
	if b.first {
		t.position, t.inRecord, t.offset = places.Position{Bytes: b.stream.Skipped()}, false, 0
	}
	if err := t.review(b, t.position); err != nil {
		return err
	}
	kept := places.Block{
		Stored: b.asStored(), Coding: b.stream.Coding, File: b.file, Framing: b.Framing, Position: t.position, InRecord: t.inRecord, Offset: t.offset,
		Table: b.Table, Rereadable: t.rereads(b.stream), Checksum: b.checksum,
	}
	if err := t.store.AddText(kept); err != nil {
		return err
	}
	t.position = t.position.Plus(b.extent)
	return nil
}

func (t *textRecords) consume(b *block) error {
	if err := t.keep(b); err != nil {
		return err
	}
	if t.queue != nil {
		if err := t.queue.addText(b, t.RecordPerLine()); err != nil {
			return err
		}
	}
	if !t.RecordPerLine() {
		return t.add(b.symbols, b.file)
	}
	if err := t.addNames(b, t.position.Lines-b.extent.Lines, t.begun/int64(t.Fields())); err != nil {
		return err
	}
	lacking, number := b.Fields.Lacking, 0
	for start, end := range b.Lines(b.symbols) {
		if t.lacksField, number = len(lacking) > 0 && lacking[0] == number, number+1; t.lacksField {
			lacking = lacking[1:]
		}
		if err := t.add(b.symbols[start:end], b.file); err != nil {
			return err
		}
		if end < len(b.symbols) {
			t.inRecord, t.offset = false, 0
		}
	}
	if b.last && t.queue != nil && t.queue.unmatched > 0 && t.Field == "" { // a last line without an ending or a symbol
		return t.add(nil, b.file)
	}
	return nil
}

func (t *textRecords) add(symbols []byte, file int) error {
	piece := dup.Piece{Data: symbols, NewRecord: !t.inRecord, File: file}
	if piece.NewRecord {
		t.store.AddRecord()
		t.begun++
		if t.queue != nil {
			t.queue.unmatched--
		}
	}
	t.inRecord, t.offset = true, t.offset+int64(len(symbols))
	return t.emit(piece)
}
