package read

import (
	"cmp"
	"errors"
	"fmt"
	"runtime"
	"slices"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/internal/input"
	"github.com/reprise/reprise/dup/internal/input/charset"
	"github.com/reprise/reprise/dup/internal/input/places"
	"github.com/reprise/reprise/dup/internal/input/sequence"
	"github.com/reprise/reprise/dup/internal/input/tokenize"
	"github.com/reprise/reprise/dup/internal/mask"
	"github.com/reprise/reprise/internal/memory"
)

// A Format is what a file holds.
type Format uint8

// The formats. Auto finds out from the content.
const (
	Auto Format = iota
	Text
	FASTA
	FASTQ
)

var formats = [...]sequence.Format{sequence.Auto, sequence.Text, sequence.FASTA, sequence.FASTQ}

// Keep says which places can be asked for. Keeping less saves time and disk.
type Keep uint8

// The choices of places to keep.
const (
	AllPlaces Keep = iota
	// RecentPlaces keeps the places that [Input.Forget] has not let go of.
	RecentPlaces
	// RecordNames keeps only what [Input.Record] needs.
	RecordNames
	NoPlaces
)

// Options say how files are read. The zero value detects the format and encoding, and reads text as characters.
type Options struct {
	Preparation
	Format Format
	// Encoding names the input's encoding, such as latin1. Without it, UTF-8, UTF-16 and UTF-32 are recognized.
	Encoding string
	// Field reads only one value of each JSON or logfmt record. In the name, a.b is the key b inside a, a.0 is the
	// first entry of the array a, and a.* is all of its entries. In CSV and TSV, Field names a column. Use [Fields]
	// to name several.
	Field string
	// IDField names each record by that field or column, in place of its line's number. It needs a Field.
	IDField string
	// Records makes each line of text a record, as PerLine does, but leaves FASTA and FASTQ as they are.
	Records bool
	// PreferWords reads text as words if the Unit is to be detected, and leaves sequences as they are.
	PreferWords bool
	// Verdicts keeps the masks from hiding whether something went well. For example, the class of an HTTP status
	// stays.
	Verdicts bool
	// SequencesOnly refuses text. IgnoreGaps refuses text too, and reads past the gaps of an alignment.
	SequencesOnly, IgnoreGaps bool
	Keep                      Keep

	// Threads limits the workers. The default is GOMAXPROCS.
	Threads int
	// Memory limits the buffers and the places that are kept, in bytes. Places that do not fit go to TempDir. The
	// default is an eighth of the default of [dup.Options.Memory].
	Memory  int64
	TempDir string

	// Note is told what is worth knowing about the input. Progress and Trace are as in [dup.Options]. All three are
	// optional, and may be called from several goroutines at once.
	Note     func(Note)
	Progress func(phase string, done, total int64)
	Trace    func(message string)
}

// minMemory leaves one worker its buffers.
const minMemory = 256 << 10

// areForText reports whether any option is set that a sequence cannot have.
func (o Options) areForText() bool {
	return o.Unit != Detected && !o.Unit.isSequence() || o.Masked() || o.Normalize || o.Field != ""
}

func (o Options) check() error {
	unit := o.Unit.Symbol()
	switch {
	case unit > dup.Protein, o.Format > FASTQ, o.Keep > NoPlaces, o.Masks > AllMasks,
		o.Threads < 0, o.Memory < 0, slices.Contains(o.Patterns, nil):
		return errors.New("read: an option is out of range")
	case o.Memory > 0 && o.Memory < minMemory:
		return &memory.LimitError{Need: minMemory, Limit: o.Memory, Budget: memory.ForReading}
	case o.areForText() && (o.Unit.isSequence() || o.BothStrands || o.SequencesOnly || o.IgnoreGaps):
		return errors.New("read: some options are for text, and others for sequences")
	case o.IDField != "" && o.Field == "":
		return errors.New("read: IDField needs a Field")
	case len(tokenize.Options{Field: o.Field}.FieldNames()) > tokenize.MaxFields:
		return fmt.Errorf("read: a record can have at most %d fields", tokenize.MaxFields)
	case o.BothStrands && unit == dup.Protein:
		return errors.New("read: only DNA has two strands")
	case unit == dup.Bytes && (o.Encoding != "" || o.Normalize):
		return errors.New("read: bytes are neither decoded nor normalized")
	case o.MaskVersion != 0 && (o.MaskVersion < mask.OldestVersion || o.MaskVersion > mask.Version):
		return fmt.Errorf("read: this release has the masks of versions %d to %d, and not those of version %d",
			mask.OldestVersion, mask.Version, o.MaskVersion)
	default:
		return nil
	}
}

func (o Options) config() (config input.Config, err error) {
	if err := o.check(); err != nil {
		return config, err
	}
	config = input.Config{
		Format: formats[o.Format], BothStrands: o.BothStrands, IgnoreGaps: o.IgnoreGaps, SplitsLines: o.Records,
		OnlySequences: o.SequencesOnly || o.IgnoreGaps, OnlyText: o.areForText() || o.PerLine,
		Warn: o.Note, Trace: o.Trace, Progress: o.Progress,
	}
	config.Threads, config.Memory, config.TempDir = cmp.Or(o.Threads, runtime.GOMAXPROCS(0)), o.Memory, o.TempDir
	config.Keep = places.KeepAll - places.Keep(o.Keep)
	config.Options = tokenize.Options{
		Unit: dup.Chars, IgnoreCase: o.IgnoreCase, Normalize: o.Normalize,
		PerLine: o.PerLine, Field: o.Field, IDField: o.IDField,
		Masks: o.Masks.names(), MaskVersion: o.MaskVersion, Regexps: o.Patterns, Verdicts: o.Verdicts,
	}
	switch o.Unit {
	case As(dup.DNA):
		config.Alphabet = sequence.DNA
	case As(dup.Protein):
		config.Alphabet = sequence.Protein
	case Detected:
		if o.PreferWords {
			config.Unit = dup.Words
		}
	default:
		config.Unit = o.Unit.Symbol()
	}
	if config.Memory == 0 {
		config.Memory = max(memory.Reading.Of(memory.DefaultLimit()), minMemory)
	}
	if o.Note == nil {
		config.Warn = func(Note) {}
	}
	if o.Trace == nil {
		config.Trace = func(string) {}
	}
	if o.Progress == nil {
		config.Progress = func(string, int64, int64) {}
	}
	if o.Encoding != "" {
		config.Encoding, err = charset.Lookup(o.Encoding)
	}
	return config, err
}
