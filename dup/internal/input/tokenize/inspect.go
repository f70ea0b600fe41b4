package tokenize

import (
	"bytes"
	"math/bits"
	"slices"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/reprise/reprise/dup/internal/mask"
	"github.com/reprise/reprise/internal/kernel"
)

// Findings are what a user may need to be told about some text.
type Findings struct {
	// Plain is set if it is all printable ASCII, tabs and line feeds, which most stages leave alone.
	Plain bool
	// Controls is set if it has a control code other than a tab or a line ending.
	Controls bool
	// Invalid is set if it is not UTF-8, and Decomposed if NFC would change it.
	Invalid, Decomposed bool
	// Unspaced is how many of its bytes are in scripts that put no spaces between words.
	Unspaced int
}

var plainBytes = func() kernel.ASCIISet {
	members := []byte("\t\n")
	for c := byte(' '); c <= '~'; c++ {
		members = append(members, c)
	}
	return kernel.NewASCIISet(string(members))
}()

// inspect changes nothing. It looks only at the bytes that are not plain.
func inspect(r *rewriter, w *Workspace) {
	text, words := r.text, (len(r.text)+63)/64
	w.marks, w.Findings = slices.Grow(w.marks[:0], words)[:words], Findings{Plain: true}
	plainBytes.Mark(w.marks, text)
	passed := 0
	const allPlain = ^uint64(0)
	for i := kernel.SkipWords(w.marks, 0, allPlain); i < words; i = kernel.SkipWords(w.marks, i+1, allPlain) {
		for others := ^w.marks[i]; others != 0; others &= others - 1 {
			at := i*64 + bits.TrailingZeros64(others)
			if at < passed || at >= len(text) {
				continue
			}
			w.Plain = false
			if c := text[at]; c < ' ' && (c != '\r' || at+1 == len(text) || text[at+1] != '\n') {
				w.Controls = true
			}
			for passed = at; passed < len(text) && text[passed] >= utf8.RuneSelf; {
				passed += w.inspectChar(text, passed)
			}
		}
	}
}

func (f *Findings) inspectChar(text []byte, at int) (size int) {
	char, size := utf8.DecodeRune(text[at:])
	if mask.IsUnspaced(char) {
		f.Unspaced += size
	}
	f.Invalid = f.Invalid || size == 1
	// Latin, Cyrillic, kana, Chinese and Hangul letters are composed as they stand.
	stable := char < 0x300 || char >= 0x400 && char < 0x483 || char >= 0x309b && char < 0xa000 || char >= 0x3041 && char < 0x3097 || char >= 0xac00 && char < 0xd7a4
	if !stable && !f.Decomposed && size > 1 {
		_, before := utf8.DecodeLastRune(text[:at])
		f.Decomposed = !norm.NFC.IsNormal(text[at-before : at+size])
	}
	return size
}

// compose rewrites to NFC, one letter with its accents at a time.
func compose(r *rewriter) {
	for at := 0; ; {
		at += norm.NFC.QuickSpan(r.text[at:])
		if at == len(r.text) {
			return
		}
		end := at + max(norm.NFC.NextBoundary(r.text[at:], true), 1)
		if composed := norm.NFC.Bytes(r.text[at:end]); !bytes.Equal(composed, r.text[at:end]) {
			r.replace(at, end, string(composed))
		}
		at = end
	}
}
