package read

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"os"
	"strings"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/internal/fault"
	"github.com/reprise/reprise/dup/internal/gram"
	"github.com/reprise/reprise/dup/internal/gramlist"
	"github.com/reprise/reprise/dup/internal/input"
	"github.com/reprise/reprise/dup/internal/input/sequence"
	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/tempfile"
)

// A Table is a file of counted grams: either one that [dup.GramTable.Save] wrote, or a list in text. Several
// queries may read it at once. It must be closed, after the GramTables and Sets that read it.
type Table struct {
	dup.SavedTable
	K           int
	MinCount    uint64
	Preparation Preparation
	// Blank is set if the table was counted from empty input. It then suits any preparation.
	Blank bool

	close func()
}

// Close releases its file.
func (t *Table) Close() { t.close() }

// OpenTable opens a saved table. It returns nil and no error if the file is not a table. A file whose name ends in
// .kgrams is always taken for a table, so that one with a damaged header is never read as text.
func OpenTable(file File) (*Table, error) {
	f := file.file
	hasMagic, err := f.StartsWith("\x89kgrams\n")
	if !strings.HasSuffix(f.Name, ".kgrams") && !hasMagic {
		return nil, file.unlessFound(err)
	}
	switch {
	case f.Fault != nil:
		return nil, f.Blame(f.Fault)
	case f.Size() < 0:
		return nil, fmt.Errorf("%s: a table is read in parts, so it must be a file and not a pipe", f.Name)
	case f.Name == "-":
		return describe(dup.SavedTable{Name: f.Name, Data: os.Stdin, Size: f.Size()}, func() {})
	}
	opened, err := os.Open(f.Name)
	if err != nil {
		return nil, f.Blame(err)
	}
	return describe(dup.SavedTable{Name: f.Name, Data: opened, Size: f.Size()}, func() { _ = opened.Close() }) // it is only read
}

// unlessFound returns the error of a file that was named. One that was found in a directory
// and cannot be read is left to [OpenFiles], which skips it with a note.
func (f File) unlessFound(err error) error {
	if f.file.Root != "" {
		return nil
	}
	return err
}

func describe(saved dup.SavedTable, release func()) (*Table, error) {
	d, err := gram.Saved(saved).Describe()
	if err != nil {
		release()
		return nil, err
	}
	preparation := PreparationOf(dup.TableSettings{Unit: d.Unit, BothStrands: d.BothStrands, Label: d.Label})
	return &Table{saved, d.K, d.MinCount, preparation, d.Blank, release}, nil
}

// Strands say whether the k-mers in a list of DNA were counted on one strand or on both.
type Strands uint8

// The choices of strands. AsCounted means both strands, unless the list has counts, and has k-mers that no counter
// would print for both strands.
const (
	AsCounted Strands = iota
	BothStrands
	ForwardOnly
)

// ListOptions say how a list of grams is read.
type ListOptions struct {
	// Options give the unit, which is DNA by default, and say how the grams were prepared before they were listed.
	// Strands takes the place of Options.BothStrands.
	Options
	// K is the length that the grams must have. The default is any.
	K       int
	Strands Strands
	// Counting limits the work of turning the list into a table, which is kept in a temporary file.
	Counting dup.Options
}

// OpenList reads a list of grams, one to a line and with or without counts, as KMC, Jellyfish, meryl and reprise
// print them. It returns nil and no error if the file is not such a list. The whole file can then still be read,
// even if it is a pipe.
func OpenList(ctx context.Context, file File, options ListOptions) (*Table, error) {
	config, err := options.config()
	if err != nil || options.Format == FASTQ || options.Field != "" || options.PerLine && options.Unit.isSequence() || file.file.Fault != nil {
		return nil, err
	}
	head, err := input.Preview(ctx, file.file, config)
	if err != nil {
		return nil, file.unlessFound(err)
	}
	unit := options.Unit.Symbol()
	list, isList := gramlist.Recognize(head, len(head) < sequence.HeadBytes, unit, options.Unit != Detected, options.K)
	switch {
	case !isList || options.Format == FASTA && !list.Certain || options.Format == Text && list.Unit == stream.DNA && options.Unit == Detected:
		return nil, nil
	case options.K != 0 && options.K != list.K:
		return nil, file.file.Blame(fault.OtherK.Errorf("this is a list of grams of %d, but K is %d", list.K, options.K))
	}
	bothStrands := list.Unit == stream.DNA && (options.Strands == BothStrands || options.Strands == AsCounted && !list.Stranded)
	strands := ""
	if list.Unit == stream.DNA {
		strands = map[bool]string{false: ", on one strand", true: ", on both strands"}[bothStrands]
	}
	config.Warn(fault.GramList.Notef("%s: read as a list of grams of %d%s", file.Name, list.K, strands))
	return options.count(ctx, file, list, bothStrands)
}

func (o ListOptions) count(ctx context.Context, file File, list gramlist.List, bothStrands bool) (*Table, error) {
	label, asText := o.Label(), o.Options
	asText.Preparation, asText.Format, asText.Keep, asText.Records = Preparation{}, Text, NoPlaces, false
	asText.SequencesOnly, asText.IgnoreGaps = false, false
	in, err := OpenFiles(ctx, asText, file)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	env, err := engine.For(o.Counting.Threads, o.Counting.Memory, o.Counting.TempDir, o.Counting.Progress, o.Counting.Trace)
	if err != nil {
		return nil, err
	}
	var readErr error // which names the file already
	lines := stream.Source{Unit: stream.Lines, Pieces: func(yield func(stream.Piece, error) bool) {
		in.Source(ctx).Pieces(func(piece dup.Piece, err error) bool {
			readErr = err
			return yield(piece, err)
		})
	}}
	table, err := list.Count(ctx, env, lines, bothStrands)
	if err != nil {
		return nil, cmp.Or(readErr, file.file.Blame(err))
	}
	defer table.Close()
	saved := tempfile.New(o.Counting.TempDir)
	out := bufio.NewWriterSize(saved, 256<<10)
	if err := cmp.Or(table.Save(ctx, out, 1, label), out.Flush()); err != nil {
		saved.Close()
		return nil, err
	}
	return describe(dup.SavedTable{Name: file.Name, Data: saved, Size: saved.Size()}, saved.Close)
}
