package decompress

import (
	"cmp"
	"context"
	"io"
)

const (
	chunkBytes = 128 << 10
	// leastChunks lets the writer and the reader each work on one while two wait.
	leastChunks = 4
)

// A queue is a pipe with room, so that neither side waits for the other's every step.
type queue struct {
	ctx         context.Context
	full, spare chan []byte
	err         error // set before full is closed

	writing         []byte
	reading, unread []byte
}

func newQueue(ctx context.Context, bytes int) *queue {
	chunks := max(bytes/chunkBytes, leastChunks)
	return &queue{ctx: ctx, full: make(chan []byte, chunks-2), spare: make(chan []byte, chunks)}
}

func (q *queue) Write(data []byte) (int, error) {
	for rest := data; len(rest) > 0; {
		size := min(len(rest), chunkBytes-len(q.writing))
		q.writing, rest = append(q.writing, rest[:size]...), rest[size:]
		if len(q.writing) < chunkBytes {
			break
		}
		if err := q.flush(); err != nil {
			return 0, err
		}
	}
	return len(data), nil
}

func (q *queue) flush() error {
	select {
	case q.full <- q.writing:
	case <-q.ctx.Done():
		return q.ctx.Err()
	}
	select {
	case q.writing = <-q.spare:
	default:
		q.writing = nil
	}
	return nil
}

// end makes the reader meet an error, or else io.EOF, after all that was written.
func (q *queue) end(err error) {
	q.err = cmp.Or(err, q.flush(), io.EOF)
	close(q.full)
}

func (q *queue) Read(buffer []byte) (int, error) {
	for len(q.unread) == 0 {
		if q.reading != nil {
			q.spare <- q.reading[:0]
		}
		var more bool
		q.reading, more = <-q.full
		if !more {
			return 0, q.err
		}
		q.unread = q.reading
	}
	n := copy(buffer, q.unread)
	q.unread = q.unread[n:]
	return n, nil
}
