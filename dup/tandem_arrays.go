package dup

import (
	"cmp"
	"context"
	"fmt"
	"iter"

	"github.com/reprise/reprise/dup/internal/tandem"
	"github.com/reprise/reprise/internal/engine"
)

// An Array is a stretch of DNA with two or more copies of a block back to back, which may differ. Its
// Block is their consensus, and is never a shorter block repeated. It has no Text.
type Array struct {
	Tandem
	// Identity is the share of columns that match when the array is aligned with repetitions of its Block. One
	// copy's worth of matches is left out, since the Block was made from the copies.
	Identity float64
}

// ArrayOptions bound the arrays that are listed.
type ArrayOptions struct {
	Likeness
	// MinPeriod and MaxPeriod default to 1 and 2,000. MaxPeriod is at most [MaxArrayPeriod].
	MinPeriod, MaxPeriod int
	// MinCount is the least number of whole copies. The default is 2.
	MinCount int
}

// MaxArrayPeriod is the longest period of an Array.
const MaxArrayPeriod = 100_000

// Arrays yields the inexact tandem arrays, ordered by their starts. Where several periods within the bounds fit a
// stretch, it gets the period that describes it best. Arrays leaves out what chance would give, but covers all that
// [Corpus.Tandems] finds.
func (c *Corpus) Arrays(ctx context.Context, options ArrayOptions) iter.Seq2[Array, error] {
	return engine.Results(func(emit func(Array) error) error {
		return c.inexactArrays(ctx, options)(func(found tandem.Array) error {
			region := Region{Occurrence: c.place(found.Span), Length: found.Length()}
			return emit(Array{Tandem{region, found.Consensus, found.Period}, found.Identity})
		})
	})
}

func (c *Corpus) inexactArrays(ctx context.Context, options ArrayOptions) arraySearch {
	return func(emit func(tandem.Array) error) error {
		likeness, err := c.criteria(options.Likeness, defaultArrayLength)
		switch {
		case err != nil:
			return err
		case min(options.MinPeriod, options.MaxPeriod) < 0 || options.MaxPeriod > MaxArrayPeriod:
			return fmt.Errorf("dup: a period must be from 1 to %d", MaxArrayPeriod)
		case options.MinCount < 0:
			return errNegative
		}
		found, err := tandem.Find(ctx, c.text.Text, tandem.Criteria{
			Identity: likeness.Identity, Length: likeness.Length, Copies: options.MinCount,
			MinPeriod: options.MinPeriod, MaxPeriod: cmp.Or(options.MaxPeriod, defaultMaxPeriod),
		})
		for i := 0; i < len(found) && err == nil; i++ {
			err = emit(found[i])
		}
		return err
	}
}
