// Package dedup writes an input again without its later copies: of fragments, or of whole records.
//
// Start with [Write], on a [read.Input] that keeps all places and has not been read. What stays is
// byte for byte as it came, in input order. Files that are [read.File.Aside] are not written, and
// only copies of what they hold go. [WriteMates] is for paired reads, and [Plan] for a corpus that
// several machines share.
//
// A run is a decision and then a copy. [Duplicates] is the decision for whole records alone, and
// writing to [io.Discard] gives the [Summary] and the calls of [Options.OnDrop] without a copy.
//
// Nothing is printed, and no writer is closed but those of [Options.Create]. Calls may run
// concurrently, each with an input of its own.
package dedup

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/internal/input"
	"github.com/reprise/reprise/dup/internal/input/files"
	"github.com/reprise/reprise/dup/internal/input/places"
	"github.com/reprise/reprise/dup/read"
	"github.com/reprise/reprise/internal/engine"
)

// Options say what goes, and what is left in its place. With the zero value, every passage of
// the default length that has already appeared is removed, and the first copy stays. Sequences are masked instead.
type Options struct {
	// Options limit the work, and choose the strands.
	dup.Options
	// Fragments are what goes, unless Records says so.
	Fragments
	Records

	// Marker, if set, returns the note that is left in a text for so many symbols, which first stand there.
	Marker func(symbols int, first read.Place) string
	// OnDrop, if set, is told of each record that goes whole, in order.
	OnDrop func(Duplicate) error
	// Create, if set, starts a copy of its own for each file, which had the named compressions,
	// outermost first. Each is closed before the next is started. A file that goes as one record has none.
	Create func(file read.File, compressions []string) (io.WriteCloser, error)
}

// Fragments say which parts of records go.
type Fragments struct {
	// MinLength is that of the windows. The default is 100 bases, characters or bytes, 40 residues, 13 words or 1 line.
	MinLength int
	// Bridge also removes what is left between two cuts, if it has fewer symbols.
	Bridge int
	// MinRecords removes only the passages that stand in so many records, those that are set aside included.
	MinRecords int
	// Drop removes whole records of text in place of fragments: those of which more than the share
	// DropAbove is in passages that an earlier record holds, which stays.
	Drop      bool
	DropAbove float64
	// HardMask writes N, or X in protein, in place of lower case. KeepCase leaves the lower case that a sequence has.
	HardMask, KeepCase bool
}

// Records say which whole ones go: files of text, their lines or values, or sequences. One that lacks the field stays.
type Records struct {
	// Whole drops one that equals an earlier one, by a 126-bit hash.
	Whole bool
	// MinJaccard, unless zero, drops one whose grams reach that index with those of an earlier one
	// that stays. The grams and K are as for [dup.Similar]; text is best read as words.
	MinJaccard float64
	K          int
}

func (r Records) goWhole() bool { return r.Whole || r.MinJaccard > 0 }

func (o *Options) dropsRecords() bool { return o.goWhole() || o.Drop }

// A Duplicate is a record that goes whole, and one that stays.
type Duplicate struct {
	// Kept is the first record that it matches, or with Drop the one that holds its longest copied passage.
	Record, Kept read.Place
	// Jaccard is the index of the two. With Drop, Share is set instead: how much of the record is copied.
	Jaccard, Share float64
}

// A Summary leaves out the files that were set aside.
type Summary struct {
	// Removed and Total count symbols, or for [Records] those or their pairs.
	Removed, Total int64
	// Dropped is how many of so many Records went by Drop, or with the whole message of a log.
	Dropped, Records int64
	// Emptied is how many records lost all their symbols to cuts or masks.
	Emptied int64
	// TooShort is how many records have symbols, but too few for one window or gram. Only their
	// equals can be found: with MinJaccard, or among the files that are set aside.
	TooShort int64
}

// add counts a gap so many times.
func (s *Summary) add(g gap, times int64) {
	s.Removed += times * int64(g.Length)
	if g.empties {
		s.Emptied += times
	}
}

// addDrop counts the symbols of a record that goes by Drop.
func (s *Summary) addDrop(l *ledger, record int) {
	s.Removed += int64(l.sizeOf(record))
	if l.isTooShort(record) {
		s.TooShort--
	}
}

// countSymbolsAs turns a summary of whole records into that of Drop.
func (s *Summary) countSymbolsAs(symbols Summary) {
	symbols.Dropped, symbols.Records = s.Removed, s.Total
	*s = symbols
}

// Write reads the input and writes the copy to out, which may be nil if Options.Create is set.
func Write(ctx context.Context, out io.Writer, in *read.Input, options Options) (Summary, error) {
	if err := cmp.Or(options.check(inner(in)), checkFiles(in), options.checkOutput(out), options.checkTables(ctx, inner(in))); err != nil {
		return Summary{}, err
	}
	c, err := newCopier(ctx, out, in, options.planFor(inner(in)), options)
	if err != nil {
		return Summary{}, err
	}
	return c.close(c.run())
}

// A Pair is a record that goes, and the first that stays of those that it matches. Both are numbered
// as [dup.Occurrence.Record] numbers their first fields.
type Pair struct {
	Record, Kept int64
	Jaccard      float64
}

