// Package input turns files into the records that dup reads, and dup's positions
// back into places in the files. A file is opened, decompressed, decoded, and then
// parsed if it holds sequences or tokenized if it holds text.
package input

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"golang.org/x/text/encoding"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/internal/fault"
	"github.com/reprise/reprise/dup/internal/input/files"
	"github.com/reprise/reprise/dup/internal/input/places"
	"github.com/reprise/reprise/dup/internal/input/sequence"
	"github.com/reprise/reprise/dup/internal/input/tokenize"
	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/parallel"
)

// Config is a checked description of the input.
type Config struct {
	Files       []files.File
	Format      sequence.Format
	Alphabet    sequence.Alphabet
	BothStrands bool
	Encoding    encoding.Encoding // nil finds out from the content
	tokenize.Options
	// OnlyText refuses FASTA and FASTQ, and OnlySequences refuses text.
	OnlyText, OnlySequences bool
	IgnoreGaps              bool
	// TrustGuess takes doubtful sequences for DNA without a word.
	TrustGuess bool

	Keep    places.Keep
	Threads int
	Memory  int64 // for buffers and what is kept
	TempDir string

	Warn     func(fault.Note)
	Trace    func(message string)
	Progress func(phase string, done, total int64)
}

// An Input is files that are read once, in order.
type Input struct {
	Config
	*places.Store
	// Alphabet is empty for text.
	Alphabet sequence.Alphabet
	// Format is that of the first file that is not empty.
	Format sequence.Format

	model      string        // that file's name
	opened     []*fileStream // up to and including it
	opener     *opener
	tokenizer  *tokenize.Tokenizer
	blockBytes int
	budget     *memory.Budget
	totalSize  int64 // of the files as stored, or zero if unknown
	doneSize   int64
	rereading  bool
	used       bool               // set once the files are being read
	stop       context.CancelFunc // ends a read that waits for a pipe
	queue      *queuer
	blocks     *sequenceBlocks
	// Copying is set if records without a value stay in a copy, and so are not skipped.
	Copying bool
	// Lacks is set while the record is emitted of a line that has no such Field.
	Lacks bool
	// Partial is set if these files are only some of the input, so that they need not have the Field.
	Partial bool
	// Remarks, and the Origins of the files, are complete once all is read.
	Remarks Remarks
	Origins []Origin
}

func (c *Config) forcedAlphabet() sequence.Alphabet {
	if c.BothStrands {
		return sequence.DNA
	}
	return c.Alphabet
}

// Open looks at the first file that is not empty to learn what the input is.
func Open(ctx context.Context, config Config) (*Input, error) {
	if err := cmp.Or(ctx.Err(), config.survey(ctx)); err != nil {
		return nil, err
	}
	in := &Input{Config: config, Format: sequence.Empty, budget: memory.NewBudget(config.Memory)}
	in.Threads = max(1, min(in.Threads, int(in.Memory>>20)))
	in.blockBytes = min(int(in.Memory)/4/blockCost/parallel.Depth(in.Threads), 256<<10)
	in.tokenizer = tokenize.New(config.Options)
	for _, file := range config.Files {
		in.totalSize += file.Size()
		if file.Size() < 0 {
			in.totalSize = 0
			break
		}
	}
	if in.totalSize > 0 { // on a small input, touching large buffers costs more than they save
		in.blockBytes = min(in.blockBytes, max(int(in.totalSize/64), 32<<10))
	}
	in.Alphabet = config.forcedAlphabet()
	ctx, in.stop = context.WithCancel(ctx)
	in.opener = newOpener(ctx, in.Config)
	for len(in.opened) < len(config.Files) && in.Format == sequence.Empty {
		s, err := in.openNext()
		if err != nil {
			in.closeFiles()
			return nil, err
		}
		in.opened = append(in.opened, s)
	}
	if len(in.Files) == 1 && len(in.opened[0].head()) < sequence.HeadBytes {
		in.Threads, in.blockBytes = 1, min(in.blockBytes, len(in.opened[0].head())+1)
	}
	in.newStore()
	return in, nil
}

func (in *Input) newStore() {
	kept := places.Config{Files: in.Files, Keep: in.Keep, Threads: in.Threads, Memory: in.Memory, TempDir: in.TempDir}
	if !in.IsSequence() {
		kept.Tokenizer = in.tokenizer
	}
	in.Store = places.NewStore(kept)
}

// KeepNoPlaces is for an input that is not read yet.
func (in *Input) KeepNoPlaces() {
	in.Keep = places.KeepNothing
	in.newStore()
}

// Close releases files and memory.
func (in *Input) Close() {
	in.closeFiles()
	in.Store.Close()
	if in.queue != nil {
		in.queue.Close()
	}
	if in.blocks != nil {
		in.blocks.Close()
	}
}

func (in *Input) closeFiles() {
	in.used = true
	in.stop()
	in.opener.close()
	for _, s := range in.opened {
		s.close()
	}
}

// IsSequence reports whether the input is DNA or protein.
func (in *Input) IsSequence() bool { return in.Alphabet != "" }

// IsEmpty reports whether no file holds anything, so that any flag suits it.
func (in *Input) IsEmpty() bool { return in.Format == sequence.Empty }

// SymbolUnit returns the unit of the records.
func (in *Input) SymbolUnit() dup.Unit {
	switch in.Alphabet {
	case sequence.DNA:
		return dup.DNA
	case sequence.Protein:
		return dup.Protein
	default:
		return in.Unit
	}
}

