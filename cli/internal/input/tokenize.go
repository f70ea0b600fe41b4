package input

import (
	"bytes"
	"iter"
	"sort"
	"unicode"
	"unicode/utf8"

	"github.com/reprise/reprise/cli/internal/mask"
	"github.com/reprise/reprise/dup"
)

// A tokenizer rewrites text into the form in which dup compares it, in stages.
type tokenizer struct{ stages []func(r *rewriter) }

func newTokenizer(t Tokens) *tokenizer {
	var stages []func(*rewriter)
	if t.Unit != dup.Bytes {
		stages = append(stages, unifyLineEnds)
	}
	for _, expression := range t.Regexps {
		stages = append(stages, func(r *rewriter) { r.mask(mask.RegexpMatches(expression, r.text)) })
	}
	if len(t.Masks) > 0 {
		scanner := mask.NewScanner(t.Masks)
		stages = append(stages, func(r *rewriter) { r.mask(scanner.Matches(r.text)) })
	}
	if t.IgnoreCase {
		stages = append(stages, func(r *rewriter) { foldCase(r, t.Unit != dup.Bytes) })
	}
	switch t.Unit {
	case dup.Words:
		stages = append(stages, func(r *rewriter) { keepWords(r, t) })
	case dup.Lines:
		stages = append(stages, func(r *rewriter) { dropBlankLines(r, t.PerLine) })
	default:
	}
	return &tokenizer{stages}
}

// A workspace is the memory of one tokenizing, and its edits if they are traced.
type workspace struct {
	traced    bool
	rewriters []rewriter
}

// run returns the symbols of text, which last until the workspace is used again.
func (t *tokenizer) run(w *workspace, text []byte) []byte {
	if w.rewriters == nil {
		w.rewriters = make([]rewriter, len(t.stages))
	}
	for i, stage := range t.stages {
		r := &w.rewriters[i]
		*r = rewriter{text: text, out: r.out[:0], edits: r.edits[:0], traced: w.traced}
		if stage(r); r.changed {
			r.out = append(r.out, text[r.copied:]...)
			text = r.out
		}
	}
	return text
}

// origin returns the bytes of the text that a byte of its traced symbols stands for.
func (w *workspace) origin(offset int) (start, end int) {
	start, last := offset, offset
	for i := len(w.rewriters) - 1; i >= 0; i-- {
		start, _ = w.rewriters[i].origin(start)
		_, end = w.rewriters[i].origin(last)
		last = end - 1
	}
	return start, last + 1
}

// A rewriter replaces parts of a text, from left to right. It copies nothing until it must.
type rewriter struct {
	text, out []byte
	copied    int // how much of text is dealt with
	changed   bool
	traced    bool
	edits     []edit
}

type edit struct{ start, end, outStart, outEnd int }

func (r *rewriter) replace(start, end int, with string) {
	r.out = append(append(r.out, r.text[r.copied:start]...), with...)
	if r.copied, r.changed = end, true; r.traced {
		r.edits = append(r.edits, edit{start, end, len(r.out) - len(with), len(r.out)})
	}
}

func (r *rewriter) origin(offset int) (start, end int) {
	after := sort.Search(len(r.edits), func(i int) bool { return r.edits[i].outStart > offset })
	if after == 0 {
		return offset, offset + 1
	}
	e := r.edits[after-1]
	if offset < e.outEnd {
		return e.start, e.end
	}
	start = e.end + offset - e.outEnd
	return start, start + 1
}

func (r *rewriter) mask(matches iter.Seq[mask.Match]) {
	for m := range matches {
		r.replace(m.Start, m.End, m.Placeholder)
	}
}

func unifyLineEnds(r *rewriter) {
	for at := 0; ; {
		found := bytes.IndexByte(r.text[at:], '\r')
		if found < 0 {
			return
		}
		start := at + found
		if at = start + 1; at < len(r.text) && r.text[at] == '\n' {
			at++
		}
		r.replace(start, at, "\n")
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
func keepWords(r *rewriter, t Tokens) {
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
		case char == '\n' && t.PerLine:
			endGap(at)
			gapStart, afterWord = at+1, false
		}
	}
	endGap(len(r.text))
}

// dropBlankLines empties them instead if lines are records, which must keep their numbers.
func dropBlankLines(r *rewriter, perLine bool) {
	at := 0
	for line := range bytes.Lines(r.text) {
		if line[0] <= ' ' && len(bytes.Trim(line, " \t\n")) == 0 {
			if perLine {
				r.replace(at, at+len(bytes.TrimSuffix(line, []byte("\n"))), "")
			} else {
				r.replace(at, at+len(line), "")
			}
		}
		at += len(line)
	}
}
