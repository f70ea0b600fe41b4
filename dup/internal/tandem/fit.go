package tandem

import (
	"iter"
	"slices"
	"sort"

	"github.com/reprise/reprise/dup/internal/align"
)

// Each base of a fit earns baseScore, and each difference costs differenceCost. That breaks even at an identity of
// 71%, so fits do not depend on the identity that is asked for; they are cut to it.
const baseScore, differenceCost = 2, 7

// An edit is a difference between the text and a block. A Mismatch or an Insertion is of the base at a
// position. A Deletion is of the block's column before that base.
type edit struct {
	at int
	op align.Op
}

// end returns the position after the edit.
func (e edit) end() int {
	if e.op == align.Deletion {
		return e.at
	}
	return e.at + 1
}

// shift returns how many columns of the block the edit uses, less the bases.
func (e edit) shift() int {
	switch e.op {
	case align.Deletion:
		return 1
	case align.Insertion:
		return -1
	default:
		return 0
	}
}

// A fit aligns a stretch of a window with a block, over and over.
type fit struct {
	span
	block []byte
	// column is the one of the block at which the stretch starts.
	column int
	edits  []edit
	// isCutShort is set if it might go on but for the bounds or the claims that it met.
	isCutShort bool
}

func (f *fit) period() int { return len(f.block) }

func (f *fit) nextColumn(column int) int {
	if column+1 == len(f.block) {
		return 0
	}
	return column + 1
}

// hasNearlyTwoCopies reports whether it is worth completing the second.
func (f *fit) hasNearlyTwoCopies() bool { return 10*f.Length() >= 16*f.period() }

// score leaves out one copy, which matches only because the block was made from the copies.
func (f *fit) score() int { return baseScore*(f.Length()-f.period()) - differenceCost*len(f.edits) }

// A tally counts the columns of an alignment.
type tally struct{ columns, differences int }

// identity leaves out the matches of one copy, as the score does. So two copies have the identity that they have
// with each other, and many copies nearly that with their consensus.
func (t tally) identity(period int) float64 {
	judged := max(t.columns-period, 1)
	return float64(judged-t.differences) / float64(judged)
}

func (f *fit) tally() tally {
	t := tally{f.Length(), len(f.edits)}
	for _, e := range f.edits {
		t.columns += max(e.shift(), 0)
	}
	return t
}

// matches yields the stretches between the edits, some of them empty, each with the index of the edit after it.
func (f *fit) matches() iter.Seq2[int, span] {
	return func(yield func(int, span) bool) {
		start := f.Start
		for i, e := range f.edits {
			if !yield(i, span{Start: start, End: e.at}) {
				return
			}
			start = e.end()
		}
		yield(len(f.edits), span{Start: start, End: f.End})
	}
}

// editsBefore counts those that lie before the base at a position.
func (f *fit) editsBefore(at int) int {
	return sort.Search(len(f.edits), func(i int) bool { return f.edits[i].end() > at })
}

// columnAt returns the column that the base at a position faces, or would face after the end.
func (f *fit) columnAt(at int) int {
	column := f.column + at - f.Start
	for _, e := range f.edits[:f.editsBefore(at)] {
		column += e.shift()
	}
	return column % f.period()
}

// part returns the fit of a stretch within this one. They share their memory.
func (f *fit) part(s span) fit {
	first := f.editsBefore(s.Start)
	last := sort.Search(len(f.edits), func(i int) bool { return f.edits[i].at >= s.End })
	return fit{span: s, block: f.block, column: f.columnAt(s.Start), edits: f.edits[first:last:last]}
}

// followedBy joins two fits of one block that meet.
func (f *fit) followedBy(next *fit) fit {
	whole := span{Start: f.Start, End: next.End}
	return fit{span: whole, block: f.block, column: f.column, edits: slices.Concat(f.edits, next.edits)}
}
