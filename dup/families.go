package dup

import (
	"cmp"
	"context"
	"iter"
	"slices"

	"github.com/reprise/reprise/dup/internal/inexact"
	"github.com/reprise/reprise/internal/engine"
)

// A Family is one real copy, its Text, and the Occurrences that are copies of it or of a part of it.
// They do not overlap, and their strands are relative to the Text.
type Family struct {
	Repeat
	// Identities are those of the Occurrences to the Text.
	Identities []float64
}

// FamilyOptions choose and order families, as [RepeatOptions] do repeats.
type FamilyOptions struct {
	Likeness
	MinCount, MinFiles int
	// Top defaults to 20.
	Top   int
	Order RepeatOrder
}

// Families yields those that each cover mostly what no better one does. An element with thousands of copies is one.
func (c *Corpus) Families(ctx context.Context, options FamilyOptions) iter.Seq2[Family, error] {
	return engine.Results(func(emit func(Family) error) error {
		criteria, err := c.criteria(options.Likeness, defaultCopyLength)
		switch {
		case err != nil:
			return err
		case min(options.MinCount, options.MinFiles, options.Top) < 0:
			return errNegative
		case options.Order > MostFrequent:
			return errUnknown
		}
		found, err := inexact.Families(ctx, c.text.Text, criteria)
		if len(found) == 0 && err == nil { // all that repeats, if anything, is too simple to have anchors
			return c.exactFamilies(ctx, options, criteria.Length, emit)
		}
		found = slices.DeleteFunc(found, func(f inexact.Family) bool {
			return len(f.Members) < options.MinCount || c.filesOf(f) < options.MinFiles
		})
		slices.SortStableFunc(found, func(a, b inexact.Family) int {
			return [...]int{MostCovered: 0, LongestFirst: b.Model.Length() - a.Model.Length(), MostFrequent: len(b.Members) - len(a.Members)}[options.Order]
		})
		for i := 0; i < min(len(found), cmp.Or(options.Top, 20)) && err == nil; i++ {
			err = emit(c.family(found[i]))
		}
		return err
	})
}

func (c *Corpus) exactFamilies(ctx context.Context, options FamilyOptions, length int, emit func(Family) error) error {
	const listed = 1000
	filter := RepeatFilter{MinLength: length, MinCount: options.MinCount, MinFiles: options.MinFiles}
	for repeat, err := range c.Repeats(ctx, RepeatOptions{RepeatFilter: filter, Top: options.Top, Order: options.Order, MaxOccurrences: listed}) {
		if err == nil {
			err = emit(Family{repeat, slices.Repeat([]float64{1}, len(repeat.Occurrences))})
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (c *Corpus) filesOf(f inexact.Family) (files int) {
	last := -1
	for _, m := range f.Members {
		if file := c.text.Records.Items[c.text.RecordAt(m.Start)].File; file != last {
			files, last = files+1, file
		}
	}
	return files
}

func (c *Corpus) family(f inexact.Family) Family {
	family := Family{Repeat: Repeat{Text: c.text.Spelling(f.Model.Start, f.Model.Length()), Length: f.Model.Length(), Covered: int64(f.Covered)}}
	for _, m := range f.Members {
		at := c.place(m.Span())
		at.Reverse = m.Reverse
		family.Occurrences, family.Identities = append(family.Occurrences, at), append(family.Identities, m.Identity)
	}
	return family
}
