package dup

import (
	"cmp"
	"context"
	"iter"

	"github.com/reprise/reprise/dup/internal/fulltext"
	"github.com/reprise/reprise/dup/internal/tandem"
	"github.com/reprise/reprise/internal/engine"
)

// TandemOptions bound the tandem repeats that are listed.
type TandemOptions struct {
	// MinLength is the least length of the whole stretch. The default is 20 for DNA, and otherwise
	// [DefaultMinLength].
	MinLength int
	// MinPeriod and MaxPeriod bound the length of the block. They default to 1 and 2,000.
	MinPeriod, MaxPeriod int
	// MinCount is the least number of whole copies. The default is 2.
	MinCount int
}

const defaultArrayLength, defaultMaxPeriod = 20, 2000

// A Tandem is a stretch in which a block stands back to back at least twice, extended as far as the block repeats.
type Tandem struct {
	Region
	// Block is the shortest start of Text that repeats throughout it. Period is the number of symbols in Block.
	Block  []byte
	Period int
}

// Tandems yields the tandem repeats by start, and then by period. They may overlap.
func (c *Corpus) Tandems(ctx context.Context, options TandemOptions) iter.Seq2[Tandem, error] {
	return engine.Results(func(emit func(Tandem) error) error {
		return c.exactArrays(ctx, options)(func(found tandem.Array) error {
			return emit(Tandem{c.spelledRegion(found.Span), found.Consensus, found.Period})
		})
	})
}

// An arraySearch passes exact or inexact arrays to emit, by start.
type arraySearch func(emit func(tandem.Array) error) error

func (c *Corpus) exactArrays(ctx context.Context, options TandemOptions) arraySearch {
	return func(emit func(tandem.Array) error) error {
		if err := c.checkInMemory(); err != nil {
			return err
		}
		if min(options.MinLength, options.MinPeriod, options.MaxPeriod, options.MinCount) < 0 {
			return errNegative
		}
		minLength := DefaultMinLength(c.unit)
		if c.unit == DNA {
			minLength = defaultArrayLength
		}
		return tandem.Exact(ctx, c.text.Text, tandem.Criteria{
			Length: cmp.Or(options.MinLength, minLength), Copies: options.MinCount,
			MinPeriod: options.MinPeriod, MaxPeriod: cmp.Or(options.MaxPeriod, defaultMaxPeriod),
		}, emit)
	}
}

func (c *Corpus) spelledRegion(s fulltext.Span) Region {
	return Region{c.place(s), c.text.Spelling(s.Start, s.Length()), s.Length()}
}
