package dup

import (
	"cmp"
	"context"
	"errors"
	"iter"

	"github.com/reprise/reprise/dup/internal/inexact"
	"github.com/reprise/reprise/dup/internal/search"
	"github.com/reprise/reprise/internal/engine"
)

// RegionOptions choose the intervals of [Corpus.SelectRegions].
type RegionOptions struct {
	// RepeatFilter says what repeats. With Identity or Against, only its MinLength may be set.
	RepeatFilter
	// Identity, if not zero, also counts inexact copies, as [Likeness] defines them. MinLength then defaults to
	// 250.
	Identity float64
	// Against, if not zero, takes that many files at the start of the source for a reference. Only the other files
	// then have regions, and only a copy in the reference counts.
	Against int
	// Invert yields the intervals that no copy covers instead. Barriers lie in those intervals.
	Invert bool
	// Spell sets [Region.Text].
	Spell bool
}

// SelectRegions yields, in input order, the merged intervals that copies cover. With Invert it yields the others:
// what is unique in a genome, or with Against what only one strain has. The Corpus must be in memory.
func (c *Corpus) SelectRegions(ctx context.Context, options RegionOptions) iter.Seq2[Region, error] {
	return engine.Results(func(emit func(Region) error) error {
		if err := cmp.Or(c.checkInMemory(), options.check()); err != nil {
			return err
		}
		emitSpan := func(start, end int) error { return emit(c.region(start, end, options.Spell)) }
		if !options.Invert {
			return c.coverBy(ctx, options, emitSpan)
		}
		passed := c.text.FileStart(options.Against)
		emitUpTo := func(end int) error {
			for passed < end {
				start := passed
				passed = min(end, c.text.RecordEnd(c.text.RecordAt(start)))
				if err := emitSpan(start, passed); err != nil {
					return err
				}
			}
			return nil
		}
		err := c.coverBy(ctx, options, func(start, end int) error {
			err := emitUpTo(start)
			passed = end
			return err
		})
		if err != nil {
			return err
		}
		return emitUpTo(c.text.Forward)
	})
}

func (o RegionOptions) check() error {
	switch {
	case o.Against < 0:
		return errNegative
	case (o.Identity != 0 || o.Against > 0) && o.RepeatFilter != RepeatFilter{MinLength: o.MinLength}:
		return errors.New("dup: with Identity or Against, a region has no filter but MinLength")
	default:
		return nil
	}
}

// coverBy passes the positions under any copy to emit.
func (c *Corpus) coverBy(ctx context.Context, options RegionOptions, emit func(start, end int) error) error {
	if options.Identity == 0 {
		rule, length, err := c.rule(options.RepeatFilter)
		if err != nil {
			return err
		}
		marking := search.Marking{Length: length, Rule: rule, Later: options.Against > 0, Against: options.Against}
		return c.text.Cover(ctx, marking, emit)
	}
	criteria, err := c.criteria(Likeness{options.Identity, options.MinLength}, defaultCopyLength)
	if err != nil || c.hasEmptySide(options.Against) {
		return err
	}
	criteria.Against = c.text.FileStart(options.Against)
	return inexact.Regions(ctx, c.text, criteria, emit)
}

// hasEmptySide reports whether some first files are to be set against the others, but either have no symbols.
func (c *Corpus) hasEmptySide(against int) bool {
	start := c.text.FileStart(against)
	return against > 0 && (start == 0 || start == c.text.Forward)
}

func (c *Corpus) region(start, end int, spell bool) Region {
	region := Region{Occurrence: c.text.Place(start, end), Length: end - start}
	switch {
	case spell && c.unit == DNA:
		region.Text = c.Bases(region.Occurrence)
	case spell:
		region.Text = c.text.Spelling(start, end-start)
	}
	return region
}

// SymbolsAfter returns the number of symbols that follow the given number of files. With [RegionOptions.Against],
// that is the total of which the regions are a share. It returns zero unless the Corpus is in memory.
func (c *Corpus) SymbolsAfter(files int) int64 {
	if c.checkInMemory() != nil || files < 0 {
		return 0
	}
	return int64(c.text.Forward - c.text.FileStart(files))
}
