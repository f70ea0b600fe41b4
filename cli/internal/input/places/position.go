package places

import (
	"bytes"
	"unicode/utf8"

	"github.com/reprise/reprise/dup"
)

// A Position is how far a place is from the start of a file or block.
type Position struct {
	Bytes int64 // as stored, after decompression
	Lines int64 // line ends passed
	Chars int64 // since the last of them
}

// Plus returns the position after a further extent.
func (p Position) Plus(step Position) Position {
	if step.Lines == 0 {
		step.Chars += p.Chars
	}
	return Position{p.Bytes + step.Bytes, p.Lines + step.Lines, step.Chars}
}

// Measure returns the extent of raw[from:to], which starts and ends between characters.
func Measure(unit dup.Unit, raw []byte, from, to int, width func(rune) int) Position {
	text := raw[from:to]
	extent := Position{Bytes: int64(len(text)), Lines: int64(bytes.Count(text, []byte("\n")))}
	lineStart := 0
	if extent.Lines > 0 {
		lineStart = bytes.LastIndexByte(text, '\n') + 1
	}
	for at := 0; unit != dup.Bytes; {
		found := bytes.IndexByte(text[at:], '\r')
		if found < 0 {
			break
		}
		if at += found + 1; from+at == len(raw) || raw[from+at] != '\n' {
			extent.Lines, lineStart = extent.Lines+1, max(lineStart, at)
		}
	}
	extent.Chars = int64(utf8.RuneCount(text[lineStart:]))
	if width != nil {
		extent.Bytes = 0
		for _, char := range string(text) {
			extent.Bytes += int64(width(char))
		}
	}
	return extent
}
