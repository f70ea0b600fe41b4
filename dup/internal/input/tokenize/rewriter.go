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

func (r *rewriter) origin(offset int) (start, end int) {
	after := r.editsUpTo(offset)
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
