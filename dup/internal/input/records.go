package input

import (
	"cmp"
	"context"
	"errors"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/internal/fault"
	"github.com/reprise/reprise/dup/internal/input/originals"
	"github.com/reprise/reprise/dup/internal/input/places"
	"github.com/reprise/reprise/dup/internal/input/tokenize"
	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/parallel"
)

// Records are an input under one plan: the prepared records, their places and their originals.
// They can be read once, through Source or [Scan].
type Records struct {
	Kind
	Plan
	Limits

	in        *Input
	tokenizer *tokenize.Tokenizer
	store     *places.Store
	queue     *queuer
	blocks    *sequenceBlocks
	remarks   Remarks
	origins   []Origin
	names     *recordNames

	wasRead bool
	// isReshaped is set if the records come from the pages of an earlier reading.
	isReshaped bool
	lacksField bool
}

func newRecords(in *Input, plan Plan) *Records {
	r := &Records{Kind: in.Kind, Plan: plan, Limits: in.config.Limits, in: in, tokenizer: tokenize.New(plan.Options)}
	r.names = newRecordNames(r.Limits)
	kept := places.Config{Files: in.Files, Keep: plan.Keep, Threads: r.Threads, Memory: r.Memory, TempDir: r.TempDir}
	if !r.IsSequence() {
		kept.Tokenizer = r.tokenizer
	}
	r.store = places.NewStore(kept)
	switch {
	case plan.Originals.areQueued():
		r.queue = r.newQueuer()
	case plan.Originals == SequenceBlocks && r.IsSequence():
		kept.Keep = places.KeepAll
		r.blocks = &sequenceBlocks{Store: places.NewStore(kept)}
	}
	return r
}

func (r *Records) close() {
	r.store.Close()
	r.names.all.Close()
	if r.queue != nil {
		r.queue.Close()
	}
	if r.blocks != nil {
		r.blocks.Close()
	}
}

// Source returns the records.
func (r *Records) Source(ctx context.Context) dup.Source { return r.in.Source(ctx) }

// Places returns where occurrences are. It reads each page once, so many at a time are cheaper than few.
func (r *Records) Places(ctx context.Context, requests []places.Request) ([]places.Place, error) {
	found, err := r.store.Places(ctx, requests)
	if err != nil {
		return nil, err
	}
	return found, r.addIDs(found, requests)
}

// FirstRecordOf returns that of a file that has been begun, or else of the next file with any.
func (r *Records) FirstRecordOf(file int) int64 { return r.store.FirstRecordOf(file) }

// Forget drops what is only needed for places before the given one.
func (r *Records) Forget(record, offset int64) { r.store.Forget(record, offset) }

// Queue returns the records as they are stored, if the plan keeps them whole, and otherwise nil.
func (r *Records) Queue() *originals.Queue {
	if r.queue == nil {
		return nil
	}
	return r.queue.Queue
}

// Origin returns how a file that has been begun is stored.
func (r *Records) Origin(file int) Origin { return r.origins[file] }

// LacksField reports whether the record that is being yielded is of a line without the Field.
func (r *Records) LacksField() bool { return r.lacksField }

// Remarks are complete once all is read.
func (r *Records) Remarks() Remarks {
	remarks := r.remarks
	remarks.SharedName = r.store.SharedName()
	return remarks
}

// Warn tells the user a fact about the input.
func (r *Records) Warn(note fault.Note) { r.in.config.Warn(note) }

func (r *Records) begin(b *block) {
	if b.last && b.unclosed {
		r.Warn(fault.Other.Notef("%s: the empty block that ends a BGZF file is missing, so the file may be truncated",
			b.stream.Name))
	}
	if b.first {
		r.store.BeginFile()
		r.origins = append(r.origins, b.stream.origin)
	}
}

// A consumer takes the blocks of all files in order and emits their records.
type consumer interface {
	consume(b *block) error
}

// read overlaps reading and decompressing, tokenizing, and parsing.
func (r *Records) read(ctx context.Context, emit func(dup.Piece) error) error {
	if r.isReshaped {
		return r.reread(ctx, emit)
	}
	cutter, err := r.startReading(ctx)
	if err != nil {
		return err
	}
	defer cutter.end()
	var sink consumer = &textRecords{Records: r, emit: emit}
	prepare := func(_ int, b *block) error { r.prepareText(b); return nil }
	if r.IsSequence() {
		sink, prepare = r.newSequenceRecords(emit), nil
	}
	err = parallel.Pipeline[block]{
		Threads: r.Threads,
		Fill:    cutter.fill,
		Work:    prepare,
		Empty:   func(b *block) { cutter.release(b); *b = block{} },
		Finish: func(b *block) error {
			r.begin(b)
			err := sink.consume(b)
			if err != nil && !errors.Is(err, engine.ErrStopped) {
				return b.stream.Blame(err)
			}
			return err
		},
	}.Run(ctx)
	return r.conclude(ctx, err)
}

// conclude ends a reading.
func (r *Records) conclude(ctx context.Context, err error) error {
	if err != nil {
		return cmp.Or(ctx.Err(), err)
	}
	return r.concludeFields()
}
