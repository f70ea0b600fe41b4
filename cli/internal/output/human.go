package output

import (
	"bytes"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/dustin/go-humanize"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/internal/wording"
)

const (
	bold  = "\x1b[1m"
	faint = "\x1b[2m"
	green = "\x1b[32m"
)

// painted colors what write writes, if color is on.
func (w *Writer) painted(color string, write func()) *Writer {
	if w.Color {
		w.raw(color)
		defer w.raw("\x1b[0m")
	}
	write()
	return w
}

// Quantity returns a number of symbols in words, such as "1,200 bases".
func Quantity(n int64, unit dup.Unit) string {
	noun := map[dup.Unit]string{
		dup.Bytes: "byte", dup.Chars: "character", dup.Words: "word", dup.Lines: "line", dup.DNA: "base", dup.Protein: "residue",
	}[unit]
	return wording.Count(n, noun, noun+"s")
}

// Share returns part of whole as a percentage that never rounds to nothing.
func Share(part, whole int64) string {
	percent := 100 * float64(part) / float64(max(whole, 1))
	switch {
	case percent >= 1 || part == 0:
		return fmt.Sprintf("%.1f%%", percent)
	case percent >= 0.01:
		return fmt.Sprintf("%.2f%%", percent)
	default:
		return "<0.01%"
	}
}

// Shorten escapes one line, leaving out its middle if it has more than limit bytes.
func Shorten(line []byte, limit int) string {
	if len(line) <= limit {
		return Escape(line)
	}
	head, tail := limit*2/3, len(line)-limit/3
	for i := 0; i < utf8.UTFMax && !utf8.RuneStart(line[head]); i++ {
		head--
	}
	for i := 0; i < utf8.UTFMax && !utf8.RuneStart(line[tail]); i++ {
		tail++
	}
	return Escape(line[:head]) + " … " + Escape(line[tail:])
}

// Line is Shorten for people who read a log: the tabs that indent a line are shown as indentation.
func Line(line []byte, limit int) string {
	text := bytes.TrimLeft(line, " \t")
	if len(text) == 0 || len(line)-len(text) > limit/8 {
		return Shorten(line, limit)
	}
	return strings.ReplaceAll(string(line[:len(line)-len(text)]), "\t", "    ") + Shorten(text, limit)
}

// Excerpt returns a fragment's lines, escaped, less the middle of long lines and of many.
func Excerpt(text []byte, maxLines, maxWidth int) (lines []string) {
	count, number := bytes.Count(text, []byte("\n"))+1, 0
	head, tail := maxLines-maxLines/4, count-maxLines/4
	for line := range bytes.SplitSeq(text, []byte("\n")) {
		switch {
		case count <= maxLines+1 || number < head || number >= tail:
			lines = append(lines, Line(line, maxWidth))
		case number == head:
			lines = append(lines, fmt.Sprintf("… %s more lines …", humanize.Comma(int64(tail-head))))
		}
		number++
	}
	return lines
}
