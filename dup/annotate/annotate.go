// Package annotate finds the repeats of a genome, builds a library of their families, and writes
// the masked genome and its annotation.
//
// Start with [Genome], and write what you need of its [Annotation]. The search is a heuristic. Each copy rests on
// an alignment that chance would not give, but an element whose copies differ too much is missed unless
// [Options.Library] has it. Families are not classified.
package annotate

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/dustin/go-humanize"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/internal/family"
	"github.com/reprise/reprise/dup/internal/fault"
	"github.com/reprise/reprise/dup/internal/fulltext"
	"github.com/reprise/reprise/dup/internal/input"
	"github.com/reprise/reprise/dup/internal/input/places"
	"github.com/reprise/reprise/dup/read"
	"github.com/reprise/reprise/internal/engine"
)

// DefaultMinCount is the default of [Options.MinCount]. It leaves out what is only duplicated, as many genes are.
const DefaultMinCount = 3

// Options say which families are looked for. Both strands are always searched.
type Options struct {
	dup.Options
	// MinCount is how many copies a new family needs, at least 2. The default is [DefaultMinCount].
	MinCount int
	// Library has known elements, which are searched for first. With LibraryOnly, no other families are looked for.
	Library     []Element
	LibraryOnly bool
}

// An Annotation holds the repeats of a genome. Its Write methods need the Input to be still open.
type Annotation struct {
	// Families are the families that have copies. Those that cover the most bases come first.
	Families []Family
	// Copies and Arrays are in input order. No two Copies overlap, but an array may overlap anything.
	Copies []Copy
	Arrays []Array
	// Bases is the length of the genome, with its gaps. Masked is the number of bases in a copy or an array, and
	// InCopies the number of bases in a copy.
	Bases, Masked, InCopies int64

	in *input.Records
	// lengths are those of the records.
	lengths []int64
}

// A Family is an element, and the totals of its copies.
type Family struct {
	Element
	// Copies counts each part of a copy that an insertion interrupts. Whole counts
	// the copies that span 90% of the element, in one part or in several.
	Copies, Whole int
	// Bases is the number of bases in its copies.
	Bases int64
	// Identity is the share of matching columns in the alignments of all its copies.
	Identity float64
}

// A Copy is a stretch of the genome that aligns with an element, or with a part of it.
type Copy struct {
	dup.Occurrence
	// Family is an index of [Annotation.Families].
	Family int
	// From and To are the part of the element's consensus that is aligned. They count from zero and are half-open.
	From, To int
	// Identity is the share of the alignment's columns that match, and Score is the alignment's score.
	Identity float64
	Score    int
}

// An Array is a stretch in which a block stands back to back. Motif is the block as [dup.Motif] spells it, and the
// Occurrence has the strand on which it reads so. Identity is as in [dup.Array].
type Array struct {
	dup.Occurrence
	Motif    []byte
	Identity float64
}

// Genome finds the repeats of assembled DNA. The Input must not have been read.
func Genome(ctx context.Context, source *read.Input, options Options) (*Annotation, error) {
	if err := options.check(source); err != nil {
		return nil, err
	}
	env, err := engine.For(options.Threads, options.Memory, options.TempDir, options.Progress, options.Trace)
	if err != nil {
		return nil, err
	}
	in := input.Of((*input.Handle)(source))
	plan := in.Plan()
	plan.Originals, plan.Keep = input.SequenceBlocks, places.KeepAll
	records, err := in.Read(plan)
	if err != nil {
		return nil, err
	}
	bases := records.Source(ctx)
	bases.Unit = dup.DNA // as an empty input may be
	text, err := fulltext.Load(ctx, env, bases, int(bases.SizeHint), true)
	if err != nil {
		return nil, err
	}
	defer text.Free()
	request := family.Request{KnownOnly: options.LibraryOnly, Copies: cmp.Or(options.MinCount, DefaultMinCount)}
	for _, element := range options.Library {
		request.Known = append(request.Known, element.Consensus)
	}
	found, err := family.Annotate(ctx, text, request)
	if err != nil {
		return nil, err
	}
	const notableShare = 100 // one base in so many
	if found.Duplicated > text.Forward/notableShare {
		records.Warn(fault.Other.Notef(
			"about %s bases lie in repeats of more than %s bases, which count as duplications and are not masked",
			humanize.Comma(int64(found.Duplicated)), humanize.Comma(family.LongestElement)))
	}
	a := &Annotation{in: records, Bases: int64(text.Forward)}
	for record := range text.Records.Items {
		a.lengths = append(a.lengths, int64(text.RecordEnd(record)-text.RecordStart(record)))
	}
	a.addFamilies(text, found.Families, options.Library)
	for _, array := range found.Arrays {
		at := text.Place(array.Start, array.End)
		motif, reverse := dup.Motif(array.Consensus)
		at.Reverse = reverse
		a.Arrays = append(a.Arrays, Array{at, motif, array.Identity})
	}
	for region := range a.Regions() {
		a.Masked += region.End - region.Start
	}
	return a, nil
}

