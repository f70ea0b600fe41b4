package dup

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"math"

	"github.com/reprise/reprise/dup/internal/gram"
	"github.com/reprise/reprise/dup/internal/tablefile"
	"github.com/reprise/reprise/internal/engine"
)

// MaxK is the greatest gram length.
const MaxK = tablefile.MaxK

// Places says which occurrences of a gram are kept.
type Places uint8

// The choices of places.
const (
	NoPlaces Places = iota
	FirstPlace
	AllPlaces
)

// GramOptions say what is tracked besides each gram's total. By, Places and MinFiles each make counting DNA several
// times slower, and a table that uses any of them cannot be saved.
type GramOptions struct {
	Options
	By     Grouping
	Places Places
	// MinFiles lists only grams that occur in at least that many files. It needs By to be Together.
	MinFiles int
}

// A GramTable holds the fragments of one length with their counts, in memory up to
// [Options.Memory] and on disk beyond. Each query reads it afresh, one at a time.
type GramTable struct {
	table *gram.Table
	unit  Unit
}

// CountGrams reads source to its end and counts its fragments of k symbols, in time
// linear in the input. The caller must close the table.
func CountGrams(ctx context.Context, source Source, k int, options GramOptions) (*GramTable, error) {
	if err := options.check(k); err != nil {
		return nil, err
	}
	source, env, err := options.prepare(source)
	if err != nil {
		return nil, err
	}
	table, err := gram.Partition(ctx, env, source, gramSettings(source, k), options.detail())
	if err != nil {
		return nil, err
	}
	table.Label = source.Label
	return &GramTable{table, source.Unit}, nil
}

func (o GramOptions) check(k int) error {
	switch {
	case k < 1 || k > MaxK:
		return wrongK(k)
	case o.By > ByRecord || o.Places > AllPlaces:
		return errUnknown
	case o.MinFiles < 0:
		return errNegative
	case o.MinFiles > 1 && o.By != Together:
		return errors.New("dup: MinFiles needs counts of all files together")
	default:
		return nil
	}
}

func (o GramOptions) detail() gram.Detail {
	detail := gram.Detail{By: gram.Grouping(o.By), Places: gram.Places(o.Places)}
	if o.MinFiles > 1 { // every gram is in one file
		detail.MinFiles = o.MinFiles
	}
	return detail
}

func gramSettings(source Source, k int) gram.Settings {
	return gram.Settings{K: k, Unit: source.Unit, BothStrands: source.BothStrands}
}

func wrongK(k int) error { return fmt.Errorf("dup: k is %d but must be from 1 to %d", k, MaxK) }

// Unit returns the unit of the grams.
func (t *GramTable) Unit() Unit { return t.unit }

// Close releases the table's memory and temporary files.
func (t *GramTable) Close() {
	if t.table != nil {
		t.table.Close()
		t.table = nil
	}
}

// A Gram is a fragment and its count.
type Gram struct {
	// Text is overwritten by the next Gram. On both strands it is the smaller of the
	// fragment and its reverse complement.
	Text  []byte
	Count uint64
	// Group is the file or record that Count is of; see [Grouping].
	Group int64
	// Occurrence is set if the table keeps places. With AllPlaces a gram is yielded once for each of its
	// occurrences, in input order, so that even a billion occurrences need no memory.
	Occurrence Occurrence
	// Continued is set on every occurrence of a gram but the first.
	Continued bool
}

// ListOptions choose and order grams. Groups always come in ascending order.
type ListOptions struct {
	// MinCount defaults to two, or to the [SaveOptions.MinCount] of a saved table if that is more.
	MinCount uint64
	// MaxCount defaults to no limit.
	MaxCount uint64
	// Top limits the grams of each group. The default is no limit.
	Top int
	// ByText orders by Text alone, instead of by Count, descending, and then Text.
	ByText bool
}

// Grams yields the grams that pass the options.
func (t *GramTable) Grams(ctx context.Context, options ListOptions) iter.Seq2[Gram, error] {
	return engine.Results(func(emit func(Gram) error) error {
		if err := t.checkMinCount(options.MinCount); err != nil || options.Top < 0 {
			return cmp.Or(err, errNegative)
		}
		return t.emitRows(ctx, options.query(t.table.MinCount), emit)
	})
}

// query takes the least count that a table has kept.
func (o ListOptions) query(kept uint64) gram.Query {
	return gram.Query{
		MinCount: cmp.Or(o.MinCount, max(2, kept)), MaxCount: cmp.Or(o.MaxCount, math.MaxUint64),
		Top: o.Top, ByCount: !o.ByText,
	}
}

func (t *GramTable) emitRows(ctx context.Context, query gram.Query, emit func(Gram) error) error {
	return t.table.Rows(ctx, query, func(row *gram.Row) error {
		return emit(Gram{row.Text, row.Count, row.Group, row.Occurrence, row.Continued})
	})
}

func (t *GramTable) checkMinCount(wanted uint64) error {
	switch {
	case t.table == nil:
		return errClosed
	case wanted != 0 && wanted < t.table.MinCount:
		return fmt.Errorf("grams with a count below %d were dropped when the table was saved, so a minimum count of %d cannot be met", t.table.MinCount, wanted)
	default:
		return nil
	}
}

// A Frequency is how many distinct grams have one count.
type Frequency struct{ Count, Grams uint64 }

// A Spectrum sums up all grams of a table, however rare. In a grouped table, a gram
// counts once for each group that has it.
type Spectrum struct {
	// Histogram is ascending by count and has no empty entry.
	Histogram []Frequency
	// Total is the sum of all counts. Skipped is the number of grams that were not counted since they hold a
	// barrier.
	Total, Skipped uint64
	// Distinct is the number of different grams, and Unique the number of grams that occur once.
	Distinct, Unique uint64
	MaxCount         uint64
}

// Spectrum returns the histogram of counts and its totals.
func (t *GramTable) Spectrum(ctx context.Context) (Spectrum, error) {
	if t.table == nil {
		return Spectrum{}, errClosed
	}
	frequencies, err := t.table.Spectrum(ctx)
	if err != nil {
		return Spectrum{}, err
	}
	spectrum := Spectrum{Skipped: t.table.Skipped}
	for _, f := range frequencies {
		spectrum.Histogram = append(spectrum.Histogram, Frequency(f))
		spectrum.Total += f.Count * f.Grams
		spectrum.Distinct += f.Grams
		spectrum.MaxCount = f.Count
		if f.Count == 1 {
			spectrum.Unique = f.Grams
		}
	}
	return spectrum, nil
}
