package tandem

import (
	"context"

	"github.com/reprise/reprise/dup/internal/fulltext"
	"github.com/reprise/reprise/dup/internal/search"
)

// Exact passes to emit every array whose copies are all equal, by start and then period. The text need not be DNA.
func Exact(ctx context.Context, text *fulltext.Text, criteria Criteria, emit func(Array) error) error {
	searched := search.Text{Text: text}
	return searched.Runs(ctx, criteria.Length, criteria.MaxPeriod, func(run span, period int) error {
		if !criteria.Admits(run.Length(), period) {
			return nil
		}
		return emit(Array{Span: run, Period: period, Identity: 1, Consensus: text.Spelling(run.Start, period)})
	})
}
