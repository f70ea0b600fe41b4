package tokenize

import "sort"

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