func (o *Options) check(in *read.Input) error {
	switch {
	case o.MinCount < 0 || o.MinCount == 1:
		return errors.New("annotate: a family needs at least 2 copies")
	case o.Circular:
		return errors.New("annotate: a genome cannot be read as circular")
	case in.Format() == read.FASTQ || in.Format() != read.Auto && in.Preparation().Unit.Symbol() != dup.DNA:
		return fmt.Errorf("annotate: %s is not assembled DNA", in.Files()[0].Name)
	default:
		return nil
	}
}

func (a *Annotation) addFamilies(text *fulltext.Text, found []family.Family, library []Element) {
	names, number := namesOf(library), 0
	for index, f := range found {
		element := Element{Class: unknownClass, Consensus: f.Consensus}
		if f.Query >= 0 {
			class := cmp.Or(library[f.Query].Class, unknownClass)
			element = Element{names.given[f.Query], class, bytes.ToUpper(f.Consensus)}
		}
		for unnamed := element.Name == ""; unnamed; unnamed = names.taken[element.Name] {
			number++
			element.Name = fmt.Sprintf("family%d", number)
		}
		matches, columns := 0, 0
		for _, c := range f.Copies {
			at := text.Place(c.Start, c.End)
			at.Reverse = c.Reverse
			a.Copies = append(a.Copies, Copy{at, index, c.Of.Start, c.Of.End, c.Identity(), c.Score})
			matches, columns = matches+c.Matches, columns+c.Columns
		}
		identity := float64(matches) / float64(columns)
		a.Families = append(a.Families, Family{element, len(f.Copies), f.Whole, int64(f.Covered), identity})
		a.InCopies += int64(f.Covered)
	}
	slices.SortFunc(a.Copies, func(x, y Copy) int { return inOrder(x.Occurrence, y.Occurrence) })
}

func inOrder(a, b dup.Occurrence) int {
	return cmp.Or(cmp.Compare(a.Record, b.Record), cmp.Compare(a.Start, b.Start))
}

// A row is a copy or an array. The other is nil.
type row struct {
	dup.Occurrence
	copy  *Copy
	array *Array
}

// rows yields the copies and the arrays together, in input order.
func (a *Annotation) rows() iter.Seq[row] {
	return func(yield func(row) bool) {
		for copies, arrays := a.Copies, a.Arrays; len(copies)+len(arrays) > 0; {
			var next row
			if len(arrays) == 0 || len(copies) > 0 && inOrder(copies[0].Occurrence, arrays[0].Occurrence) <= 0 {
				next, copies = row{Occurrence: copies[0].Occurrence, copy: &copies[0]}, copies[1:]
			} else {
				next, arrays = row{Occurrence: arrays[0].Occurrence, array: &arrays[0]}, arrays[1:]
			}
			if !yield(next) {
				return
			}
		}
	}
}

// Regions yields what is masked: the copies and arrays, merged where they overlap or touch.
func (a *Annotation) Regions() iter.Seq[dup.Occurrence] {
	return func(yield func(dup.Occurrence) bool) {
		var open dup.Occurrence
		for next := range a.rows() {
			if next.Record == open.Record && next.Start <= open.End {
				open.End = max(open.End, next.End)
				continue
			}
			if open.End > open.Start && !yield(open) {
				return
			}
			open = dup.Occurrence{Record: next.Record, Start: next.Start, End: next.End}
		}
		if open.End > open.Start {
			yield(open)
		}
	}
}
