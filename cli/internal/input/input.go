// Package input turns files into the records that dup reads, and dup's positions
// back into places in the files. A file is opened, decompressed, decoded, and then
// parsed if it holds sequences or tokenized if it holds text.
package input

import (
	"context"
	"errors"
	"fmt"
	"os"
	"regexp"

	"golang.org/x/text/encoding"

	"github.com/reprise/reprise/cli/internal/usage"
	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/parallel"
)

// A Format is what a file holds.
type Format string

// The formats. Auto finds out from the content.
const (
	Auto  Format = "auto"
	Text  Format = "text"
	FASTA Format = "fasta"
	FASTQ Format = "fastq"

	empty Format = "empty"
)

// An Alphabet is what a sequence is written in. The zero value finds out from the content.
type Alphabet string

// The alphabets.
const (
	DNA     Alphabet = "dna"
	Protein Alphabet = "protein"
)

// Tokens say how text becomes symbols.
type Tokens struct {
	Unit       dup.Unit
	IgnoreCase bool
	PerLine    bool
	Masks      []string
	Regexps    []*regexp.Regexp
}

// Masked reports whether anything is replaced by a placeholder.
func (t Tokens) Masked() bool { return len(t.Masks)+len(t.Regexps) > 0 }

// Keep says for which part of the input places can be asked for.
type Keep uint8

// The choices of what to keep: nothing, the names of records, places since the last
// Forget, or all places.
const (
	KeepNothing Keep = iota
	KeepNames
	KeepRecent
	KeepAll
)

// Config is a checked description of the input.
type Config struct {
	Files       []File
	Format      Format
	Alphabet    Alphabet
	BothStrands bool
	Encoding    encoding.Encoding // nil finds out from the content
	Tokens
	// TextFlag names a given flag that makes no sense for FASTA or FASTQ.
	TextFlag string

	Keep    Keep
	Threads int
	Memory  int64 // for buffers and what is kept
	TempDir string

	Warn, Trace func(message string)
	Progress    func(phase string, done, total int64)
}

// An Input is files that are read once, in order.
type Input struct {
	Config
	// Alphabet is empty for text.
	Alphabet Alphabet
	// Format is that of the first file that is not empty.
	Format Format

	model      string    // that file's name
	opened     []*stream // up to and including it
	tokenizer  *tokenizer
	blockBytes int
	budget     *memory.Budget
	origins    *origins
	totalSize  int64 // of the files as stored, or zero if unknown
	doneSize   int64

	// What was last loaded to find places.
	tracers   []tracer
	names     []string
	firstName int64
}

// Open looks at the first file that is not empty to learn what the input is.
func Open(config Config) (*Input, error) {
	in := &Input{Config: config, Format: empty, budget: memory.NewBudget(config.Memory)}
	in.Threads = max(1, min(in.Threads, int(in.Memory>>20)))
	in.blockBytes = min(int(in.Memory)/4/blockCost/parallel.Depth(in.Threads), 256<<10)
	in.tokenizer, in.origins = newTokenizer(config.Tokens), newOrigins(in)
	for _, file := range config.Files {
		if in.totalSize += file.size(); file.size() < 0 {
			in.totalSize = 0
			break
		}
	}
	if in.totalSize > 0 { // on a small input, touching large buffers costs more than they save
		in.blockBytes = min(in.blockBytes, max(int(in.totalSize/64), 32<<10))
	}
	if in.Alphabet = config.Alphabet; config.BothStrands {
		in.Alphabet = DNA
	}
	for len(in.opened) < len(config.Files) && in.Format == empty {
		s, err := in.open(len(in.opened))
		if err != nil {
			in.Close()
			return nil, err
		}
		in.opened = append(in.opened, s)
	}
	return in, nil
}

// Close releases files and memory.
func (in *Input) Close() {
	for _, s := range in.opened {
		s.close()
	}
	in.origins.close()
}

// IsSequence reports whether the input is DNA or protein.
func (in *Input) IsSequence() bool { return in.Alphabet != "" }

// IsEmpty reports whether no file holds anything, so that any flag suits it.
func (in *Input) IsEmpty() bool { return in.Format == empty }