// Duplicates yields the records of a Source that [Write] would drop, in order.
func Duplicates(ctx context.Context, source dup.Source, limits dup.Options, records Records) iter.Seq2[Pair, error] {
	return engine.Results(func(emit func(Pair) error) error {
		options := Options{Options: limits, Records: records}
		if err := options.checkAlone(); err != nil {
			return err
		}
		if !records.goWhole() || source.Pieces == nil || source.Circular {
			return errors.New("dedup: Duplicates takes Whole or MinJaccard, and a linear Source")
		}
		d, err := newDecider(ctx, source, options)
		if err != nil {
			return err
		}
		_, err = d.dropDuplicates(source, false, onlyDrops(func(found drop) error {
			return emit(Pair{int64(found.record * d.fields), int64(found.kept * d.fields), found.jaccard})
		}))
		return err
	})
}

// onlyDrops are verdicts for a caller that copies nothing.
type onlyDrops func(drop) error

func (tell onlyDrops) drop(found drop) error { return tell(found) }
func (onlyDrops) keepBefore(int) error       { return nil }

func inner(source *read.Input) *input.Input { return input.Of((*input.Handle)(source)) }

func checkFiles(source *read.Input) error {
	in := inner(source)
	if aside := asideFiles(in.Kind); aside == len(in.Files) || slices.ContainsFunc(in.Files[aside:], func(file files.File) bool { return file.Aside }) {
		return errors.New("dedup: there must be a file to copy, and those that are set aside must come first")
	}
	return nil
}

func (o *Options) checkOutput(out io.Writer) error {
	if out == nil && o.Create == nil {
		return errors.New("dedup: there is nowhere to write")
	}
	return nil
}

func (o *Options) check(in *input.Input) error {
	if err := cmp.Or(in.Unread(), o.checkAlone()); err != nil {
		return err
	}
	forText := firstSet(option{"Drop", o.Drop}, option{"Marker", o.Marker != nil})
	forSequences := firstSet(option{"HardMask", o.HardMask}, option{"KeepCase", o.KeepCase})
	switch {
	case in.Plan().Keep != places.KeepAll:
		return errors.New("dedup: the input must keep all places")
	case in.IsEmpty():
		return nil
	case in.IsSequence() && forText != "":
		return fmt.Errorf("dedup: %s is for text, and sequences are masked", forText)
	case !in.IsSequence() && forSequences != "":
		return fmt.Errorf("dedup: %s is for sequences, and text is cut", forSequences)
	case o.BothStrands && in.UnitUnder(in.Plan()) != dup.DNA:
		return errors.New("dedup: BothStrands is for DNA")
	default:
		return nil
	}
}

// checkTables refuses to cut characters or words out of a table that is read as plain text.
func (o *Options) checkTables(ctx context.Context, in *input.Input) error {
	if plan := in.Plan(); in.Unread() != nil || o.dropsRecords() || plan.Field != "" || plan.Unit == dup.Lines {
		return nil
	}
	return in.RefuseTables(ctx)
}

// An option is a field of Options, and whether something holds of it.
type option struct {
	name  string
	isSet bool
}

func firstSet(options ...option) string {
	for _, o := range options {
		if o.isSet {
			return o.name
		}
	}
	return ""
}

// checkAlone names what is wrong with the options whatever the input.
func (o *Options) checkAlone() error {
	isShare := func(share float64) bool { return share >= 0 && share <= 1 }
	outOfRange := firstSet(
		option{"MinLength", o.MinLength < 0}, option{"Bridge", o.Bridge < 0}, option{"MinRecords", o.MinRecords < 0},
		option{"K", o.K < 0 || o.K > dup.MaxK}, option{"DropAbove", !isShare(o.DropAbove)}, option{"MinJaccard", !isShare(o.MinJaccard)},
	)
	whole := firstSet(option{"Whole", o.Whole}, option{"MinJaccard", o.MinJaccard > 0})
	fragments := firstSet(
		option{"MinLength", o.MinLength != 0}, option{"Bridge", o.Bridge != 0}, option{"MinRecords", o.MinRecords != 0}, option{"Drop", o.Drop},
		option{"HardMask", o.HardMask}, option{"KeepCase", o.KeepCase}, option{"Marker", o.Marker != nil},
	)
	wrong := firstSet(
		option{outOfRange + " is out of range", outOfRange != ""},
		option{fragments + " is for fragments, and " + whole + " drops whole records", whole != "" && fragments != ""},
		option{"Whole and MinJaccard exclude each other", o.Whole && o.MinJaccard > 0},
		option{"Drop and Marker exclude each other", o.Drop && o.Marker != nil},
		option{"HardMask and KeepCase exclude each other", o.HardMask && o.KeepCase},
		option{"DropAbove needs Drop", o.DropAbove != 0 && !o.Drop},
		option{"K needs MinJaccard", o.K != 0 && o.MinJaccard == 0},
		option{"OnDrop needs Whole, MinJaccard or Drop", o.OnDrop != nil && !o.dropsRecords()},
		option{"Circular is not supported", o.Circular},
	)
	if wrong != "" {
		return errors.New("dedup: " + wrong)
	}
	return nil
}

func asideFiles(in input.Kind) (count int) {
	for count < len(in.Files) && in.Files[count].Aside {
		count++
	}
	return count
}
