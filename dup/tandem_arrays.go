package dup

import (
	"cmp"
	"context"
	"fmt"
	"iter"

	"github.com/reprise/reprise/dup/internal/tandem"
	"github.com/reprise/reprise/internal/engine"
)

// An Array is a stretch of two or more copies back to back, in which neighbours are alike. Its
// Block is their consensus, and it has no Text.
type Array struct {
	Tandem
	// Identity is that of the array's alignment with itself, a period on.
	Identity float64
}

// ArrayOptions bound the arrays that are listed.
type ArrayOptions struct {
	Likeness
	// MinPeriod and MaxPeriod default to 1 and 2,000. MaxPeriod is at most [MaxArrayPeriod].
	MinPeriod, MaxPeriod int
}

// MaxArrayPeriod is the longest period of an Array.
const MaxArrayPeriod = 100_000

// Arrays yields them by start, each once, at its shortest good period. It leaves out what chance would give.
func (c *Corpus) Arrays(ctx context.Context, options ArrayOptions) iter.Seq2[Array, error] {
	return engine.Results(func(emit func(Array) error) error {
		criteria, err := c.criteria(options.Likeness, 20)
		switch {
		case err != nil:
			return err
		case min(options.MinPeriod, options.MaxPeriod) < 0 || options.MaxPeriod > MaxArrayPeriod:
			return fmt.Errorf("dup: a period must be from 1 to %d", MaxArrayPeriod)
		}
		found, err := tandem.Find(ctx, c.text.Text, tandem.Criteria{Identity: criteria.Identity, Length: criteria.Length, MaxPeriod: cmp.Or(options.MaxPeriod, 2000)})
		for i := 0; i < len(found) && err == nil; i++ {
			if a := found[i]; a.Period >= options.MinPeriod {
				err = emit(Array{Tandem{Region{Occurrence: c.place(a.Span), Length: a.Length()}, a.Consensus, a.Period}, a.Identity})
			}
		}
		return err
	})
}
