package dup

import (
	"cmp"
	"context"
	"iter"

	"github.com/reprise/reprise/dup/internal/similar"
	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/spill"
)

// CompareOptions say which pairs of sets are wanted.
type CompareOptions struct {
	SetOptions
	// A pair must reach both MinJaccard and MinContainment, as in [SimilarOptions]. If both are zero, every pair is
	// yielded.
	MinJaccard, MinContainment float64
	// Against, if not zero, takes that many sets at the start for a reference. In each pair, B is then in the
	// reference and A is not.
	Against int
	// OnUncounted, if set, is told how many records and windows of the Source gave no gram. It is not called if the
	// files are compared by [Similar].
	OnUncounted func(Uncounted)
}

// CompareSets takes its sets as [OpenSets] does, and yields the pairs that meet the options, ordered by A and then
// by B.
//
// It chooses the faster of two methods. Given a threshold, small files and no saved table, it uses [Similar] by
// file, which does not visit all pairs. Otherwise it uses [Sets.Compare], since a table's grams are not stored by
// file, and the grams of genomes are counted faster together.
func CompareSets(
	ctx context.Context, tables []SavedTable, source Source, options CompareOptions,
) iter.Seq2[Overlap, error] {
	return engine.Results(func(emit func(Overlap) error) error {
		env, err := options.env()
		if err != nil || options.Against < 0 {
			return cmp.Or(err, errNegative)
		}
		threshold := similar.Threshold{Jaccard: options.MinJaccard, Containment: options.MinContainment}
		hasThreshold := threshold != similar.Threshold{}
		isSmall := stream.OriginOf(source).LargestFile <= memory.SmallFile.Of(env.Budget.Limit())
		if hasThreshold && isSmall && !anySaved(tables) && options.Shards == 0 {
			return engine.Each(Similar(ctx, source, SimilarOptions{
				Options: options.Options, K: options.K, ByFile: true,
				MinJaccard: options.MinJaccard, MinContainment: options.MinContainment, Against: options.Against,
			}), emit)
		}
		sets, err := OpenSets(ctx, tables, source, options.SetOptions)
		if err != nil {
			return err
		}
		defer sets.Close()
		if options.OnUncounted != nil {
			options.OnUncounted(sets.Uncounted())
		}
		between := spill.NewRows(env, 0, overlapLayout)
		defer between.Close()
		err = engine.Each(sets.compare(ctx, options.Against), func(o Overlap) error {
			switch {
			case hasThreshold && !threshold.Reached(int(o.AGrams), int(o.BGrams), int(o.Shared)):
				return nil
			case options.Against == 0:
				return emit(o)
			default:
				return between.Add(Overlap{A: o.B, B: o.A, AGrams: o.BGrams, BGrams: o.AGrams, Shared: o.Shared})
			}
		})
		if err != nil {
			return err
		}
		return between.InOrder(ctx, emit)
	})
}

func overlapLayout(f *spill.Fields, o *Overlap) {
	f.Int(&o.A)
	f.Int(&o.B)
	f.Uint64(&o.AGrams)
	f.Uint64(&o.BGrams)
	f.Uint64(&o.Shared)
}
