package stream

import (
	"context"
	"slices"
	"unicode/utf8"

	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/parallel"
)

// A Block is whole symbols of a file that is one record. It lasts until it is finished.
type Block struct {
	// Data has Padding bytes of spare capacity.
	Data []byte
	File int
	Last bool // of its file
	// Slot is below parallel.LocalDepth of the threads, and differs between all blocks that are under way.
	Slot int
}

// A BlockReader reads a source in place of its Pieces. Each worker reads a block and passes it to
// work while it is still in that core's cache. The calling goroutine is worker zero, and passes all
// blocks to finish in order.
type BlockReader func(
	ctx context.Context, threads int, work func(worker int, block Block) error, finish func(Block) error,
) error

// maxSeamOverlap keeps the seams, which are searched a second time, small beside a block.
const maxSeamOverlap = 1024

// blockReader returns nil unless the blocks of the source can serve as batches.
func (s Scan[Result]) blockReader(source Source) BlockReader {
	blocks := OriginOf(source).Blocks
	isText := source.Unit == Bytes || source.Unit == Chars
	if blocks == nil || !isText || !s.Unplaced || s.Overlap > maxSeamOverlap {
		return nil
	}
	return blocks()
}

// runOnBlocks takes each block for a batch as it is, without a copy. The windows that start in
// one block and end in the next make a small batch of their own, the seam.
func (s Scan[Result]) runOnBlocks(ctx context.Context, env *engine.Env, unit Unit, read BlockReader) error {
	type job struct {
		batch  Batch
		result Result
	}
	jobs := make([]job, parallel.LocalDepth(env.Threads))
	var seam job
	var carried []byte // the symbols whose windows no batch has owned yet
	var next Span      // where they stand

	work := func(worker int, j *job, data []byte, endsRecord bool) error {
		if s.Fold != nil {
			s.Fold(data)
		}
		j.batch.Data, j.batch.Own = data, len(data)
		if !endsRecord {
			j.batch.Own = unit.tail(data, s.Overlap)
		}
		j.batch.Spans = append(j.batch.Spans[:0], Span{To: len(data)})
		return s.Work(worker, &j.batch, &j.result)
	}
	finish := func(j *job) error {
		span := &j.batch.Spans[0]
		span.Record, span.File, span.Offset = next.Record, next.File, next.Offset
		next.Offset += int64(j.batch.Own)
		carried = append(carried[:0], j.batch.Data[j.batch.Own:]...)
		if s.Finish == nil {
			return nil
		}
		return s.Finish(&j.batch, &j.result)
	}
	// sew finishes the seam before a block, and reports whether that took in all of the block.
	sew := func(block Block) (isAll bool, err error) {
		head := block.Data[:unit.head(block.Data, s.Overlap)]
		isAll = len(head) == len(block.Data)
		data := append(append(seam.batch.Data[:0], carried...), head...)
		if err := work(0, &seam, slices.Grow(data, Padding), isAll && block.Last); err != nil {
			return false, err
		}
		return isAll, finish(&seam)
	}
	return read(ctx, env.Threads, func(worker int, block Block) error {
		return work(worker, &jobs[block.Slot], block.Data, block.Last)
	}, func(block Block) (err error) {
		next.File = block.File
		isDone := false
		if len(carried) > 0 {
			isDone, err = sew(block)
		}
		if err == nil && !isDone {
			err = finish(&jobs[block.Slot])
		}
		if block.Last {
			next = Span{Record: next.Record + 1}
		}
		return err
	})
}

// head returns where the first n bytes or characters of data end.
func (u Unit) head(data []byte, n int) (end int) {
	if u != Chars {
		return min(n, len(data))
	}
	for ; n > 0 && end < len(data); n-- {
		_, size := utf8.DecodeRune(data[end:])
		end += size
	}
	return end
}
