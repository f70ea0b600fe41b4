package stream

import (
	"cmp"
	"context"
	"iter"

	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/parallel"
)

// A Span is the part of one record that lies in a batch.
type Span struct {
	Record   int64
	File     int
	Offset   int64 // of Data[From] in the record
	From, To int
	// Length is that of a circular record, from the span in which it starts over; zero before.
	Length int64
	// Field is its number among those of its record, if the source has several.
	Field int
}

// FirstField returns the number by which its record is counted.
func (s Span) FirstField() int64 { return s.Record - int64(s.Field) }

// A Batch is whole, folded symbols of consecutive records. Every word and line in
// it ends in its separator, and Data has Padding bytes of spare capacity.
type Batch struct {
	Data  []byte
	Spans []Span
	// Own is how much of Data is not repeated at the start of the next batch.
	Own int

	buffer memory.Array[byte]
}

const (
	// Padding lets a worker load whole words at the end of a batch.
	Padding = 16
	// spanCost keeps a batch of tiny records from outgrowing its share of memory.
	spanCost = 16
)

// A Scan hands the batches of a source to workers. Result is scratch space that
// travels with a batch from Work to Finish, and is reused.
type Scan[Result any] struct {
	// Overlap is the number of symbols of an unfinished record that the next batch repeats.
	Overlap int
	// Shortest is the least length at which a circular record starts over, if not Overlap+1.
	Shortest int
	// Fold, if set, takes the place of the unit's.
	Fold func(data []byte)
	// Unplaced promises that Work asks only for the bounds of a span, and not for its record, file
	// or offset. Workers can then read their own blocks of a plain file.
	Unplaced bool
	// Work, if set, runs on several batches at once.
	Work func(worker int, batch *Batch, result *Result) error
	// Finish, if set, receives the batches in order.
	Finish func(batch *Batch, result *Result) error
}

// Run reads the source to its end.
func (s Scan[Result]) Run(ctx context.Context, env *engine.Env, source Source) error {
	if read := s.blockReader(source); read != nil {
		return s.runOnBlocks(ctx, env, source.Unit, read)
	}
	type job struct {
		batch  Batch
		result Result
	}
	cutter := &cutter{
		env: env, unit: source.Unit, overlap: s.Overlap, fields: int64(max(source.Fields, 1)), open: Span{Record: -1},
	}
	cutter.carried = memory.NewArray[byte](env.Budget)
	defer cutter.free()
	if source.Circular {
		source.Pieces = cutter.startOver(source.Pieces, cmp.Or(s.Shortest, s.Overlap+1))
	}
	if s.Fold == nil {
		s.Fold = func(data []byte) { Fold(source.Unit, data) }
	}
	next, stop := iter.Pull(cutter.fill(source.Pieces))
	defer stop()
	pipeline := parallel.Pipeline[job]{
		Threads: env.Threads,
		Fill: func(j *job) (bool, error) {
			cutter.batch = &j.batch
			err, more := next()
			return more, err
		},
		Work: func(worker int, j *job) error {
			s.Fold(j.batch.Data)
			if s.Work == nil {
				return nil
			}
			return s.Work(worker, &j.batch, &j.result)
		},
	}
	if s.Finish != nil {
		pipeline.Finish = func(j *job) error { return s.Finish(&j.batch, &j.result) }
	}
	return pipeline.Run(ctx)
}

// A cutter copies pieces into whichever batch it was last given.
type cutter struct {
	env     *engine.Env
	unit    Unit
	overlap int
	fields  int64

	batch   *Batch
	room    int  // what the batch may still take
	open    Span // the record being read
	carried memory.Array[byte]
	buffers []*memory.Array[byte]
}

// fill yields once for each batch that is ready, or with the error that ends the stream.
func (c *cutter) fill(pieces iter.Seq2[Piece, error]) iter.Seq[error] {
	return func(yield func(error) bool) {
		ok := func(err error) bool {
			if err != nil {
				yield(err)
			}
			return err == nil
		}
		if !ok(c.begin()) {
			return
		}
		for piece, err := range pieces {
			if !ok(err) {
				return
			}
			if piece.NewRecord || c.open.Record < 0 {
				c.endRecord()
				c.open = Span{Record: c.open.Record + 1, File: piece.File, From: len(c.batch.buffer.Items)}
				if c.fields > 1 {
					c.open.Field = int(c.open.Record % c.fields)
				}
				c.room -= spanCost
			}
			for data := piece.Data; len(data) > 0 || c.room <= 0; {
				if c.room <= 0 && (!ok(c.cut()) || !yield(nil) || !ok(c.begin())) {
					return
				}
				n := min(len(data), c.room)
				c.batch.buffer.Items = append(c.batch.buffer.Items, data[:n]...)
				data, c.room = data[n:], c.room-n
			}
		}
		c.endRecord()
		c.batch.Data = c.batch.buffer.Items
		c.batch.Own = len(c.batch.Data)
		yield(nil)
	}
}

// startOver follows each record with as much of its start as a window over its end needs.
func (c *cutter) startOver(pieces iter.Seq2[Piece, error], shortest int) iter.Seq2[Piece, error] {
	return func(yield func(Piece, error) bool) {
		var head []byte
		length := 0
		endRecord := func() bool {
			c.open.Length = int64(length)
			more := length < shortest || yield(Piece{Data: head}, nil)
			head, length = head[:0], 0
			return more
		}
		for piece, err := range pieces {
			if piece.NewRecord && !endRecord() || !yield(piece, err) {
				return
			}
			head, length = append(head, piece.Data[:min(len(piece.Data), c.overlap-len(head))]...), length+len(piece.Data)
		}
		endRecord()
	}
}

func (c *cutter) begin() error {
	b := c.batch
	if b.buffer.Bytes() == 0 {
		b.buffer = memory.NewArray[byte](c.env.Budget)
		c.buffers = append(c.buffers, &b.buffer)
	}
	b.buffer.Items, b.Spans = b.buffer.Items[:0], b.Spans[:0]
	// Growing with what is carried keeps long symbols and overlaps linear.
	c.room = max(c.env.BatchBytes, len(c.carried.Items))
	if err := b.buffer.Grow(len(c.carried.Items) + c.room + 1 + Padding); err != nil {
		return err
	}
	c.open.From = 0
	return b.buffer.Append(c.carried.Items...)
}

// endRecord adds at most one byte, which the next record's spanCost pays for.
func (c *cutter) endRecord() {
	if c.open.Record < 0 {
		return
	}
	data := &c.batch.buffer.Items
	separator, separated := SeparatorOf(c.unit)
	if separated && len(*data) > c.open.From && (*data)[len(*data)-1] != separator {
		*data = append(*data, separator)
	}
	c.open.To = len(*data)
	c.batch.Spans = append(c.batch.Spans, c.open)
}

// cut ends the batch inside the open record and keeps what the next one needs.
func (c *cutter) cut() error {
	b, from := c.batch, c.open.From
	data := b.buffer.Items
	c.open.To = from + WholeSize(c.unit, data[from:])
	b.Spans = append(b.Spans, c.open)
	b.Data = data[:c.open.To]
	b.Own = from + c.unit.tail(b.Data[from:], c.overlap)
	c.open.Offset += int64(b.Own - from)
	c.carried.Items = c.carried.Items[:0]
	return c.carried.Append(data[b.Own:]...)
}

func (c *cutter) free() {
	c.carried.Free()
	for _, buffer := range c.buffers {
		buffer.Free()
	}
}
