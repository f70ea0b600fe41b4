// Package input turns files into the records that dup reads, and dup's positions back into places
// in the files. A file is opened, decompressed, decoded, and then parsed if it holds sequences or
// tokenized if it holds text.
//
// [Open] only looks at the start of the files, to learn their [Kind]. [Input.Read] then takes the
// one [Plan] of the reading, and returns the [Records], with their places and their originals.
package input

import (
	"cmp"
	"context"
	"fmt"
	"sync/atomic"

	"golang.org/x/text/encoding"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/internal/fault"
	"github.com/reprise/reprise/dup/internal/input/files"
	"github.com/reprise/reprise/dup/internal/input/sequence"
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
	// OnlyText refuses FASTA and FASTQ, and OnlySequences refuses text.
	OnlyText, OnlySequences bool
	IgnoreGaps              bool
	// TrustGuess takes doubtful sequences for DNA without a word.
	TrustGuess bool
	// SplitsLines makes each line a record if the files turn out to be neither FASTA nor FASTQ.
	SplitsLines bool

	// Plan holds unless [Input.Read] is given another.
	Plan
	Limits

	Warn     func(fault.Note)
	Trace    func(message string)
	Progress func(phase string, done, total int64)
}

// Limits are what a reading may use.
type Limits struct {
	Threads int
	Memory  int64 // for buffers and what is kept
	TempDir string
}

// A Kind is what the files turned out to be.
type Kind struct {
	// Files are those that are read, in order.
	Files []files.File
	// Format is that of the first file that is not empty.
	Format sequence.Format
	// Alphabet is empty for text.
	Alphabet    sequence.Alphabet
	BothStrands bool
}

// IsSequence reports whether the input is DNA or protein.
func (k Kind) IsSequence() bool { return k.Alphabet != "" }

// IsEmpty reports whether no file holds anything, so that any flag suits it.
func (k Kind) IsEmpty() bool { return k.Format == sequence.Empty }

// HasHeaders reports whether the input is FASTA or FASTQ.
func (k Kind) HasHeaders() bool { return k.Format == sequence.FASTA || k.Format == sequence.FASTQ }

// UnitUnder returns the unit that the records have under a plan.
func (k Kind) UnitUnder(plan Plan) dup.Unit {
	switch k.Alphabet {
	case sequence.DNA:
		return dup.DNA
	case sequence.Protein:
		return dup.Protein
	default:
		return plan.Unit
	}
}

// An Input is files that are read once, in order.
type Input struct {
	Kind
	config Config

	model      string        // the name of the first file that is not empty
	opened     []*fileStream // up to and including it
	opener     *opener
	blockBytes int
	totalSize  int64              // of the files as stored, or zero if unknown
	stop       context.CancelFunc // ends a read that waits for a pipe
	isClosed   bool
	// records are set once, perhaps by the goroutine that reads while another asks for places.
	records atomic.Pointer[Records]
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
	return openSurveyed(ctx, config)
}

func openSurveyed(ctx context.Context, config Config) (*Input, error) {
	config.Threads = max(1, min(config.Threads, int(config.Memory>>20)))
	in := &Input{config: config}
	in.Kind = Kind{
		Files: config.Files, Format: sequence.Empty, Alphabet: config.forcedAlphabet(), BothStrands: config.BothStrands,
	}
	in.blockBytes = min(int(memory.Blocks.Of(config.Memory))/blockCost/parallel.Depth(config.Threads), 256<<10)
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
	ctx, in.stop = context.WithCancel(ctx)
	in.opener = newOpener(ctx, config)
	for len(in.opened) < len(config.Files) && in.Format == sequence.Empty {
		s, err := in.openNext()
		if err != nil {
			in.Close()
			return nil, err
		}
		in.opened = append(in.opened, s)
	}
	if len(in.Files) == 1 && len(in.opened[0].head()) < sequence.HeadBytes {
		in.config.Threads, in.blockBytes = 1, min(in.blockBytes, len(in.opened[0].head())+1)
	}
	if config.SplitsLines {
		in.config.Plan = in.SplitLines(config.Plan)
	}
	return in, nil
}

// Close releases files, memory and disk.
func (in *Input) Close() {
	in.isClosed = true
	in.stop()
	in.opener.close()
	for _, s := range in.opened {
		s.close()
	}
	if records := in.Records(); records != nil {
		records.close()
	}
}

// Head returns the start of the first file that is not empty, before any is read.
func (in *Input) Head() []byte {
	if in.IsEmpty() {
		return nil
	}
	return in.opened[len(in.opened)-1].head()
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
	in.config.Trace(fmt.Sprintf("%s: %s", s.Name, s.describe()))
	return s, nil
}

func (in *Input) admit(s *fileStream) error {
	if s.Format == sequence.Empty {
		s.close() // any number of empty files may precede the first other one
		return nil
	}
	forced := in.config.forcedAlphabet()
	switch {
	case in.Format != sequence.Empty && (s.Format != sequence.Text || forced != "") != in.IsSequence():
		return fault.MixedKinds.Errorf("this is %s but %s is %s; text and sequence files cannot be read in one run", s.Format, in.model, in.Format)
	case s.Format != sequence.Text && in.config.OnlyText:
		return fault.NotText.Errorf("this is %s", s.Format)
	case s.Format == sequence.Text && forced == "" && in.config.OnlySequences:
		return fault.NotSequences.Errorf("the input is text")
	case s.Format == sequence.Text && forced == sequence.DNA && !s.Residues.BareDNA():
		return fault.NotDNA.Errorf("this is not DNA")
	case in.BothStrands && in.config.Alphabet == "" && s.Residues.Alphabet() != sequence.DNA:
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
	case s.Format != sequence.FASTA || in.config.TrustGuess:
	case doubt == sequence.GraveDoubt:
		return "", fault.UnclearAlphabet.Errorf("this may be protein, or DNA with many ambiguity codes")
	case doubt == sequence.SomeDoubt:
		in.config.Warn(fault.AssumedDNA.Notef("%s: read as DNA, in which ambiguity codes match nothing", s.Name))
	}
	return s.Residues.Alphabet(), nil
}

// A Handle is what the public packages share of an Input. It shows their users nothing.
type Handle struct{ in *Input }

// NewHandle wraps an Input.
func NewHandle(in *Input) *Handle { return &Handle{in} }

// Of unwraps an Input.
func Of(h *Handle) *Input { return h.in }
