package dup

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"math/rand/v2"

	"github.com/reprise/reprise/dup/internal/similar"
	"github.com/reprise/reprise/internal/engine"
)

// SimilarOptions say which pairs of records are alike.
type SimilarOptions struct {
	Options
	// K is the length of the grams. The default is [DefaultK].
	K int
	// A pair must reach both MinJaccard and MinContainment. Containment is the share of the smaller set that the
	// other set holds. If both are zero, a pair must share at least one gram.
	MinJaccard, MinContainment float64
	// ByFile makes one set of the records of each [Piece.File].
	ByFile bool
	// Against, if not zero, takes that many files at the start of the source for a reference. In each pair, B is
	// then in the reference and A in the other files. Pairs within either side are not visited.
	Against int
	// OnTooShort, if set, is called before the first pair if any records have symbols but fewer than K, with their
	// number. Such a record is only found to be like a record that equals it.
	OnTooShort func(records int)
	// Unrelated also yields the pairs that share nothing, if MinJaccard and MinContainment are both zero.
	Unrelated bool
}

// DefaultK returns the length of the grams by which [Similar] compares records in that unit, unless K is set.
func DefaultK(unit Unit) int {
	return map[Unit]int{DNA: 31, Protein: 7, Words: 5, Lines: 1, Chars: 40, Bytes: 40}[unit]
}

// Similar yields the pairs of records whose sets of grams are alike, ordered by A and then by B. A is less than B,
// except with Against. Similar does not visit all pairs, and goes to disk beyond [Options.Memory].
//
// A record of fewer than K symbols is one gram, and an empty record is like no other. The fields of a record make
// one set, which has the number of the first field. Grams are told apart by a random 61-bit hash: the chance that
// this miscounts two sets of n grams by one is about n² in 10^18.
func Similar(ctx context.Context, source Source, options SimilarOptions) iter.Seq2[Overlap, error] {
	return engine.Results(func(emit func(Overlap) error) error {
		source, env, err := options.prepare(source)
		k := cmp.Or(options.K, DefaultK(source.Unit))
		threshold := similar.Threshold{Jaccard: options.MinJaccard, Containment: options.MinContainment}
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
		settings := similar.Settings{
			GramSettings: gramSettings(source, k), ByFile: options.ByFile, Fields: source.Fields, Seed: rand.Uint64(),
		}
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
	source.Pieces = engine.Changed(source.Pieces, func(piece Piece) Piece {
		if piece.NewRecord && piece.File < files {
			*count++
		}
		return piece
	})
	return source
}
