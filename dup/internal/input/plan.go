package input

import (
	"errors"

	"github.com/reprise/reprise/dup/internal/input/places"
	"github.com/reprise/reprise/dup/internal/input/tokenize"
)

// A Plan is all that is decided about a reading before its first byte. It never changes after that.
type Plan struct {
	// Options say how text is tokenized, and split into records.
	tokenize.Options
	// Keep says which places can be asked for.
	Keep      places.Keep
	Originals Originals
	// Copying is set if records without the Field stay in a copy, and so are not skipped.
	Copying bool
	// Partial is set if these files are only some of the input, so that they need not have the Field.
	Partial bool
}

// Originals says what is kept of the stored bytes, so that a copy can be written. The pages of a
// text need none of these: with all places kept, [Replay] gives them again.
type Originals uint8

// The choices of originals.
const (
	NoOriginals Originals = iota
	// SequenceBlocks are for [Records.RewriteSequences].
	SequenceBlocks
	// WholeRecords puts each record in [Records.Queue]. Reads that look interleaved get a note.
	WholeRecords
	// NamedMates is WholeRecords for reads in pairs, each with a key that equals that of its mate.
	NamedMates
	// UnnamedMates is WholeRecords for reads in pairs, whose names are not looked at.
	UnnamedMates
)

func (o Originals) areQueued() bool { return o >= WholeRecords }

// ErrUsed refuses a second reading.
var ErrUsed = errors.New("read: the input was read or closed already")

// Plan returns the plan of the reading that has begun, or else the one that the options ask for.
func (in *Input) Plan() Plan {
	if records := in.records.Load(); records != nil {
		return records.Plan
	}
	return in.config.Plan
}

// SplitLines returns a plan in which each line is a record, unless the input is FASTA or FASTQ.
func (k Kind) SplitLines(plan Plan) Plan {
	plan.PerLine = plan.PerLine || !k.HasHeaders()
	return plan
}

// Unread fails once a plan has been given, or the files are closed.
func (in *Input) Unread() error {
	if in.isClosed || in.records.Load() != nil {
		return ErrUsed
	}
	return nil
}

// Read gives the one plan of an input, and returns its records. They last until the input is closed.
func (in *Input) Read(plan Plan) (*Records, error) {
	if err := in.Unread(); err != nil {
		return nil, err
	}
	records := newRecords(in, plan)
	in.records.Store(records)
	return records, nil
}

// Records returns those of the plan that was given, or nil if there is none yet.
func (in *Input) Records() *Records { return in.records.Load() }

// recordsAsOpened gives the options' own plan, unless there is one.
func (in *Input) recordsAsOpened() (*Records, error) {
	if records := in.records.Load(); records != nil {
		return records, nil
	}
	return in.Read(in.config.Plan)
}