// openNext opens a file and checks that it is of the same kind as the earlier ones.
func (in *Input) openNext() (*fileStream, error) {
	s, err := in.opener.next()
	if err != nil {
		return nil, err
	}
	if err := in.admit(s); err != nil {
		s.close()
		return nil, s.Blame(err)
	}
	in.Trace(fmt.Sprintf("%s: %s", s.Name, s.describe()))
	return s, nil
}

func (in *Input) admit(s *fileStream) error {
	if s.Format == sequence.Empty {
		s.close() // any number of empty files may precede the first other one
		return nil
	}
	forced := in.forcedAlphabet()
	switch {
	case in.Format != sequence.Empty && (s.Format != sequence.Text || forced != "") != in.IsSequence():
		return fault.MixedKinds.Errorf("this is %s but %s is %s; text and sequence files cannot be read in one run", s.Format, in.model, in.Format)
	case s.Format != sequence.Text && in.OnlyText:
		return fault.NotText.Errorf("this is %s", s.Format)
	case s.Format == sequence.Text && forced == "" && in.OnlySequences:
		return fault.NotSequences.Errorf("the input is text")
	case s.Format == sequence.Text && forced == sequence.DNA && !s.Residues.BareDNA():
		return fault.NotDNA.Errorf("this is not DNA")
	case in.BothStrands && in.Config.Alphabet == "" && s.Residues.Alphabet() != sequence.DNA:
		return fault.NotStranded.Errorf("this is protein")
	}
	alphabet := forced
	if s.Format != sequence.Text && forced == "" {
		guessed, err := in.guessAlphabet(s)
		if err != nil {
			return err
		}
		alphabet = guessed
	}
	if in.Format == sequence.Empty {
		in.Format, in.Alphabet, in.model = s.Format, alphabet, s.Name
	}
	if alphabet != in.Alphabet {
		return fault.MixedAlphabets.Errorf("this looks like %s but %s looks like %s", alphabet, in.model, in.Alphabet)
	}
	s.alphabet = alphabet
	return nil
}

func (in *Input) guessAlphabet(s *fileStream) (sequence.Alphabet, error) {
	doubt := s.Residues.Doubt()
	switch {
	case in.Format != sequence.Empty && (s.Residues.Unsure() || doubt != sequence.NoDoubt && in.Alphabet == sequence.Protein):
		return in.Alphabet, nil
	case s.Format != sequence.FASTA || in.TrustGuess:
	case doubt == sequence.GraveDoubt:
		return "", fault.UnclearAlphabet.Errorf("this may be protein, or DNA with many ambiguity codes")
	case doubt == sequence.SomeDoubt:
		in.Warn(fault.AssumedDNA.Notef("%s: read as DNA, in which ambiguity codes match nothing", s.Name))
	}
	return s.Residues.Alphabet(), nil
}

// Source returns the records. It can be read once.
func (in *Input) Source(ctx context.Context) dup.Source {
	read := in.read
	if in.rereading {
		read = in.reread
	}
	source := SourceOf(in.SymbolUnit(), func(emit func(dup.Piece) error) error { return read(ctx, emit) })
	source.SizeHint = in.totalSize
	if in.Format == sequence.FASTQ {
		source.SizeHint /= 2
	}
	return source
}

// SourceOf turns a function that emits pieces into a Source.
func SourceOf(unit dup.Unit, read func(emit func(dup.Piece) error) error) dup.Source {
	return dup.Source{Unit: unit, Pieces: func(yield func(dup.Piece, error) bool) {
		err := read(func(piece dup.Piece) error {
			if !yield(piece, nil) {
				return errStopped
			}
			return nil
		})
		if err != nil && !errors.Is(err, errStopped) {
			yield(dup.Piece{}, err)
		}
	}}
}

func (in *Input) begin(b *block) {
	if b.last && b.unclosed {
		in.Warn(fault.Other.Notef("%s: the empty block that ends a BGZF file is missing, so the file may be truncated", b.stream.Name))
	}
	if b.first {
		in.BeginFile()
		in.Origins = append(in.Origins, b.stream.origin)
	}
}

var errStopped = errors.New("the reader stopped")

// A consumer takes the blocks of all files in order and emits their records.
type consumer interface {
	consume(b *block) error
}

// read overlaps reading and decompressing, tokenizing, and parsing.
func (in *Input) read(ctx context.Context, emit func(dup.Piece) error) error {
	cutter, err := in.startReading(ctx)
	if err != nil {
		return err
	}
	defer cutter.end()
	var sink consumer = &textRecords{in: in, emit: emit}
	prepare := func(_ int, b *block) error { in.prepareText(b); return nil }
	if in.IsSequence() {
		sink, prepare = in.newSequenceRecords(emit), nil
	}
	err = parallel.Pipeline[block]{
		Threads: in.Threads,
		Fill:    cutter.fill,
		Work:    prepare,
		Empty:   func(b *block) { cutter.release(b); *b = block{} },
		Finish: func(b *block) error {
			in.begin(b)
			err := sink.consume(b)
			if err != nil && !errors.Is(err, errStopped) {
				return b.stream.File.Blame(err)
			}
			return err
		},
	}.Run(ctx)
	return in.conclude(ctx, err)
}

// conclude ends a reading.
func (in *Input) conclude(ctx context.Context, err error) error {
	if err != nil {
		return cmp.Or(ctx.Err(), err)
	}
	return in.concludeFields()
}

// A Handle is what the public packages share of an Input. It shows their users nothing.
type Handle struct{ in *Input }

// NewHandle wraps an Input.
func NewHandle(in *Input) *Handle { return &Handle{in} }

// Of unwraps an Input.
func Of(h *Handle) *Input { return h.in }
