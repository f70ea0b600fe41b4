package dup

import (
	"cmp"
	"context"
	"iter"

	"github.com/reprise/reprise/dup/internal/overflow"
	"github.com/reprise/reprise/dup/internal/search"
	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/internal/engine"
)

// LoadAnySize is [Load], but bytes or characters that do not fit in memory go to [Options.TempDir].
// Such a Corpus answers only [Corpus.Cover] and [Corpus.Copies]. It takes about
// three times its size on disk, and more for a length under 20 or a flood of near-copies.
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
	Text []byte
	// Length is its number of symbols.
	Length int
}

// Regions yields, in input order, the intervals under all fragments of
// filter.MinLength that pass the filter. Those that overlap or touch are merged.
func (c *Corpus) Regions(ctx context.Context, filter RepeatFilter) iter.Seq2[Region, error] {
	return c.regions(ctx, filter, true)
}

// Cover is Regions without their Text, which takes half the time where most of the input repeats.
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
			return c.cover(ctx, marking, false, func(found Copy) error { return emit(Region{Occurrence: found.Occurrence, Length: found.Length}) })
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
	// MinLength is that of the windows. It defaults to [DefaultMinLength].
	MinLength int
	// Against, if not zero, is the number of first files whose windows alone count, and only elsewhere.
	Against int
	// MinRecords and MinFiles are how many records and files must hold a window, those of Against included.
	MinRecords, MinFiles int
	// Bridge joins two copies in a record if fewer than this many symbols lie between them.
	Bridge int
	// FirstPlaces sets [Copy.First], in about twice the time.
	FirstPlaces bool
}

// A Copy is an interval under windows that each also start at an earlier place.
type Copy struct {
	Occurrence
	// Length is its number of symbols.
	Length int
	// First has the Record and Start of the earliest copy of its first window.
	First Occurrence
}

// Copies yields them in input order, merged as Regions are. Without them, the input has each fragment once.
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

func startOf(at stream.Occurrence) Occurrence {
	return Occurrence{Record: at.Record, Start: at.Start, End: at.Start + 1}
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
		err = emit(Copy{c.text.Place(starts[i], ends[i]), ends[i] - starts[i], startOf(c.text.Place(places[i], places[i]+1))})
	}
	return err
}
