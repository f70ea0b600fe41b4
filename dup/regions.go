package dup

import (
	"cmp"
	"context"
	"iter"

	"github.com/reprise/reprise/dup/internal/overflow"
	"github.com/reprise/reprise/dup/internal/search"
	"github.com/reprise/reprise/internal/engine"
)

// LoadAnySize is like [Load], but moves a source of bytes or characters to [Options.TempDir] if it does not fit in
// memory. A Corpus on disk answers only [Corpus.Cover] and [Corpus.Copies]. It takes about three times its size
// there, and more if MinLength is under 20 or the text has very many near-copies.
func LoadAnySize(ctx context.Context, source Source, options Options) (*Corpus, error) {
	if source.Unit != Bytes && source.Unit != Chars || options.Circular || source.Circular {
		return Load(ctx, source, options)
	}
	source, env, err := options.prepare(source)
	if err != nil {
		return nil, err
	}
	text, disk, err := overflow.Load(ctx, env, source, int(source.SizeHint))
	if err != nil {
		return nil, err
	}
	return &Corpus{text: text, env: env, disk: disk, unit: source.Unit, fields: source.Fields}, nil
}

// A Region is an interval that repeats cover.
type Region struct {
	Occurrence
	// Text is what the interval holds. Some queries leave it nil, and say so.
	Text []byte
	// Length is the number of symbols in the interval.
	Length int
}

// Regions yields, in input order, the intervals under all fragments of filter.MinLength symbols that pass the
// filter. Intervals that overlap or touch are merged.
func (c *Corpus) Regions(ctx context.Context, filter RepeatFilter) iter.Seq2[Region, error] {
	return c.regions(ctx, filter, true)
}

// Cover yields what [Corpus.Regions] does, but without the Text. That takes half the time if most input repeats.
func (c *Corpus) Cover(ctx context.Context, filter RepeatFilter) iter.Seq2[Region, error] {
	return c.regions(ctx, filter, false)
}

func (c *Corpus) regions(ctx context.Context, filter RepeatFilter, spelled bool) iter.Seq2[Region, error] {
	return engine.Results(func(emit func(Region) error) error {
		rule, minLength, err := c.rule(filter)
		if err != nil {
			return err
		}
		marking := search.Marking{Length: minLength, Rule: rule}
		if !spelled {
			return c.cover(ctx, marking, false, func(found Copy) error {
				return emit(Region{Occurrence: found.Occurrence, Length: found.Length})
			})
		}
		if err := c.checkInMemory(); err != nil {
			return err
		}
		return c.text.Cover(ctx, marking, func(start, end int) error {
			found := c.text.Spell(start, end)
			return emit(Region{found.Occurrence(0), found.Text, found.Length})
		})
	})
}

// CopyOptions say what counts as a later copy.
type CopyOptions struct {
	// MinLength is the least number of symbols in a copy. The default is [DefaultMinLength].
	MinLength int
	// Against, if not zero, takes that many files at the start of the source for a reference. Only copies of what
	// the reference holds are then found, and only in the other files.
	Against int
	// MinRecords and MinFiles are the least numbers of records and of files that must hold a passage of MinLength
	// symbols. The records and files of the reference count too.
	MinRecords, MinFiles int
	// Bridge joins two copies in a record if fewer than this many symbols lie between them.
	Bridge int
	// FirstPlaces sets [Copy.First], which about doubles the time.
	FirstPlaces bool
}

// A Copy is an interval that is covered by passages of MinLength symbols, each of which has already appeared.
type Copy struct {
	Occurrence
	// Length is the number of symbols in the interval.
	Length int
	// First has the Record and Start at which the first MinLength symbols of the interval first appeared.
	First Occurrence
}

// Copies yields the later copies in input order, merged where they overlap or touch. The first occurrence of a
// passage is not a copy, so the copies are what to remove to deduplicate the input.
func (c *Corpus) Copies(ctx context.Context, options CopyOptions) iter.Seq2[Copy, error] {
	return engine.Results(func(emit func(Copy) error) error {
		filter := RepeatFilter{MinLength: options.MinLength, MinFiles: options.MinFiles, MinRecords: options.MinRecords}
		rule, minLength, err := c.rule(filter)
		if err != nil || options.Against < 0 || options.Bridge < 0 {
			return cmp.Or(err, errNegative)
		}
		marking := search.Marking{Length: minLength, Rule: rule, Later: true}
		marking.Against, marking.Bridge = options.Against, options.Bridge
		return c.cover(ctx, marking, options.FirstPlaces, emit)
	})
}

// cover moves the text to disk if it may, and the search turns out not to fit.
func (c *Corpus) cover(ctx context.Context, marking search.Marking, firsts bool, emit func(Copy) error) error {
	if c.disk == nil {
		began := false
		err := c.coverInMemory(ctx, marking, firsts, func(found Copy) error {
			began = true
			return emit(found)
		})
		if _, refused := MemoryNeeded(err); !refused || began || c.env == nil {
			return err
		}
		if c.disk, err = overflow.Move(c.env, c.unit, c.text); err != nil {
			return err
		}
	}
	return c.disk.Cover(ctx, marking, firsts, func(found overflow.Covered) error {
		return emit(Copy{found.Place, found.Length, found.First})
	})
}

func (c *Corpus) coverInMemory(ctx context.Context, marking search.Marking, firsts bool, emit func(Copy) error) error {
	var starts, ends []int
	err := c.text.Cover(ctx, marking, func(start, end int) error {
		const intervalBytes = 48
		if !firsts {
			return emit(Copy{Occurrence: c.text.Place(start, end), Length: end - start})
		}
		starts, ends = append(starts, start), append(ends, end)
		return c.text.Afford(len(starts) * intervalBytes)
	})
	if err != nil || len(starts) == 0 {
		return err
	}
	places, err := c.text.FirstPlaces(ctx, marking.Length, starts)
	for i := 0; i < len(starts) && err == nil; i++ {
		first := c.text.Place(places[i], places[i]+1)
		first.End = first.Start + 1
		err = emit(Copy{c.text.Place(starts[i], ends[i]), ends[i] - starts[i], first})
	}
	return err
}
