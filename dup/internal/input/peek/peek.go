// Package peek lets each stage of the input look at the start of a stream before it reads it.
package peek

import (
	"bytes"
	"errors"
	"io"
)

// A Reader is a reader whose start can be looked at first, also on a pipe.
type Reader struct {
	reader io.Reader
	head   bytes.Buffer
	err    error // that ended the head
	// sizeHint spares the head growing step by step.
	sizeHint int
}

// Peek returns the next n bytes, or all that come before the end or an error.
func (p *Reader) Peek(n int) []byte {
	if p.head.Len() < n && p.err == nil {
		p.head.Grow(min(n-p.head.Len(), p.sizeHint) + bytes.MinRead)
		if _, p.err = p.head.ReadFrom(io.LimitReader(p.reader, int64(n-p.head.Len()))); p.err == nil && p.head.Len() < n {
			p.err = io.EOF
		}
	}
	return p.head.Bytes()[:min(n, p.head.Len())]
}

func (p *Reader) Read(buffer []byte) (int, error) {
	switch {
	case p.head.Len() > 0:
		return p.head.Read(buffer)
	case p.err != nil:
		return 0, p.err
	default:
		return p.reader.Read(buffer)
	}
}

// NewReader returns a Reader of about sizeHint bytes, or of any number if that is zero.
func NewReader(reader io.Reader, sizeHint int) *Reader {
	return &Reader{reader: reader, sizeHint: sizeHint}
}

// Skip drops n bytes that Peek returned.
func (p *Reader) Skip(n int) { p.head.Next(n) }

// Err returns the error that Peek met, unless that was the end.
func (p *Reader) Err() error {
	if errors.Is(p.err, io.EOF) {
		return nil
	}
	return p.err
}

// PassesThrough reports whether all that was looked at has been read, so that the next read is one of the stream
// itself.
func (p *Reader) PassesThrough() bool { return p.head.Len() == 0 && p.err == nil }
