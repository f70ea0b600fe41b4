package dup

import (
	"cmp"
	"context"
	"iter"
	"slices"

	"github.com/reprise/reprise/dup/internal/family"
	"github.com/reprise/reprise/dup/internal/homology"
	"github.com/reprise/reprise/internal/engine"
)

// A Family is a sequence that repeats, and its copies. Its Text is one real copy, and its Occurrences are copies of
// the Text or of a part of it. The Occurrences do not overlap, and their strands are relative to the Text. A copy
// that an insertion interrupts is listed as its parts. Each base of the Text aligns with at least two Occurrences.
type Family struct {
	Repeat
	// Identities has the identity of each of the Occurrences to the Text.
	Identities []float64
	// Consensus is what most copies have at each place of the Text.
	Consensus []byte
	// Whole is the number of copies that span 90% of the Text, in one part or in several.
	Whole int
	// Unlisted is how many families [FamilyOptions.Top] leaves out. It is the same in all of them.
	Unlisted int
}

// FamilyOptions choose and order families, as [RepeatOptions] do repeats.
type FamilyOptions struct {
	Likeness
	// MinCount and MinFiles are the least numbers of copies and of files that a family must have. A family's Text
	// is trimmed to the part that MinCount of its copies span.
	MinCount, MinFiles int
	// Top defaults to 20.
	Top   int
	Order RepeatOrder
}

// Families yields the families of mobile elements and of duplications. An element with thousands of copies is one
// family, and so is the block of a tandem array. An element that lies inside a longer duplication is a family of
// its own, and the element's other copies do not count as copies of the duplication.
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
		found, err := family.Find(ctx, c.text.Text, family.Criteria{
			Identity: criteria.Identity, Length: criteria.Length, Copies: options.MinCount, Files: options.MinFiles,
		})
		if err != nil {
			return err
		}
		if len(found) == 0 { // all that repeats, if anything, is too simple to have anchors
			return c.exactFamilies(ctx, options, criteria.Length, emit)
		}
		switch options.Order {
		case LongestFirst:
			slices.SortStableFunc(found, func(a, b family.Family) int { return b.Model.Length() - a.Model.Length() })
		case MostFrequent:
			slices.SortStableFunc(found, func(a, b family.Family) int { return len(b.Copies) - len(a.Copies) })
		case MostCovered:
		}
		top := min(len(found), cmp.Or(options.Top, 20))
		for i := range top {
			listed := c.family(&found[i])
			listed.Unlisted = len(found) - top
			if err := emit(listed); err != nil {
				return err
			}
		}
		return nil
	})
}

func (c *Corpus) exactFamilies(ctx context.Context, options FamilyOptions, length int, emit func(Family) error) error {
	const listed = 1000
	exact := RepeatOptions{
		RepeatFilter: RepeatFilter{MinLength: length, MinCount: options.MinCount, MinFiles: options.MinFiles},
		Top:          options.Top, Order: options.Order, MaxOccurrences: listed,
	}
	return engine.Each(c.Repeats(ctx, exact), func(repeat Repeat) error {
		identities := slices.Repeat([]float64{1}, len(repeat.Occurrences))
		whole := len(identities) + int(repeat.Omitted)
		return emit(Family{Repeat: repeat, Identities: identities, Consensus: repeat.Text, Whole: whole})
	})
}

func (c *Corpus) family(found *family.Family) Family {
	text := homology.Letters(c.text.Text, found.Model)
	f := Family{
		Repeat:    Repeat{Text: text, Length: len(text), Covered: int64(found.Covered)},
		Consensus: found.Consensus, Whole: found.Whole,
	}
	for _, one := range found.Copies {
		at := c.place(one.Span())
		at.Reverse = one.Reverse
		f.Occurrences, f.Identities = append(f.Occurrences, at), append(f.Identities, one.Identity())
	}
	return f
}
