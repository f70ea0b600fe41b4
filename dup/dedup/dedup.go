// Package dedup writes an input again without its later copies: of fragments, or of whole records.
//
// Start with [Write], on a [read.Input] that keeps all places and has not been read. What stays is
// byte for byte as it came, in input order. Files that are [read.File.Aside] are not written, and
// only copies of what they hold go. [WriteMates] is for paired reads, and [Plan] for a corpus that
// several machines share.
//
// Nothing is printed, and no writer is closed but those of [Options.Create]. Calls may run
// concurrently, each with an input of its own.
package dedup

import (
	"cmp"
	"context"
	"errors"
	"io"
	"slices"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/internal/input"
	"github.com/reprise/reprise/dup/internal/input/files"
	"github.com/reprise/reprise/dup/internal/input/places"
	"github.com/reprise/reprise/dup/read"
)

// Options say what goes, and what is left in its place. With the zero value, a symbol goes if it
// lies in a window of the default length that also starts at an earlier place. Sequences are masked instead.
type Options struct {
	// Options limit the work, and choose the strands.
	dup.Options
	// Fragments are what goes, unless Records says so.
	Fragments
	Records

	// Marker, if set, returns the note that is left in a text for so many symbols, which first stand there.
	Marker func(symbols int, first read.Place) string
	// OnDrop, if set, is told of each of the Records that goes, in order.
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
	// Drop removes whole records of text in place of fragments: those of which more than the share DropAbove would go.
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

// A Duplicate is a record that goes, and the first that stays of those that it matches.
type Duplicate struct {
	Record, Kept read.Place
	Jaccard      float64
}

// A Summary counts symbols, or else the Records or their pairs, less those of the files that were set aside.
type Summary struct{ Removed, Total int64 }

var defaultLength = map[dup.Unit]int{dup.Bytes: 100, dup.Chars: 100, dup.Words: 13, dup.Lines: 1, dup.DNA: 100, dup.Protein: 40}

// Write reads the input and writes the copy to out, which may be nil if Options.Create is set.
func Write(ctx context.Context, out io.Writer, source *read.Input, options Options) (Summary, error) {
	in := inner(source)
	if err := cmp.Or(options.check(in), checkFiles(source), options.checkOutput(out)); err != nil {
		return Summary{}, err
	}
	records, err := in.Read(options.planFor(in))
	if err != nil {
		return Summary{}, err
	}
	c, err := newCopier(ctx, out, source, records, options)
	if err != nil {
		return Summary{}, err
	}
	if options.goWhole() {
		err = c.removeRecords()
	} else {
		err = c.removeFragments()
	}
	return c.Summary, err
}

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
	switch {
	case in.Unread() != nil:
		return in.Unread()
	case in.Plan().Keep != places.KeepAll:
		return errors.New("dedup: the input must keep all places")
	case o.MinLength < 0 || o.Bridge < 0 || o.K < 0 || o.K > dup.MaxK || !(min(o.DropAbove, o.MinJaccard) >= 0 && max(o.DropAbove, o.MinJaccard) <= 1):
		return errors.New("dedup: an option is out of range")
	case o.Drop && o.Marker != nil || !o.Drop && o.DropAbove != 0 || o.HardMask && o.KeepCase || o.Circular,
		o.goWhole() && (o.Fragments != Fragments{} || o.Marker != nil), o.Whole && o.MinJaccard > 0, o.MinJaccard == 0 && o.K != 0, !o.goWhole() && o.OnDrop != nil:
		return errors.New("dedup: some options exclude each other")
	case !in.IsEmpty() && (in.IsSequence() && (o.Drop || o.Marker != nil) || !in.IsSequence() && (o.HardMask || o.KeepCase) || o.BothStrands && in.UnitUnder(in.Plan()) != dup.DNA):
		return errors.New("dedup: text is cut and sequences are masked, and an option is for the other")
	default:
		return nil
	}
}

func asideFiles(in input.Kind) (count int) {
	for count < len(in.Files) && in.Files[count].Aside {
		count++
	}
	return count
}
