package report

import (
	"cmp"
	"slices"

	"github.com/reprise/reprise/dup"
)

// A layout lays the records end to end.
type layout struct {
	starts []int64
	files  []int
	size   int64
}

func (l *layout) add(piece dup.Piece) {
	if piece.NewRecord {
		l.starts, l.files = append(l.starts, l.size), append(l.files, piece.File)
	}
	l.size += int64(len(piece.Data))
}

func (l *layout) offset(at dup.Occurrence) int64 { return l.starts[at.Record] + at.Start }

func (l *layout) recordSize(record int) int64 {
	if record+1 < len(l.starts) {
		return l.starts[record+1] - l.starts[record]
	}
	return l.size - l.starts[record]
}

// watched passes each piece of a source to visit on its way.
func watched(source dup.Source, visit func(dup.Piece) error) dup.Source {
	pieces := source.Pieces
	source.Pieces = func(yield func(dup.Piece, error) bool) {
		for piece, err := range pieces {
			if err == nil {
				err = visit(piece)
			}
			if !yield(piece, err) {
				return
			}
		}
	}
	return source
}

// largest returns, ascending, up to limit of the numbers below count: those of
// greatest size, and none of size zero.
func largest(count, limit int, size func(int) int64) (numbers []int) {
	for i := range count {
		if size(i) > 0 {
			numbers = append(numbers, i)
		}
	}
	slices.SortStableFunc(numbers, func(a, b int) int { return cmp.Compare(size(b), size(a)) })
	numbers = numbers[:min(len(numbers), limit)]
	slices.Sort(numbers)
	return numbers
}

// bins measures how much of each equal stretch of a length is covered.
type bins struct {
	size, width, reached int64
	covered              []int64
}

func newBins(size, width int64) *bins {
	return &bins{size: size, width: width, covered: make([]int64, (size+width-1)/width)}
}

// cover takes intervals by ascending start; they may overlap.
func (b *bins) cover(start, size int64) {
	end := start + size
	for start = max(start, b.reached); start < end; {
		next := min(end, (start/b.width+1)*b.width)
		b.covered[start/b.width] += next - start
		start, b.reached = next, next
	}
}

// percentages rounds up, so that nothing covered vanishes.
func (b *bins) percentages() []int {
	all := make([]int, len(b.covered))
	for i, covered := range b.covered {
		width := min(b.width, b.size-int64(i)*b.width)
		all[i] = int((100*covered + width - 1) / width)
	}
	return all
}
