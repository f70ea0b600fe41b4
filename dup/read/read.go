// Package read turns files into the records that package dup searches, and dup's offsets back
// into places in those files.
//
// Start with [Open], or with [OpenFiles] and [FromReader]. Compression, encoding, FASTA and FASTQ
// are recognized by content. Pass [Input.Source] to a query of dup, and its occurrences to
// [Input.Places]. Packages shapes and dedup take an Input that has not been read. [Strings] is the
// short way from texts in memory to a Source.
//
// Nothing is printed. What goes wrong with an input is an [*Error] if a setting may help, and
// what is only worth knowing goes to [Options.Note].
package read

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/internal/input"
	"github.com/reprise/reprise/dup/internal/mask"
	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/internal/memory"
)

// An Input is a list of files that are read once, in order. It must be closed. Places and Record may be called from
// one goroutine while another ranges over the Source. No other calls may run at the same time.
type Input input.Handle

func (in *Input) inner() *input.Input { return input.Of((*input.Handle)(in)) }

// Open finds all files behind the paths, as [Find] does, and opens them with [OpenFiles].
func Open(ctx context.Context, options Options, paths ...string) (*Input, error) {
	found, err := Find(Selection{Note: options.Note}, paths...)
	if err != nil {
		return nil, err
	}
	return OpenFiles(ctx, options, found...)
}

// OpenFiles returns an Input of the files. It looks at the first file that is not empty to learn what kind of input
// they are. If a file that was found in a directory is of another kind, it is left out with a note. Reading fails
// once ctx has ended.
func OpenFiles(ctx context.Context, options Options, files ...File) (*Input, error) {
	config, err := options.config()
	if err != nil {
		return nil, err
	}
	for _, file := range files {
		if file.file.IsZero() {
			return nil, errors.New("read: a File must come from Find, FromReader or FromText")
		}
		file.file.Name, file.file.Aside, file.file.Operand = file.Name, file.Aside, file.Group
		config.Files = append(config.Files, file.file)
	}
	in, err := input.Open(ctx, config)
	if err != nil {
		return nil, err
	}
	return (*Input)(input.NewHandle(in)), nil
}

// Close releases files, memory and disk.
func (in *Input) Close() { in.inner().Close() }

// Source returns the records, which can be ranged over once. A record is a sequence, a file of text, or a line or
// field of such a file. The Source carries the [Preparation], so a query needs no option for the strands, and a
// table that is saved from it says how the text was folded and masked.
func (in *Input) Source(ctx context.Context) dup.Source { return in.labelled(in.inner().Source(ctx)) }

func (in *Input) labelled(source dup.Source) dup.Source {
	preparation := in.Preparation()
	source.Label = preparation.Label()
	origin := stream.OriginOf(source)
	if !in.inner().IsEmpty() {
		origin.Admits = preparation.admits
	}
	return stream.WithOrigin(source, origin)
}

// Strings returns a Source in which each text is a record and a file of its own, prepared as the command line
// prepares a file. In [dup.Words], for example, any white space or punctuation separates two words. The texts are
// never taken for FASTA or FASTQ, and their places are not kept.
//
// A pattern must be prepared as the records are. To search words or masked text, open [FromText] files instead, and
// use [Input.Prepare].
func Strings(ctx context.Context, preparation Preparation, texts ...string) (dup.Source, error) {
	files := make([]File, len(texts))
	for i, text := range texts {
		files[i] = FromText(fmt.Sprintf("text %d", i+1), text)
	}
	// An input of texts in memory holds nothing that would have to be closed.
	in, err := OpenFiles(ctx, Options{Preparation: preparation, Format: Text, Keep: NoPlaces}, files...)
	if err != nil {
		return dup.Source{}, err
	}
	return in.Source(ctx), nil
}

// Files returns the files that are read. [dup.Piece.File] is an index into them.
func (in *Input) Files() []File { return wrapFiles(in.inner().Files) }

// Format returns the format of the first file that is not empty, or Auto if all files are empty.
func (in *Input) Format() Format {
	return Format(max(slices.Index(formats[:], in.inner().Format), 0))
}

// Preparation returns how the input becomes symbols. Its Unit is never [Detected].
func (in *Input) Preparation() Preparation {
	kind, plan := in.inner().Kind, in.inner().Plan()
	if kind.IsSequence() {
		return Preparation{Unit: As(kind.UnitUnder(plan)), BothStrands: kind.BothStrands}
	}
	p := Preparation{
		Unit: As(plan.Unit), IgnoreCase: plan.IgnoreCase, Normalize: plan.Normalize, PerLine: plan.PerLine,
		Masks: masksNamed(plan.Masks), Patterns: plan.Regexps,
	}
	if p.Masks != 0 {
		p.MaskVersion = cmp.Or(plan.MaskVersion, mask.Version)
	}
	return p
}

// Remarks are facts about the input that matter to some queries only. Each string names the first file or record of
// which the fact holds, and is empty if there was none.
type Remarks struct {
	// Decomposed names a file with accents that [Preparation.Normalize] would compose.
	Decomposed string
	// Gapped names a file with gaps that [Options.IgnoreGaps] would read past.
	Gapped string
	// SharedName is a name that several sequences have.
	SharedName string
	// Unspaced is set if much of the text puts no spaces between its words.
	Unspaced bool
	// NamedAny is set once the name of a record with a Field has been asked for. If it stays false,
	// [Options.IDField] has had no effect.
	NamedAny bool
}

// Remarks returns what has been noticed about the input so far. That is complete once the Source has ended.
func (in *Input) Remarks() Remarks {
	records := in.inner().Records()
	if records == nil {
		return Remarks{}
	}
	found := records.Remarks()
	return Remarks{found.Decomposed, found.Gapped, found.SharedName, found.Unspaced(), records.NamedAny()}
}

// A Pattern is something to search for, as a file has it.
type Pattern struct {
	Text []byte
	// Name is empty unless a FASTA header or a table's column gives one.
	Name string
	// File and Line say where the pattern was read. Line is zero in a FASTA file.
	File string
	Line int
}

// Patterns reads a file of patterns for a search in the given unit. The file holds FASTA records, or one pattern on
// each line. For DNA and protein it may also be a table of names and sequences. Of the options, only the Encoding,
// the limits and Note apply.
func Patterns(ctx context.Context, options Options, unit dup.Unit, file File) ([]Pattern, error) {
	config, err := options.config()
	if err != nil {
		return nil, err
	}
	forSearch := memory.Patterns.Of(config.Memory)
	found, err := input.ReadPatterns(ctx, file.file, config, unit, forSearch)
	if refusal, ok := errors.AsType[*memory.LimitError](err); ok && refusal.Budget != memory.ForReading {
		*refusal = refusal.ScaledTo(config.Memory)
		refusal.Budget = memory.ForReading
	}
	patterns := make([]Pattern, len(found))
	for i, pattern := range found {
		patterns[i] = Pattern(pattern)
	}
	return patterns, err
}

// Prepare returns the patterns folded, masked and split into words as the input is, so that a [dup.Search] of the
// Source finds them.
func (in *Input) Prepare(patterns ...[]byte) [][]byte { return in.inner().Symbols(patterns) }
