package tokenize

import (
	"bytes"
	"unicode"
	"unicode/utf8"

	"github.com/reprise/reprise/dup/internal/mask"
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

func isWordChar(char rune) bool {
	if char < utf8.RuneSelf {
		return char|0x20 >= 'a' && char|0x20 <= 'z' || char >= '0' && char <= '9' || char == '_'
	}
	// A broken character is most often a letter in another encoding; dropping it would join different words.
	return unicode.IsLetter(char) || unicode.IsMark(char) || unicode.IsDigit(char) || char == utf8.RuneError
}

// keepWords leaves each word followed by one space, and line ends if they part records.
func keepWords(r *rewriter, t Options) {
	gapStart, afterWord, masked := 0, false, t.Masked()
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
		case char == '\n' && t.RecordPerLine():
			endGap(at)
			gapStart, afterWord = at+1, false
		}
	}
	endGap(len(r.text))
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
