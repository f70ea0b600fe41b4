package search

import (
	"cmp"
	"iter"
	"slices"
)

// directBytes is the longest window that is cheaper to compare than to look up.
const directBytes = 256

// A comparer tests windows for equality on their symbols. The windows of one long
// match, or of a periodic stretch, lie the same distance apart and overlap, so it
// remembers how far each such diagonal matches and stays linear on them.
type comparer struct {
	text      *Text
	diagonals []diagonal
}

// A diagonal says that the text equals itself distance symbols later over matched,
// which is the whole of that match around the first window end after block.
type diagonal struct {
	distance, length, block int
	matched                 span
}

// equal compares the windows at a and a later b.
func (c *comparer) equal(a, b, length int) bool {
	t := c.text
	if t.ByteCount(length) <= directBytes {
		return t.Ahead(a, b, length) == length
	}
	if c.diagonals == nil {
		c.diagonals = make([]diagonal, 1<<12)
	}
	distance, block := b-a, a/length
	d := &c.diagonals[uint64(distance*31+block)*0x9e3779b97f4a7c15>>52]
	if d.distance != distance || d.block != block || d.length != length {
		// Every window that starts in the block holds its last position.
		pivot := (block+1)*length - 1
		end := pivot + t.Ahead(pivot, pivot+distance, min(length, t.Size-pivot-distance))
		start := pivot - t.Behind(pivot, pivot+distance, length-1)
		*d = diagonal{distance, length, block, span{Start: start, End: end}}
	}
	return d.matched.Start <= a && a+length <= d.matched.End
}

func (c *comparer) allEqual(ascending []int, length int) bool {
	for i := 1; i < len(ascending); i++ {
		if !c.equal(ascending[i-1], ascending[i], length) {
			return false
		}
	}
	return true
}

// splitUnequal reorders a class that a hash collision merged, and yields its true classes.
func (t *Text) splitUnequal(class []int, length int) iter.Seq[[]int] {
	order := func(a, b int) int { return t.Compare(a, b, length) }
	slices.SortFunc(class, func(a, b int) int { return cmp.Or(order(a, b), a-b) })
	return func(yield func([]int) bool) {
		for start, end := 0, 1; start < len(class); end++ {
			if end == len(class) || order(class[start], class[end]) != 0 {
				if !yield(class[start:end]) {
					return
				}
				start = end
			}
		}
	}
}
