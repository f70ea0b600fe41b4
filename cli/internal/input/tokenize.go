package input

import (
	"sort"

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
