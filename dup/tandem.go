package dup

import (
	"cmp"
	"context"
	"iter"

	"github.com/reprise/reprise/dup/internal/search"
	"github.com/reprise/reprise/internal/engine"
)

// TandemOptions bound the tandem repeats that are listed.
type TandemOptions struct {
	// MinLength is that of the whole stretch. It defaults to 20 for DNA, and otherwise to [DefaultMinLength].
	MinLength int
	// MinPeriod and MaxPeriod bound the length of the block. They default to 1 and 2,000.
	MinPeriod, MaxPeriod int
}

// A Tandem is a longest stretch in which a block stands back to back at least twice.
type Tandem struct {
	Region
	// Block is the start of Text that repeats: the shortest that does. Period is its number of symbols.
	Block  []byte
	Period int
}

// Tandems yields the tandem repeats by start, and then by period. They may overlap.
func (c *Corpus) Tandems(ctx context.Context, options TandemOptions) iter.Seq2[Tandem, error] {
	return engine.Results(func(emit func(Tandem) error) error {
		if err := c.checkInMemory(); err != nil {
			return err
		}
		if min(options.MinLength, options.MinPeriod, options.MaxPeriod) < 0 {
			return errNegative
		}
		minLength := DefaultMinLength(c.unit)
		if c.unit == DNA {
			minLength = 20
		}
		return c.text.Tandems(ctx, cmp.Or(options.MinLength, minLength), options.MinPeriod, cmp.Or(options.MaxPeriod, 2000), func(found search.Repeat) error {
			return emit(Tandem{Region{Occurrence(found.Occurrence(0)), found.Text, found.Length}, found.Block(), found.Period})
		})
	})
}
