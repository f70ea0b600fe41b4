// Package dedup writes an input again without its later copies.
//
// Start with [Write], on a [read.Input] that keeps all places and has not been read. What stays is
// byte for byte as it came, in input order. Files that are [read.File.Aside] are not written, and
// only copies of what they hold go.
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

	// MinLength is that of the windows. The default is 100 bases, characters or bytes, 40 residues, 13 words or 1 line.
	MinLength int
	// Bridge also removes what is left between two cuts, if it has fewer symbols.
	Bridge int
	// Marker, if set, returns the note that is left in a text for so many symbols, which first stand there.
	Marker func(symbols int, first read.Place) string
	// Drop removes whole records of text in place of fragments: those of which more than the share DropAbove would go.
	Drop      bool
	DropAbove float64
	// HardMask writes N, or X in protein, in place of lower case. KeepCase leaves the lower case that a sequence has.
	HardMask, KeepCase bool

	// Create, if set, starts a copy of its own for each file, which had the named compressions,
	// outermost first. Each is closed before the next is started.
	Create func(file int, compressions []string) (io.WriteCloser, error)
}

// A Summary counts symbols, less those of the files that were set aside.
type Summary struct{ Removed, Total int64 }

var defaultLength = map[dup.Unit]int{dup.Bytes: 100, dup.Chars: 100, dup.Words: 13, dup.Lines: 1, dup.DNA: 100, dup.Protein: 40}

// Write reads the input and writes the copy to out, which may be nil if Options.Create is set. It closes neither.
func Write(ctx context.Context, out io.Writer, source *read.Input, options Options) (Summary, error) {
	in := input.Of((*input.Handle)(source))
	if err := options.check(in, out); err != nil {
		return Summary{}, err
	}
	if options.Create == nil {
		options.Create = func(int, []string) (io.WriteCloser, error) { return keptOpen{out}, nil }
	}
	options.MinLength = cmp.Or(options.MinLength, defaultLength[in.SymbolUnit()])
	options.BothStrands = options.BothStrands || in.BothStrands
	in.Copying = true
	return newCopier(ctx, in, options).removeFragments()
}

func (o *Options) check(in *input.Input, out io.Writer) error {
	aside := asideFiles(in)
	switch {
	case in.Unread() != nil:
		return in.Unread()
	case out == nil && o.Create == nil:
		return errors.New("dedup: there is nowhere to write")
	case aside == len(in.Files) || slices.ContainsFunc(in.Files[aside:], func(file files.File) bool { return file.Aside }):
		return errors.New("dedup: there must be a file to copy, and those that are set aside must come first")
	case in.Keep != places.KeepAll:
		return errors.New("dedup: the input must keep all places")
	case o.MinLength < 0 || o.Bridge < 0 || !(o.DropAbove >= 0 && o.DropAbove <= 1):
		return errors.New("dedup: an option is out of range")
	case o.Drop && o.Marker != nil || !o.Drop && o.DropAbove != 0 || o.HardMask && o.KeepCase:
		return errors.New("dedup: some options exclude each other")
	case !in.IsEmpty() && (in.IsSequence() && (o.Drop || o.Marker != nil) || !in.IsSequence() && (o.HardMask || o.KeepCase)):
		return errors.New("dedup: text is cut and sequences are masked, and an option is for the other")
	default:
		return nil
	}
}

func asideFiles(in *input.Input) (count int) {
	for count < len(in.Files) && in.Files[count].Aside {
		count++
	}
	return count
}

type keptOpen struct{ io.Writer }

func (keptOpen) Close() error { return nil }
