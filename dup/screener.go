package dup

import (
	"context"
	"iter"
	"slices"

	"github.com/reprise/reprise/dup/internal/gram"
	"github.com/reprise/reprise/dup/internal/stream"
)

// A Screener tells how many grams of each record are in some sets. [*Sets] and [*Reference] are Screeners, and
// document the methods. A Screener must be closed.
type Screener interface {
	Screen(ctx context.Context, sources ...Source) iter.Seq2[[]Hits, error]
	Uncounted() Uncounted
	Close()
}

// OpenScreener takes the arguments of [OpenSets], and returns the smallest Screener for those sets. That is a
// [*Reference] for a linear genome, unless there are saved tables or shards, or K is outside the range that a
// Reference takes. All else becomes [*Sets], including reads, which repeat their k-mers too often for a Reference.
func OpenScreener(ctx context.Context, tables []SavedTable, source Source, options SetOptions) (Screener, error) {
	isGenome := !anySaved(tables) && !stream.OriginOf(source).AreReads
	if isGenome && options.Shards == 0 && fitsReference(source, options.K, options.Options) {
		return asScreener(loadReference(ctx, source, options.K, options.Options))
	}
	return asScreener(OpenSets(ctx, tables, source, options))
}

// asScreener keeps a nil pointer from becoming an interface that is not nil.
func asScreener[Kind Screener](opened Kind, err error) (Screener, error) {
	if err != nil {
		return nil, err
	}
	return opened, nil
}

func anySaved(tables []SavedTable) bool {
	return slices.ContainsFunc(tables, func(table SavedTable) bool { return table.Data != nil })
}

// joinFields returns a function that emits the hits of all fields of a record together, under the number of the first.
func joinFields(source Source, emit func(gram.Hits) error) func(gram.Hits) error {
	if source.Fields < 2 {
		return emit
	}
	var sum gram.Hits
	return func(hits gram.Hits) error {
		field := hits.Record % int64(source.Fields)
		if field == 0 {
			sum = gram.Hits{Record: hits.Record}
		}
		sum.Found, sum.Windows = sum.Found+hits.Found, sum.Windows+hits.Windows
		if field < int64(source.Fields)-1 {
			return nil
		}
		return emit(sum)
	}
}
