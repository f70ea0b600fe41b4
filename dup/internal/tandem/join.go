package tandem

import (
	"bytes"
	"cmp"
	"slices"
)

// A row is an array, by its offsets in a contig as that is read.
type row struct {
	span
	tally
	// block starts as the row does, and endColumn is the one of it that would come next.
	block     []byte
	endColumn int
	// tile tells the tiles of a contig apart.
	tile int
}

// outermost orders some rows, and drops each that lies within another.
func outermost(rows []row) []row {
	slices.SortStableFunc(rows, func(a, b row) int { return cmp.Or(a.Start-b.Start, b.End-a.End) })
	kept := rows[:0]
	for _, r := range rows {
		if len(kept) == 0 || r.End > kept[len(kept)-1].End {
			kept = append(kept, r)
		}
	}
	return kept
}

// joinRows orders the rows of a contig, and makes one of those that are parts of one array.
func joinRows(rows []row, identity float64) []row {
	joined := rows[:0]
	for _, next := range outermost(rows) {
		for len(joined) > 0 {
			whole, isOne := joined[len(joined)-1].joinedWith(next)
			if !isOne || whole.identity(len(whole.block)) < identity {
				break
			}
			next, joined = whole, joined[:len(joined)-1]
		}
		joined = append(joined, next)
	}
	return joined
}

// joinedWith reports whether the next row is of the same array, and if so returns the whole.
func (r row) joinedWith(next row) (whole row, isOne bool) {
	period, between := len(r.block), next.Start-r.End
	const basesPerGap = 100 // by which the blocks of two tiles may differ in length, since other copies have voted
	if basesPerGap*max(period-len(next.block), len(next.block)-period) > period {
		return row{}, false
	}
	turn := -1 // the column of r at which the next starts, if they have one motif
	if len(next.block) == period {
		turn = bytes.Index(slices.Concat(r.block, r.block), next.block)
	}
	endColumn := (turn + period + next.endColumn) % period
	whole = row{span{Start: r.Start, End: next.End}, r.tally, r.block, endColumn, next.tile}
	switch {
	case r.tile != next.tile && -between >= max(2*period, leastMargin):
		// Two tiles have seen it where their windows overlap. That part counts once, by its share.
		added := next.End - r.End
		whole.columns += next.columns * added / next.Length()
		whole.differences += (next.differences*added + next.Length()/2) / next.Length()
		if turn < 0 && next.Length() > r.Length() {
			whole.block, whole.endColumn = next.block, next.endColumn
		}
	case turn >= 0 && 2*between <= min(r.Length(), next.Length()):
		// It goes on after an interruption that is short beside both rows. Each base of that is a difference, and
		// gaps make up for the columns by which the next is ahead or behind.
		ahead, interruption := ((turn-r.endColumn-between)%period+period)%period, max(between, 0)
		whole.columns += between + next.columns
		whole.differences += next.differences + min(interruption+ahead, max(interruption, period-ahead))
	default:
		return row{}, false
	}
	return whole, true
}
