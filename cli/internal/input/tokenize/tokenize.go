// Package tokenize rewrites text into the form in which dup compares it, and traces symbols back.
package tokenize

import (
	"bytes"
	"regexp"
	"slices"
	"sort"
	"strings"
	"unicode/utf8"

	"github.com/reprise/reprise/cli/internal/mask"
	"github.com/reprise/reprise/dup"
)

// Options say how text becomes symbols.
type Options struct {
	Unit       dup.Unit
	IgnoreCase bool
	PerLine    bool
	Masks      []string
	Regexps    []*regexp.Regexp
}

// Masked reports whether anything is replaced by a placeholder.
func (t Options) Masked() bool { return len(t.Masks)+len(t.Regexps) > 0 }

// A Tokenizer works in stages, each of which replaces parts of the text.
type Tokenizer struct {
	Options
	stages []func(r *rewriter)
}

// New returns the Tokenizer for some options.
func New(t Options) *Tokenizer {
	var stages []func(*rewriter)
	if t.Unit != dup.Bytes {
		stages = append(stages, unifyLineEnds)
	}
	isLog := t.Unit == dup.Lines && len(t.Masks) > 0
	if isLog || t.Unit == dup.Words {
		stages = append(stages, dropColorCodes)
	}
	for _, expression := range t.Regexps {
		stages = append(stages, func(r *rewriter) { mask.ScanRegexp(expression, r.text, r.replace) })
	}
	if isLog {
		stages = append(stages, unifySpaces)
	}
	if len(t.Masks) > 0 {
		scanner := mask.NewScanner(t.Masks)
		stages = append(stages, func(r *rewriter) { scanner.Scan(r.text, r.replace) })
	}
	if t.IgnoreCase {
		stages = append(stages, func(r *rewriter) { foldCase(r, t.Unit != dup.Bytes) })
	}
	switch t.Unit {
	case dup.Words:
		stages = append(stages, func(r *rewriter) { keepWords(r, t) })
	case dup.Lines:
		stages = append(stages, func(r *rewriter) { tidyLines(r, t.PerLine, isLog) })
	default:
	}
	return &Tokenizer{t, stages}
}

// A Workspace is the memory of one tokenizing, and its edits if they are traced.
type Workspace struct {
	Traced    bool
	rewriters []rewriter
}

// Run returns the symbols of text, which last until the workspace is used again.
func (t *Tokenizer) Run(w *Workspace, text []byte) []byte {
	if w.rewriters == nil {
		w.rewriters = make([]rewriter, len(t.stages))
	}
	for i, stage := range t.stages {
		r := &w.rewriters[i]
		*r = rewriter{text: text, out: r.out[:0], edits: r.edits[:0], traced: w.Traced}
		if stage(r); r.changed {
			r.out = append(r.out, text[r.copied:]...)
			text = r.out
		}
	}
	return text
}

// Origin returns the bytes of the text that a byte of its traced symbols stands for.
func (w *Workspace) Origin(offset int) (start, end int) {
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

// Cut returns how much of raw can be handled without what follows.
func (t *Tokenizer) Cut(raw []byte) int {
	if len(raw) == 0 {
		return len(raw)
	}
	end := bytes.LastIndexByte(raw, '\n') + 1
	if t.Unit != dup.Bytes { // a CR at the very end may be half of a CRLF
		end += bytes.LastIndexByte(raw[end:max(end, len(raw)-1)], '\r') + 1
	}
	if end > 0 || t.Unit == dup.Lines || t.Masked() {
		return end
	}
	for end = len(raw) - 1; end > 0; end-- {
		before, _ := utf8.DecodeLastRune(raw[:end])
		startsChar := utf8.RuneStart(raw[end]) || end >= 3 && !slices.ContainsFunc(raw[end-3:end], utf8.RuneStart)
		if startsChar && (t.Unit != dup.Words || !isWordChar(before) && !strings.ContainsRune("\x1b[;", before)) { // nor within a color code
			break
		}
	}
	return end
}
