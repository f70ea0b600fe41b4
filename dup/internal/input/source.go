package input

import (
	"context"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/internal/fault"
	"github.com/reprise/reprise/dup/internal/input/places"
	"github.com/reprise/reprise/dup/internal/input/sequence"
	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/parallel"
)

// Source returns the records. If no plan has been given when they are first read, that of the options holds.
func (in *Input) Source(ctx context.Context) dup.Source {
	source := in.sourceOf(func(emit func(dup.Piece) error) error {
		records, err := in.recordsAsOpened()
		if err != nil {
			return err
		}
		return records.read(ctx, emit)
	})
	origin := stream.Origin{Spell: in.speller(), AreReads: in.Format == sequence.FASTQ}
	for _, file := range in.Files {
		origin.LargestFile = max(origin.LargestFile, file.Size())
	}
	if records := in.Records(); in.isPlain() && (records == nil || !records.isReshaped) {
		origin.Reopen = func() dup.Source { return in.reopen(ctx) }
		origin.Blocks = func() stream.BlockReader { return in.blockReader(ctx) }
	}
	return stream.WithOrigin(source, origin)
}

func (in *Input) sourceOf(read func(emit func(dup.Piece) error) error) dup.Source {
	source := SourceOf(in.UnitUnder(in.Plan()), read)
	source.SizeHint, source.BothStrands = in.totalSize, in.BothStrands
	if fields := in.Plan().Fields(); fields > 1 {
		source.Fields = fields
	}
	if in.Format == sequence.FASTQ {
		source.SizeHint /= 2
	}
	return source
}

// SourceOf turns a function that emits pieces into a Source.
func SourceOf(unit dup.Unit, read func(emit func(dup.Piece) error) error) dup.Source {
	return dup.Source{Unit: unit, Pieces: engine.Results(read)}
}

// isPlain reports whether all files can be read again, and the first is not compressed. Those after it
// are not opened to find out, since a compressed one among them is only slower.
func (in *Input) isPlain() bool {
	for _, file := range in.Files {
		if !file.Reopenable() && !file.IsLiteral() {
			return false
		}
	}
	return !in.IsEmpty() && len(in.opened[len(in.opened)-1].origin.Compressions) == 0
}

// reopen returns the records again, from files that are opened anew, without places or notes.
func (in *Input) reopen(ctx context.Context) dup.Source {
	source := in.sourceOf(func(emit func(dup.Piece) error) error {
		config := in.config
		config.Plan = in.Plan()
		config.Keep, config.Originals = places.KeepNothing, NoOriginals
		config.Warn, config.Trace = func(fault.Note) {}, func(string) {}
		again, err := openSurveyed(ctx, config)
		if err != nil {
			return err
		}
		defer again.Close()
		records, err := again.recordsAsOpened()
		if err != nil {
			return err
		}
		return records.read(ctx, emit)
	})
	return stream.WithOrigin(source, stream.Origin{Reopen: func() dup.Source { return in.reopen(ctx) }})
}

// blockReader returns nil unless each file is one record of text.
func (in *Input) blockReader(ctx context.Context) stream.BlockReader {
	if plan := in.Plan(); in.IsSequence() || plan.RecordPerLine() {
		return nil
	}
	return func(
		query context.Context, threads int, work func(int, stream.Block) error, finish func(stream.Block) error,
	) error {
		records, err := in.recordsAsOpened()
		if err != nil {
			return err
		}
		// The reading ends with the context of the Source, and with that of the query.
		both, cancel := context.WithCancel(ctx)
		defer cancel()
		defer context.AfterFunc(query, cancel)()
		err = records.readBlocks(both, min(threads, records.Threads), work, finish)
		if err != nil && query.Err() != nil {
			return query.Err()
		}
		return err
	}
}

// readBlocks is a [stream.BlockReader].
func (r *Records) readBlocks(
	ctx context.Context, threads int, work func(int, stream.Block) error, finish func(stream.Block) error,
) error {
	type job struct {
		block
		given   stream.Block
		hasSlot bool
	}
	cutter, err := r.startReading(ctx)
	if err != nil {
		return err
	}
	defer cutter.end()
	text := &textRecords{Records: r, emit: func(dup.Piece) error { return nil }}
	slots := 0
	err = parallel.Pipeline[job]{
		Threads: threads,
		Fill: func(j *job) (bool, error) {
			if !j.hasSlot {
				j.given.Slot, j.hasSlot = slots, true
				slots++
			}
			return cutter.fill(&j.block)
		},
		Empty: func(j *job) { cutter.release(&j.block); j.block, j.given.Data = block{}, nil },
		Work: func(worker int, j *job) error {
			r.prepareText(&j.block)
			j.given.Data, j.given.File, j.given.Last = memory.Grow(j.symbols, stream.Padding), j.file, j.last
			return work(worker, j.given)
		},
		Finish: func(j *job) error {
			r.begin(&j.block)
			if err := text.consume(&j.block); err != nil {
				return j.stream.Blame(err)
			}
			return finish(j.given)
		},
	}.RunLocal(ctx)
	return r.conclude(ctx, err)
}
