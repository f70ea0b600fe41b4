package places

import (
	"bytes"
	"unicode/utf8"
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

// Measure returns the extent of whole characters. It is quicker if told that they are ASCII.
func Measure(text []byte, ascii bool) Position {
	extent := Position{Bytes: int64(len(text)), Lines: int64(bytes.Count(text, []byte("\n")))}
	if extent.Lines > 0 {
		text = text[bytes.LastIndexByte(text, '\n')+1:]
	}
	extent.Chars = int64(len(text))
	if !ascii {
		extent.Chars = int64(utf8.RuneCount(text))
	}
	return extent
}
