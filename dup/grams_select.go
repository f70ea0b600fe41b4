package dup

import (
	"context"
	"iter"

	"github.com/reprise/reprise/dup/internal/gram"
	"github.com/reprise/reprise/internal/engine"
)

// A GramSelection holds the grams that [SelectGrams] found for one [ListOptions].
type GramSelection struct {
	table GramTable
	query gram.Query
}

// SelectGrams gives the same grams as [CountGrams] followed by [GramTable.Grams]. Since it knows beforehand what
// will be listed, it can find the commonest grams, or those with a high MinCount, without counting the others. That
// takes a fraction of the time and memory, if the source can be read again, as plain files and [Records] can. Any
// other source is counted in full. The caller must close the selection.
func SelectGrams(
	ctx context.Context, source Source, k int, options GramOptions, list ListOptions,
) (*GramSelection, error) {
	if err := options.check(k); err != nil {
		return nil, err
	}
	if list.Top < 0 {
		return nil, errNegative
	}
	source, env, err := options.prepare(source)
	if err != nil {
		return nil, err
	}
	selection := gram.Selection{Settings: gramSettings(source, k), Detail: options.detail(), Query: list.query(1)}
	table, query, err := gram.Select(ctx, env, source, selection)
	if err != nil {
		return nil, err
	}
	return &GramSelection{GramTable{table, source.Unit}, query}, nil
}

// Grams yields the selected grams, in the order that the [ListOptions] asked for.
func (s *GramSelection) Grams(ctx context.Context) iter.Seq2[Gram, error] {
	return engine.Results(func(emit func(Gram) error) error {
		if s.table.table == nil {
			return errClosed
		}
		return s.table.emitRows(ctx, s.query, emit)
	})
}

// Close releases the selection's memory and temporary files.
func (s *GramSelection) Close() { s.table.Close() }
