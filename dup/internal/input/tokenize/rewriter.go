package tokenize

import (
	"slices"
	"sort"

	"github.com/reprise/reprise/internal/memory"
)

// A rewriter replaces parts of a text, from left to right. It copies nothing until it must.
type rewriter struct {
	text, out []byte
	copied    int // how much of text is dealt with
	changed   bool
	traced    bool
	edits     []edit
	// near is the edit after the last offset that was traced, since the next is mostly soon after it.
	near int
}

type edit struct{ start, end, outStart, outEnd int }

func (r *rewriter) replace(start, end int, with string) {
	if !r.changed {
		r.out = memory.Grow(r.out, len(r.text))
	}
	if start > r.copied {
		r.out = append(r.out, r.text[r.copied:start]...)
	}
	if len(with) == 1 {
		r.out = append(r.out, with[0])
	} else {
		r.out = append(r.out, with...)
	}
	r.copied, r.changed = end, true
	if r.traced {
		if len(r.edits) == cap(r.edits) {
			r.edits = slices.Grow(r.edits, len(r.edits)) // doubling leaves less garbage than append's small steps
		}
		r.edits = append(r.edits, edit{start, end, len(r.out) - len(with), len(r.out)})
	}
}

// extend adds to the latest replacement.
func (r *rewriter) extend(with string) {
	if r.out = append(r.out, with...); r.traced {
		r.edits[len(r.edits)-1].outEnd = len(r.out)
	}
}

// editsUpTo returns how many edits start at or before an offset of the output.
func (r *rewriter) editsUpTo(offset int) int {
	const reach = 16
	if at := r.near; at == 0 || r.edits[at-1].outStart <= offset {
		for limit := at + reach; at < limit; at++ {
			if at == len(r.edits) || r.edits[at].outStart > offset {
				return at
			}
		}
	}
	return sort.Search(len(r.edits), func(i int) bool { return r.edits[i].outStart > offset })
}

// origins returns the part of the text that a part of the output stands for.
func (r *rewriter) origins(outStart, outEnd int) (start, end int) {
	start, end = r.origin(outStart)
	if r.near > 0 && outStart < outEnd && outEnd <= r.edits[r.near-1].outEnd { // within one edit, as a placeholder is
		return start, end
	}
	_, end = r.origin(outEnd - 1)
	return start, max(start, end) // an added separator may stand where an earlier stage dropped something
}

func (r *rewriter) origin(offset int) (start, end int) {
	after := r.editsUpTo(offset)
	r.near = after
	if after == 0 {
		return offset, offset + 1
	}
	e := &r.edits[after-1]
	if offset < e.outEnd {
		return e.start, e.end
	}
	start = e.end + offset - e.outEnd
	return start, start + 1
}
