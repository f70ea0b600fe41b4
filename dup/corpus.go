package dup

import (
	"cmp"
	"context"
	"errors"
	"iter"

	"github.com/reprise/reprise/dup/internal/overflow"
	"github.com/reprise/reprise/dup/internal/search"
	"github.com/reprise/reprise/internal/engine"
)

// A Corpus is a Source held in memory, at two bits a base on each strand, and one to four bytes for any other
// symbol. Only [LoadAnySize] may put it on disk. It answers one query at a time.
type Corpus struct {
	text *search.Text
	// env is set if the text may move to disk, and disk once it has.
	env    *engine.Env
	disk   *overflow.Text
	unit   Unit
	fields int
	closed bool
}

// Load reads source to its end, and returns it as a Corpus. The caller must close the Corpus.
func Load(ctx context.Context, source Source, options Options) (*Corpus, error) {
	if options.Circular || source.Circular {
		return nil, errors.New("dup: a Corpus cannot be circular")
	}
	source, env, err := options.prepare(source)
	if err != nil {
		return nil, err
	}
	text, err := search.Load(ctx, env, source, int(source.SizeHint), source.BothStrands)
	if err != nil {
		return nil, err
	}
	return &Corpus{text: text, unit: source.Unit, fields: source.Fields}, nil
}

// Close releases the memory, which the garbage collector would not, and any temporary files. Results stay valid.
func (c *Corpus) Close() {
	if c.disk != nil {
		c.disk.Close()
	} else {
		c.text.Free()
	}
	c.closed = true
}

// Symbols returns the length of all records together, barriers included.
func (c *Corpus) Symbols() int64 {
	if c.disk != nil {
		return int64(c.disk.Symbols)
	}
	return int64(c.text.Symbols())
}

// checkInMemory refuses a query that needs the text there.
func (c *Corpus) checkInMemory() error {
	switch {
	case c.closed:
		return errClosed
	case c.disk != nil:
		return c.env.Budget.Refuse(3 * c.disk.Symbols)
	default:
		return nil
	}
}

// A Repeat is a fragment and all its occurrences.
type Repeat struct {
	// Text is the fragment as it reads at its first occurrence.
	Text []byte
	// Length is the number of symbols in the fragment.
	Length int
	// Covered is the number of symbols under its occurrences.
	Covered int64
	// Period is the length of the block that repeats, if most occurrences stand back to back. Only the ranked list
	// of [Corpus.Repeats] sets it.
	Period int
	// Occurrences are in input order.
	Occurrences []Occurrence
	// Omitted is the number of occurrences that [RepeatOptions.MaxOccurrences] left out.
	Omitted int64
}

// occurrenceBytes is the memory of an Occurrence and of the site that it is made from.
const occurrenceBytes = 40

func (c *Corpus) repeat(found search.Repeat) (Repeat, error) {
	if err := c.text.Afford(found.Count() * occurrenceBytes); err != nil || found.Length == 0 {
		return Repeat{}, err
	}
	occurrences := make([]Occurrence, found.Count())
	for i := range occurrences {
		occurrences[i] = found.Occurrence(i)
	}
	return Repeat{found.Text, found.Length, int64(found.Covered), found.Period, occurrences, int64(found.Omitted)}, nil
}

// LongestOptions say how often, and where, a fragment must occur.
type LongestOptions struct {
	// MinCount is the least number of occurrences, never below two.
	MinCount int
	// MinFiles and MinRecords are the least numbers of files and of records that must hold the fragment.
	MinFiles, MinRecords int
	// NoOverlap counts only occurrences that do not overlap, and chooses them from left to right.
	NoOverlap bool
}

