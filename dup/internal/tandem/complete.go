package tandem

import (
	"math"

	"github.com/reprise/reprise/dup/internal/align"
)

// completeSecondCopy reports whether an array has two whole copies with the identity. Two copies
// that differ mostly at one end align over less than a period, so the rest is aligned too, after the
// array or before it, whatever it costs.
func (f *finder) completeSecondCopy(array *Array, a *align.Alignment, segment span) bool {
	missing := max(a.B.Start-a.A.End, 2*array.Period-array.Length())
	if missing <= 0 {
		return true
	}
	best := Array{}
	consider := func(whole span, first, second int) {
		if whole.Start < segment.Start || whole.End > segment.End {
			return
		}
		rest := f.alignWhole(first, second, missing)
		if identity := float64(a.Matches+rest.matches) / float64(a.Columns+rest.columns); identity > best.Identity {
			best = Array{Span: whole, Period: array.Period, Identity: identity}
		}
	}
	consider(span{Start: array.Start, End: array.End + missing}, a.A.End, a.B.End)
	consider(span{Start: array.Start - missing, End: array.End}, a.A.Start-missing, a.B.Start-missing)
	*array = best
	return best.Identity >= f.Identity
}

type tally struct{ matches, columns int }

// alignWhole aligns two stretches of one length from end to end, within a band, for the greatest surplus over the identity.
func (f *finder) alignWhole(a, b, length int) tally {
	const band = 6
	type cell struct {
		tally
		surplus float64
	}
	step := func(from cell, matches int) cell {
		return cell{tally{from.matches + matches, from.columns + 1}, from.surplus + float64(matches) - f.Identity}
	}
	var row [2*band + 3]cell // by diagonal, between two that are never reached
	for k := range row {
		row[k].surplus = math.Inf(-1)
	}
	row[band+1].surplus = 0
	for i := 0; i <= length; i++ {
		for j := max(i-band, 0); j <= min(i+band, length); j++ {
			k := j - i + band + 1
			best := row[k]
			if i > 0 && j > 0 && f.Symbol(a+i-1) == f.Symbol(b+j-1) {
				best = step(best, 1)
			} else if i > 0 {
				best = step(best, 0)
			}
			for _, gap := range [2]cell{step(row[k+1], 0), step(row[k-1], 0)} {
				if gap.surplus > best.surplus {
					best = gap
				}
			}
			row[k] = best
		}
	}
	return row[band+1].tally
}
