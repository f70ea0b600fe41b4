package overflow

import (
	"context"
	"math/rand/v2"
	"unicode/utf8"

	"github.com/reprise/reprise/dup/internal/stream"
)

// A reader reads a Text, fastest at ascending offsets.
type reader struct {
	*Text
	buffer []byte
	start  int // of the buffer
}

func (t *Text) newReader() *reader { return &reader{Text: t, buffer: make([]byte, 0, bufferBytes)} }

// bytes returns some of those from start to end, and whole characters unless it is the last.
func (r *reader) bytes(start, end int) ([]byte, error) {
	if start < r.start || min(start+utf8.UTFMax, end) > r.start+len(r.buffer) {
		r.start, r.buffer = start, r.buffer[:min(bufferBytes, r.size-start)]
		if _, err := r.data.ReadAt(r.buffer, int64(start)); err != nil {
			return nil, err
		}
	}
	data := r.buffer[start-r.start:]
	if len(data) >= end-start {
		return data[:end-start], nil
	}
	return data[:stream.WholeSize(r.unit, data)], nil
}

func (r *reader) count(start, end int) (symbols int, err error) {
	if stream.IsOneByte(r.unit) {
		return end - start, nil
	}
	for start < end {
		data, err := r.bytes(start, end)
		if err != nil {
			return 0, err
		}
		start, symbols = start+len(data), symbols+stream.Count(r.unit, data)
	}
	return symbols, nil
}

func (t *Text) source() stream.Source {
	return stream.Source{Unit: t.unit, Pieces: func(yield func(stream.Piece, error) bool) {
		reader, cursor := t.newReader(), t.newCursor()
		for number := range t.records {
			r, err := cursor.record(number)
			if err != nil {
				yield(stream.Piece{}, err)
				return
			}
			for at, first := r.start, true; first || at < r.end; first = false {
				data, err := reader.bytes(at, r.end)
				if !yield(stream.Piece{Data: data, NewRecord: first}, err) || err != nil {
					return
				}
				if at/bufferBytes < (at+len(data))/bufferBytes {
					t.env.Progress("cutting", at, t.size)
				}
				at += len(data)
			}
		}
	}}
}

// grams returns the text's windows of a length.
func (t *Text) grams(ctx context.Context, length int) gramText {
	read := func(work func(worker int, data []byte, start int) error) error {
		cursors := make([]*cursor, t.env.Threads)
		for i := range cursors {
			cursors[i] = t.newCursor()
		}
		return stream.Scan[struct{}]{Overlap: length - 1, Work: func(worker int, batch *stream.Batch, _ *struct{}) error {
			for _, span := range batch.Spans {
				if span.To-span.From < length {
					continue
				}
				r, err := cursors[worker].record(int(span.Record))
				if err == nil {
					err = work(worker, batch.Data[span.From:span.To], r.start+int(span.Offset))
				}
				if err != nil {
					return err
				}
			}
			return nil
		}}.Run(ctx, t.env, t.source())
	}
	sample := func(every int, visit func([]byte)) error {
		// Places are drawn, since even steps could keep meeting the same part of a period.
		block, random := make([]byte, min(4*length+256, t.size)), rand.New(rand.NewPCG(0, 0))
		for start, step := 0, every*len(block); start < t.size && ctx.Err() == nil; start += step {
			if _, err := t.data.ReadAt(block, int64(min(start+random.IntN(step), t.size-len(block)))); err != nil {
				return err
			}
			visit(block)
		}
		return ctx.Err()
	}
	return gramText{Size: t.size, Read: read, Sample: sample}
}
