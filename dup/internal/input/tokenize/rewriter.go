package tokenize

import (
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
	// near is the edit after the last offset that was traced, since the next is mostly close by.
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
		r.edits = append(r.edits, edit{start, end, len(r.out) - len(with), len(r.out)})
	}
}

// extend adds to the latest replacement.
func (r *rewriter) extend(with string) {
	if r.out = append(r.out, with...); r.traced {
		r.edits[len(r.edits)-1].outEnd = len(r.out)
	}
}

func (r *rewriter) origin(offset int) (start, end int) {
	const reach = 16
	low, high := max(r.near-reach, 0), min(r.near+reach, len(r.edits))
	if low > 0 && r.edits[low-1].outStart > offset || high < len(r.edits) && r.edits[high].outStart <= offset {
		low, high = 0, len(r.edits)
	}
	after := low + sort.Search(high-low, func(i int) bool { return r.edits[low+i].outStart > offset })
	r.near = after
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
