package tokenize

import (
	"bytes"
	"encoding/binary"
	"unicode"
	"unicode/utf8"

	"github.com/reprise/reprise/dup/internal/mask"
	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/internal/memory"
)

// dropCRs reads CRLF as LF. Any other CR is a character, as it is to grep.
func dropCRs(r *rewriter) {
	for at := 0; ; {
		found := bytes.IndexByte(r.text[at:], '\r')
		if found < 0 {
			return
		}
		at += found + 1
		if at < len(r.text) && r.text[at] == '\n' {
			r.replace(at-1, at+1, "\n")
		}
	}
}

const utf8Mark = "\ufeff"

// dropMarks removes the byte-order marks that joining files leaves at the starts of lines.
func dropMarks(r *rewriter) {
	for at := 0; ; {
		found := bytes.Index(r.text[at:], []byte(utf8Mark))
		if found < 0 {
			return
		}
		start := at + found
		at = start + len(utf8Mark)
		if start == 0 || r.text[start-1] == '\n' {
			r.replace(start, at, "")
		}
	}
}

func unifySpaces(r *rewriter) {
	const noBreakSpace = "\u00a0"
	for {
		found := bytes.Index(r.text[r.copied:], []byte(noBreakSpace))
		if found < 0 {
			return
		}
		r.replace(r.copied+found, r.copied+found+len(noBreakSpace), " ")
	}
}

func foldCase(r *rewriter, beyondASCII bool) {
	const lower = "abcdefghijklmnopqrstuvwxyz"
	if !r.traced && (!beyondASCII || stream.ASCIIPrefix(r.text) == len(r.text)) {
		r.out, r.copied, r.changed = appendLower(r.out, r.text), len(r.text), true
		return
	}
	for at, size := 0, 0; at < len(r.text); at += size {
		c := r.text[at]
		if size = 1; c-'A' < 26 {
			r.replace(at, at+1, lower[c-'A':][:1])
		} else if c >= utf8.RuneSelf && beyondASCII {
			var char rune
			char, size = utf8.DecodeRune(r.text[at:])
			// Through upper case, so that final sigma and long s meet their kin; Turkish i has none.
			if folded := unicode.ToLower(unicode.ToUpper(char)); folded != char && char != 'ı' && char != 'İ' {
				r.replace(at, at+size, string(folded))
			}
		}
	}
}

// appendLower folds the ASCII letters, eight at a time.
func appendLower(out, text []byte) []byte {
	const ones = 0x0101010101010101
	out = append(memory.Grow(out, len(text)+8), text...)
	for at := 0; at < len(out); at += 8 {
		word := binary.LittleEndian.Uint64(out[at : at+8])
		low := word & (0x7f * ones)
		isUpper := (low + (0x80-'A')*ones) &^ (low + (0x7f-'Z')*ones) &^ word & (0x80 * ones)
		binary.LittleEndian.PutUint64(out[at:at+8], word|isUpper>>2)
	}
	return out
}

func isWordChar(char rune) bool {
	if char < utf8.RuneSelf {
		return char|0x20 >= 'a' && char|0x20 <= 'z' || char >= '0' && char <= '9' || char == '_'
	}
	// A broken character is most often a letter in another encoding; dropping it would join different words.
	return unicode.IsLetter(char) || unicode.IsMark(char) || unicode.IsDigit(char) || char == utf8.RuneError
}

// keepWords leaves each word followed by one space, and line ends if they part records.
func keepWords(r *rewriter, t Options) {
	if !r.traced && !t.Masked() {
		copyWords(r, t.RecordPerLine())
		return
	}
	gapStart, afterWord, masked, perLine := 0, false, t.Masked(), t.RecordPerLine()
	endGap := func(end int) {
		if afterWord && (end != gapStart+1 || r.text[gapStart] != ' ') {
			r.replace(gapStart, end, " ")
		} else if !afterWord && end > gapStart {
			r.replace(gapStart, end, "")
		}
	}
	for at, size := 0, 0; at < len(r.text); at += size {
		char := rune(r.text[at])
		if size = 1; char >= utf8.RuneSelf {
			char, size = utf8.DecodeRune(r.text[at:])
		} else if char == '<' && masked {
			size = max(1, mask.PlaceholderSize(r.text[at:]))
		}
		switch {
		case isWordChar(char) || char == '<' && size > 1:
			if at > gapStart {
				endGap(at)
			}
			gapStart, afterWord = at+size, true
		case char == '\n' && perLine:
			endGap(at)
			gapStart, afterWord = at+1, false
		}
	}
	endGap(len(r.text))
}

// inWords has for each ASCII byte itself, or a space if it is no part of a word.
var inWords = func() (table [utf8.RuneSelf]byte) {
	for c := range byte(utf8.RuneSelf) {
		if table[c] = ' '; isWordChar(rune(c)) {
			table[c] = c
		}
	}
	return table
}()

// copyWords is keepWords without edits, which leaves no branch that depends on a word's length.
func copyWords(r *rewriter, perLine bool) {
	text, stop := r.text, byte(0xff)
	size := len(text) + 1
	if perLine {
		size, stop = size+bytes.Count(text, []byte("\n")), '\n'
	}
	out, n, afterWord := memory.Grow(r.out, size)[:size], 0, 0
	for at := 0; at <= len(text); {
		for ; at < len(text) && text[at] < utf8.RuneSelf && text[at] != stop; at++ {
			c := inWords[text[at]]
			isWord := int(' '-uint32(c)) >> 31 & 1
			out[n], n, afterWord = c, n+(isWord|afterWord), isWord
		}
		char, width := utf8.DecodeRune(text[at:])
		if width > 0 && isWordChar(char) {
			n, afterWord = n+copy(out[n:], text[at:at+width]), 1
		} else {
			out[n], n, afterWord = ' ', n+afterWord, 0
		}
		if char == '\n' {
			out[n], n = '\n', n+1
		}
		at += max(width, 1)
	}
	r.out, r.copied, r.changed = out[:n], len(text), true
}

// tidyLines drops blank lines, or empties them if lines are records, which must keep
// their numbers. If trim is set it also drops the spaces that end other lines.
func tidyLines(r *rewriter, perLine, trim bool) {
	for start, end := 0, 0; start < len(r.text); start = end + 1 {
		if end = start + bytes.IndexByte(r.text[start:], '\n'); end < start {
			end = len(r.text)
		}
		if end > start && r.text[end-1] > ' ' {
			continue
		}
		switch kept := start + len(bytes.TrimRight(r.text[start:end], " \t\r")); {
		case kept == start && !perLine:
			r.replace(start, min(end+1, len(r.text)), "")
		case kept == start || trim:
			r.replace(kept, end, "")
		}
	}
}
