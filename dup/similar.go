package dup

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"math/rand/v2"

	"github.com/reprise/reprise/dup/internal/similar"
	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/internal/engine"
)

// SimilarOptions say which pairs of records are alike.
type SimilarOptions struct {
	Options
	// K is the length of the grams. The default is [DefaultK].
	K int
	// A pair must reach both of these. Containment is the share of the smaller set that the other
	// holds. If both are zero, it must share a gram.
	MinJaccard, MinContainment float64
	// ByFile makes one set of the records of each [Piece.File].
	ByFile bool
	// Against, if not zero, is a number of first files. Each pair then has a set of those as B, and one
	// of the other files as A. No pair within either side is visited.
	Against int
	// OnTooShort, if set, is told how many records have symbols but fewer than K, and so are only like their equals.
	OnTooShort func(records int)
	// Unrelated also yields the pairs that share nothing, if no share is asked for.
	Unrelated bool
}

// DefaultK returns the length of the grams by which sets are compared.
func DefaultK(unit Unit) int {
	return map[Unit]int{DNA: 31, Protein: 7, Words: 5, Lines: 1, Chars: 40, Bytes: 40}[unit]
}

// Similar yields the pairs of records whose sets of grams are alike, with A before B, in order. It
// does not visit all pairs, and goes to disk beyond [Options.Memory]. A record of fewer than K
// symbols is one gram, and an empty one is like no other. Grams are known by a random 61-bit hash:
// the chance that this miscounts two sets of n grams by one is about n² in 10^18.
// The fields of a record make one set, which has the number of the first.
func Similar(ctx context.Context, source Source, options SimilarOptions) iter.Seq2[Overlap, error] {
	return engine.Results(func(emit func(Overlap) error) error {
		source, env, err := options.prepare(source)
		k, threshold := cmp.Or(options.K, DefaultK(source.Unit)), similar.Threshold{Jaccard: options.MinJaccard, Containment: options.MinContainment}
		switch {
		case err != nil:
			return err
		case options.Against < 0:
			return errNegative
		case k < 1 || k > MaxK:
			return wrongK(k)
		case !(min(threshold.Jaccard, threshold.Containment) >= 0 && max(threshold.Jaccard, threshold.Containment) <= 1):
			return errors.New("dup: a share is not from 0 to 1")
		case source.Circular:
			return errors.New("dup: records are not compared as circles")
		}
		sets := similar.NewStore(env)
		defer sets.Close()
		grams := stream.GramSettings{K: k, Unit: source.Unit, BothStrands: source.BothStrands}
		settings := similar.Settings{GramSettings: grams, ByFile: options.ByFile, Fields: source.Fields, Seed: rand.Uint64()}
		asideRecords, tooShort := 0, 0
		settings.OnTooShort = func(records int) { tooShort += records }
		if err := sets.Load(ctx, countRecords(source, options.Against, &asideRecords), settings); err != nil {
			return err
		}
		if options.OnTooShort != nil && tooShort > 0 {
			options.OnTooShort(tooShort)
		}
		against, stride := min(options.Against, sets.Sets), 1
		if !options.ByFile {
			stride = max(source.Fields, 1)
			against = asideRecords / stride
		}
		if options.Against == 0 {
			against = -1
		}
		each := func(p similar.Pair) error {
			return emit(Overlap{p.A * stride, p.B * stride, uint64(p.ASize), uint64(p.BSize), uint64(p.Shared)})
		}
		if options.Unrelated && threshold == (similar.Threshold{}) {
			return sets.AllPairs(ctx, against, each)
		}
		return sets.Pairs(ctx, threshold, against, each)
	})
}

// countRecords counts those of some first files, while the source is read.
func countRecords(source Source, files int, count *int) Source {
	if files == 0 {
		return source
	}
	pieces := source.Pieces
	source.Pieces = func(yield func(Piece, error) bool) {
		pieces(func(piece Piece, err error) bool {
			if piece.NewRecord && piece.File < files {
				*count++
			}
			return yield(piece, err)
		})
	}
	return source
}
