package tandem

import (
	"context"
	"sort"

	"github.com/reprise/reprise/dup/internal/fulltext"
	"github.com/reprise/reprise/dup/internal/search"
)

// Exact passes to emit every array whose copies are all equal, by start and then period. The text need not be DNA.
func Exact(ctx context.Context, text *fulltext.Text, criteria Criteria, emit func(Array) error) error {
	searched := search.Text{Text: text}
	return searched.Runs(ctx, criteria.Length, criteria.MaxPeriod, func(run span, period int) error {
		if !criteria.admits(run.Length(), period) {
			return nil
		}
		return emit(Array{Span: run, Period: period, Identity: 1, Consensus: text.Spelling(run.Start, period)})
	})
}

// exactRows returns the exact arrays that lie in a contig as its rows, in order.
func (c contig) exactRows(exact []Array) (rows []row) {
	first := sort.Search(len(exact), func(i int) bool { return exact[i].Start >= c.Start })
	for _, array := range exact[first:] {
		if array.Start >= c.End {
			break
		}
		offsets, block := c.offsetsOf(array.Span), c.onItsStrand(array.Consensus)
		rows = append(rows, row{span: offsets, tally: tally{columns: array.Length()}, block: block})
	}
	return outermost(rows)
}

// mostStretch is how many bases a row may take on to cover an exact array that stands out from it.
const mostStretch = 8

// covering adds each exact array that the rows leave bare in part. Those are few: arrays that chance could give,
// and some that overlap a better one. Both lists are in order.
func covering(rows, exact []row, identity float64) []row {
	var added []row
	rest, addedEnd := rows, 0
	for _, run := range exact {
		for len(rest) > 0 && rest[0].End <= run.Start {
			rest = rest[1:]
		}
		coveredTo, overlapping := max(run.Start, addedEnd), 0
		for ; overlapping < len(rest) && rest[overlapping].Start < run.End; overlapping++ {
			if rest[overlapping].Start <= coveredTo {
				coveredTo = max(coveredTo, rest[overlapping].End)
			}
		}
		if coveredTo < run.End && !stretchOne(rest[:overlapping], run.span, identity) {
			added, addedEnd = append(added, run), run.End
		}
	}
	return outermost(append(rows, added...))
}

// stretchOne lets one of some rows cover a span, if that takes only a few more bases. They count as differences.
func stretchOne(rows []row, to span, identity float64) bool {
	for i, r := range rows {
		r.span = span{Start: min(r.Start, to.Start), End: max(r.End, to.End)}
		more := r.Length() - rows[i].Length()
		r.tally = tally{r.columns + more, r.differences + more}
		if more <= min(mostStretch, to.Length()/4) && r.identity(len(r.block)) >= identity {
			rows[i] = r
			return true
		}
	}
	return false
}