// Longest returns the longest fragment that meets the options. Of several that are equally long, it returns the one
// that occurs first. If there is none, it returns the zero Repeat.
func (c *Corpus) Longest(ctx context.Context, options LongestOptions) (Repeat, error) {
	if err := c.checkInMemory(); err != nil {
		return Repeat{}, err
	}
	if min(options.MinCount, options.MinFiles, options.MinRecords) < 0 {
		return Repeat{}, errNegative
	}
	found, err := c.text.Longest(ctx, search.Rule{
		MinCount: max(options.MinCount, options.MinFiles, options.MinRecords, 2),
		MinFiles: options.MinFiles, MinRecords: options.MinRecords, NoOverlap: options.NoOverlap, Fields: c.fields,
	})
	if err != nil {
		return Repeat{}, err
	}
	return c.repeat(found)
}

// A RepeatFilter says which fragments count as repeats.
type RepeatFilter struct {
	// MinLength is the least number of symbols. The default is [DefaultMinLength].
	MinLength int
	// MinCount is the least number of occurrences, never below two.
	MinCount int
	// MinFiles and MinRecords are the least numbers of files and of records that must hold a fragment.
	MinFiles, MinRecords int
}

// DefaultMinLength returns the length from which a repeat in that unit is seldom chance.
func DefaultMinLength(unit Unit) int {
	switch unit {
	case DNA:
		return 100
	case Words:
		return 8
	case Lines:
		return 2
	default:
		return 40
	}
}

func (c *Corpus) rule(filter RepeatFilter) (rule search.Rule, minLength int, err error) {
	if c.closed {
		return rule, 0, errClosed
	}
	if min(filter.MinLength, filter.MinCount, filter.MinFiles, filter.MinRecords) < 0 {
		return rule, 0, errNegative
	}
	rule = search.Rule{MinCount: max(filter.MinCount, filter.MinFiles, filter.MinRecords, 2), MinFiles: filter.MinFiles}
	if filter.MinRecords > 1 {
		rule.MinRecords, rule.Fields = filter.MinRecords, c.fields
	}
	return rule, cmp.Or(filter.MinLength, DefaultMinLength(c.unit)), nil
}

// A RepeatOrder is the measure by which repeats are listed, greatest first.
type RepeatOrder uint8

// The orders of repeats. A tie goes to the repeat that covers more, then to the longer, and then to the earlier.
const (
	MostCovered  = RepeatOrder(search.ByCovered)
	LongestFirst = RepeatOrder(search.ByLength)
	MostFrequent = RepeatOrder(search.ByCount)
)

// RepeatOptions choose and order repeats.
type RepeatOptions struct {
	RepeatFilter
	// All lists every maximal repeat, which is one that would lose an occurrence if it were extended to the left or
	// right. Without All, the list is ranked: each row mostly covers what no better row covers, and a block that is
	// repeated back to back is one row.
	All bool
	// Top limits the rows. The default is 20, or no limit with All.
	Top   int
	Order RepeatOrder
	// MaxOccurrences limits the occurrences that a row of the ranked list has. The default is no limit.
	MaxOccurrences int
}

// Repeats yields repeated fragments of any length. The ranked list chooses its fragments by a heuristic, but their
// lengths and occurrences are exact.
func (c *Corpus) Repeats(ctx context.Context, options RepeatOptions) iter.Seq2[Repeat, error] {
	return engine.Results(func(emit func(Repeat) error) error {
		rule, minLength, err := c.rule(options.RepeatFilter)
		if err := cmp.Or(err, c.checkInMemory()); err != nil || min(options.Top, options.MaxOccurrences) < 0 {
			return cmp.Or(err, errNegative)
		}
		if options.Order > MostFrequent {
			return errUnknown
		}
		visit := func(found search.Repeat) error {
			repeat, err := c.repeat(found)
			if err != nil {
				return err
			}
			return emit(repeat)
		}
		if options.All {
			return c.text.Maximal(ctx, rule, minLength, options.Top, search.Order(options.Order), visit)
		}
		return c.text.Ranked(ctx, rule, search.Ranking{
			MinLength: minLength, Top: cmp.Or(options.Top, 20), Order: search.Order(options.Order), Listed: options.MaxOccurrences,
		}, visit)
	})
}
