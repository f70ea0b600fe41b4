// Package dedup writes an input again without the passages or whole records that have already appeared in it.
//
// Start with [Write], on a [read.Input] that keeps all places and has not been read. What stays is written byte for
// byte as it came, in input order. [WriteMates] is for paired reads, and [Plan] for a corpus that several machines
// share.
//
// Files that are marked [read.File.Aside] are a reference, such as a test set. They are not written, and if there
// are any, only copies of what they hold are removed from the other files.
//
// A run first decides what to remove, and then copies the rest. [Duplicates] makes only the decision, for whole
// records. Writing to [io.Discard] gives the [Summary] and the calls of [Options.OnDrop] without a copy.
//
// Nothing is printed, and only the writers from [Options.Create] are closed. Calls may run concurrently, each with
// an input of its own.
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

// Options say what is removed, and what is left in its place. With the zero value, every passage of the default
// length that has already appeared is removed, and the first copy stays. In sequences, the later copies are masked
// instead of removed.
type Options struct {
	// Options limit the work, and choose the strands.
	dup.Options
	// Set either Fragments, to remove passages, or Records, to remove whole records.
	Fragments
	Records

	// Marker, if set, returns the note that is left in a text in place of a removed passage. It is given the length
	// of the passage, and the place where the passage first appeared.
	Marker func(symbols int, first read.Place) string
	// OnDrop, if set, is told of each record that is removed whole, in input order.
	OnDrop func(Duplicate) error
	// Create, if set, returns a writer for the copy of each file. It is told how the file was compressed, outermost
	// first. Each writer is closed before the next is created. Create is not called for a file that is one record
	// and is removed.
	Create func(file read.File, compressions []string) (io.WriteCloser, error)
}

// Fragments say which passages of records are removed.
type Fragments struct {
	// MinLength is the least length of a passage that is removed. The default is 100 bases, characters or bytes, 40
	// residues, 13 words or 1 line.
	MinLength int
	// Bridge also removes the text between two removed passages, if it has fewer than Bridge symbols.
	Bridge int
	// MinRecords removes only the passages that stand in at least that many records, including the records of the
	// files that are set aside.
	MinRecords int
	// Drop removes whole records of text instead of passages. A record is removed if more than the share DropAbove
	// of it lies in passages that an earlier record holds, and that earlier record stays.
	Drop      bool
	DropAbove float64
	// A copy in a sequence is written in lower case, and the rest in upper case. HardMask writes N for a copy
	// instead, or X in protein. KeepCase keeps the lower case that a sequence already has.
	HardMask, KeepCase bool
}

// Records say which whole records are removed. A record is a sequence, a file of text, or a line or field of such a
// file. A record that lacks the field always stays.
type Records struct {
	// Whole removes a record that equals an earlier record. Records are compared by a 126-bit hash.
	Whole bool
	// MinJaccard, unless it is zero, removes a record whose grams have at least that Jaccard index with the grams
	// of an earlier record that stays. The grams and K are as for [dup.Similar]. Text is best read as words.
	MinJaccard float64
	K          int
}

func (r Records) goWhole() bool { return r.Whole || r.MinJaccard > 0 }

func (o *Options) dropsRecords() bool { return o.goWhole() || o.Drop }

// A Duplicate is a record that is removed whole, and the record that stays in its place.
type Duplicate struct {
	// Record is removed. Kept is the first record that it matches, or with Drop the record that holds its longest
	// copied passage.
	Record, Kept read.Place
	// Jaccard is the Jaccard index of the two records. With Drop, Share is set instead, to the share of Record that
	// is copied.
	Jaccard, Share float64
}

// A Summary says how much was removed. It does not count the files that were set aside.
type Summary struct {
	// Removed and Total count symbols. With [Records] they count records instead, or pairs of mates.
	Removed, Total int64
	// Dropped is the number of records that Drop removed, or that were removed along with the whole message of a
	// log. Records is then the number of all records.
	Dropped, Records int64
	// Emptied is how many records lost all their symbols to cuts or masks.
	Emptied int64
	// TooShort is the number of records that have symbols, but fewer than MinLength or K. Such a record is removed
	// only if it equals another, and only with MinJaccard or if the other is in a file that is set aside.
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
	err := cmp.Or(
		options.check(inner(in)), checkFiles(in), options.checkOutput(out), options.checkTables(ctx, inner(in)),
	)
	if err != nil {
		return Summary{}, err
	}
	c, err := newCopier(ctx, out, in, options.planFor(inner(in)), options)
	if err != nil {
		return Summary{}, err
	}
	return c.close(c.run())
}

// A Pair is a Record that is removed, and the first record that it matches and that is Kept. Both are numbered as
// in [dup.Occurrence]. A record of several fields has the number of its first field.
type Pair struct {
	Record, Kept int64
	Jaccard      float64
}

// Duplicates yields, in input order, the records of a Source that [Write] would remove. It needs [Records.Whole] or
// [Records.MinJaccard].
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
	copied := in.Files[asideFiles(in.Kind):]
	if len(copied) == 0 || slices.ContainsFunc(copied, func(file files.File) bool { return file.Aside }) {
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
		option{"K", o.K < 0 || o.K > dup.MaxK}, option{"DropAbove", !isShare(o.DropAbove)},
		option{"MinJaccard", !isShare(o.MinJaccard)},
	)
	whole := firstSet(option{"Whole", o.Whole}, option{"MinJaccard", o.MinJaccard > 0})
	fragments := firstSet(
		option{"MinLength", o.MinLength != 0}, option{"Bridge", o.Bridge != 0}, option{"MinRecords", o.MinRecords != 0},
		option{"Drop", o.Drop}, option{"HardMask", o.HardMask}, option{"KeepCase", o.KeepCase},
		option{"Marker", o.Marker != nil},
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
