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
	// A pair must reach both of these, as in [SimilarOptions]. If both are zero, every pair does.
	MinJaccard, MinContainment float64
	// Against, if not zero, is a number of first sets. Each pair then has one of those as B, and another set as A.
	Against int
	// OnUncounted, if set, is told what of the Source gave no gram.
	OnUncounted func(Uncounted)
}

// CompareSets yields the pairs of the sets of [OpenSets] that are wanted, in order. Given a threshold and
// small files, it is [Similar] by file, and does not visit all pairs. Otherwise it is [Sets.Compare], since
// the grams of a table are in no order of files, and those of genomes are counted faster together.
func CompareSets(ctx context.Context, tables []SavedTable, source Source, options CompareOptions) iter.Seq2[Overlap, error] {
	return engine.Results(func(emit func(Overlap) error) error {
		env, err := options.env()
		if err != nil || options.Against < 0 {
			return cmp.Or(err, errNegative)
		}
		threshold := similar.Threshold{Jaccard: options.MinJaccard, Containment: options.MinContainment}
		hasThreshold := threshold != similar.Threshold{}
		isSmall := stream.OriginOf(source).LargestFile <= memory.SmallFile.Of(env.Budget.Limit())
		if hasThreshold && isSmall && !anySaved(tables) && options.Shards == 0 {
			return eachOverlap(Similar(ctx, source, SimilarOptions{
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
		err = eachOverlap(sets.compare(ctx, options.Against), func(o Overlap) error {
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

func eachOverlap(all iter.Seq2[Overlap, error], visit func(Overlap) error) error {
	for o, err := range all {
		if err == nil {
			err = visit(o)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
