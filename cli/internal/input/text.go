package input

import (
	"bytes"
	"fmt"
	"unicode/utf8"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/hashing"
)

// A textPosition is how far a place is from the start of a file or block.
type textPosition struct {
	bytes int64 // as stored, after decompression
	lines int64 // line ends passed
	chars int64 // since the last of them
}

func (p textPosition) plus(step textPosition) textPosition {
	if step.lines == 0 {
		step.chars += p.chars
	}
	return textPosition{p.bytes + step.bytes, p.lines + step.lines, step.chars}
}

// measure returns the extent of raw[from:to], which starts and ends between characters.
func (in *Input) measure(raw []byte, from, to int, width func(rune) int) textPosition {
	text := raw[from:to]
	extent := textPosition{bytes: int64(len(text)), lines: int64(bytes.Count(text, []byte("\n")))}
	lineStart := 0
	if extent.lines > 0 {
		lineStart = bytes.LastIndexByte(text, '\n') + 1
	}
	for at := 0; in.Unit != dup.Bytes; {
		found := bytes.IndexByte(text[at:], '\r')
		if found < 0 {
			break
		}
		if at += found + 1; from+at == len(raw) || raw[from+at] != '\n' {
			extent.lines, lineStart = extent.lines+1, max(lineStart, at)
		}
	}
	extent.chars = int64(utf8.RuneCount(text[lineStart:]))
	if width != nil {
		extent.bytes = 0
		for _, char := range string(text) {
			extent.bytes += int64(width(char))
		}
	}
	return extent
}

// prepareText does the work on a block that needs no other block.
func (in *Input) prepareText(b *block) {
	b.symbols = in.tokenizer.run(&b.workspace, b.raw)
	b.invalid = in.Unit != dup.Bytes && b.err == nil && !utf8.Valid(b.raw)
	if in.Keep < KeepRecent {
		b.extent = textPosition{lines: int64(bytes.Count(b.raw, []byte("\n")))} // for errors
		return
	}
	if b.extent = in.measure(b.raw, 0, len(b.raw), b.stream.width); in.rereads(b.stream) {
		b.checksum = hashing.Prefilter(b.raw)
	}
}

// textRecords emits each file, or each line, as a record.
type textRecords struct {
	in       *Input
	emit     func(dup.Piece) error
	position textPosition
	inRecord bool
	offset   int64 // in the record
	warned   bool
}

func (t *textRecords) consume(b *block) error {
	if b.first {
		t.position, t.inRecord, t.offset = textPosition{bytes: int64(b.stream.skipped)}, false, 0
	}
	if b.err != nil {
		return fmt.Errorf("line %d: %w", t.position.lines+b.extent.lines+1, b.err)
	}
	if b.invalid && !t.warned {
		t.warned = true
		t.in.Warn(b.stream.Name + ": not valid UTF-8, so each stray byte is read as a character of its own; name the code page with --encoding, or use --unit byte")
	}
	if err := t.in.origins.addText(b, t.position, t.inRecord, t.offset); err != nil {
		return err
	}
	t.position = t.position.plus(b.extent)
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
		t.in.origins.records++
	}
	t.inRecord, t.offset = true, t.offset+int64(len(symbols))
	return t.emit(piece)
}