// SymbolUnit returns the unit of the records.
func (in *Input) SymbolUnit() dup.Unit {
	switch in.Alphabet {
	case DNA:
		return dup.DNA
	case Protein:
		return dup.Protein
	default:
		return in.Unit
	}
}

// open opens a file and checks that it is of the same kind as the earlier ones.
func (in *Input) open(number int) (*stream, error) {
	s, err := openStream(in.Files[number], &in.Config)
	if err == nil {
		if err = in.admit(s); err != nil {
			s.close()
		}
	}
	if err != nil {
		return nil, fileError(in.Files[number], err)
	}
	in.Trace(fmt.Sprintf("%s: %s", s.Name, s.describe()))
	return s, nil
}

func (in *Input) admit(s *stream) error {
	if s.format == empty {
		s.close() // any number of empty files may precede the first other one
		return nil
	}
	forced := in.Config.Alphabet
	if in.BothStrands {
		forced = DNA
	}
	switch {
	case in.Format != empty && (s.format != Text || forced != "") != in.IsSequence():
		return fmt.Errorf("this is %s but %s is %s; text and sequence files cannot be read in one run (--input text reads all as text)", s.format, in.model, in.Format)
	case s.format != Text && in.TextFlag != "":
		return usage.Errorf("this is %s, but %s is for text; drop it, or add --input text to read the file as text", s.format, in.TextFlag)
	case s.format == Text && forced == DNA && !s.residues.bareDNA():
		return usage.Errorf("this is not DNA, so it cannot be read with --alphabet dna or --both-strands")
	case in.BothStrands && in.Config.Alphabet == "" && s.residues.alphabet() != DNA:
		return usage.Errorf("this is protein, but --both-strands is for DNA (--alphabet dna overrides the guess)")
	}
	alphabet := forced
	if s.format != Text && forced == "" {
		if alphabet = s.residues.alphabet(); in.Format != empty && s.residues.unsure() {
			alphabet = in.Alphabet
		}
	}
	if in.Format == empty {
		in.Format, in.Alphabet, in.model = s.format, alphabet, s.Name
	}
	if alphabet != in.Alphabet {
		return fmt.Errorf("this looks like %s but %s looks like %s; run them apart, or set --alphabet", alphabet, in.model, in.Alphabet)
	}
	s.alphabet = alphabet
	return nil
}

// fileError puts the file's name before an error, once.
func fileError(file File, err error) error {
	if pathErr, ok := errors.AsType[*os.PathError](err); ok && pathErr.Path == file.Name {
		err = pathErr.Err
	}
	return fmt.Errorf("%s: %w", file.Name, err)
}

// Source returns the records. It can be read once.
func (in *Input) Source(ctx context.Context) dup.Source {
	source := dup.Source{Unit: in.SymbolUnit(), Pieces: func(yield func(dup.Piece, error) bool) {
		err := in.read(ctx, func(piece dup.Piece) error {
			if !yield(piece, nil) {
				return errStopped
			}
			return nil
		})
		if err != nil && !errors.Is(err, errStopped) {
			yield(dup.Piece{}, err)
		}
	}}
	if source.SizeHint = in.totalSize; in.Format == FASTQ {
		source.SizeHint /= 2
	}
	return source
}

var errStopped = errors.New("the reader stopped")

// A consumer takes the blocks of all files in order and emits their records.
type consumer interface {
	consume(b *block) error
}

// read overlaps reading and decompressing, tokenizing, and parsing.
func (in *Input) read(ctx context.Context, emit func(dup.Piece) error) error {
	cutter := &blockCutter{in: in}
	defer cutter.close()
	var sink consumer = &textRecords{in: in, emit: emit}
	prepare := func(_ int, b *block) error { in.prepareText(b); return nil }
	if in.IsSequence() {
		sink, prepare = &sequenceParser{in: in, emit: emit}, nil
	}
	return parallel.Pipeline[block]{
		Threads: in.Threads,
		Fill:    cutter.fill,
		Work:    prepare,
		Finish: func(b *block) error {
			if b.first {
				in.origins.beginFile()
			}
			err := sink.consume(b)
			if err != nil && !errors.Is(err, errStopped) {
				return fileError(b.stream.File, err)
			}
			return err
		},
	}.Run(ctx)
}
