package files

import (
	"bytes"
	"context"
	"errors"
	"io"
	"os"
	"sync/atomic"
)

// A Reader reads a File as it is stored.
type Reader struct {
	reader   io.Reader
	file     *os.File // if it is ours to close
	expected int64    // the size of a regular file when it was opened
	read     atomic.Int64
	hasMoved bool
}

var errTruncated = errors.New("the file was truncated while it was read")

// Open starts reading the file.
func (f File) Open(ctx context.Context) (*Reader, error) {
	if f.IsLiteral() {
		return &Reader{reader: bytes.NewReader(f.literal)}, nil
	}
	if f.pipe != nil {
		return f.pipe.open(ctx, f.previewing)
	}
	file, err := os.Open(f.Name)
	if err != nil {
		return nil, err
	}
	return &Reader{reader: file, file: file, expected: max(f.Size(), 0)}, nil
}

func (r *Reader) Read(buffer []byte) (int, error) {
	var n int
	var err error
	if r.hasMoved {
		n, err = r.file.ReadAt(buffer, r.Offset())
	} else {
		n, err = r.reader.Read(buffer)
	}
	read := r.read.Add(int64(n))
	if errors.Is(err, io.EOF) && r.expected > 0 {
		// Files under /sys are shorter than they claim, but their claim does not change.
		if now, statErr := r.file.Stat(); statErr == nil && now.Size() != r.expected && (read < r.expected || now.Size() < read) {
			return n, errTruncated
		}
	}
	return n, err
}

// ReadAt fills the buffer from a part that a Reopenable file had when it was found. It may be
// called from any goroutine.
func (r *Reader) ReadAt(buffer []byte, offset int64) (int, error) {
	n, err := r.file.ReadAt(buffer, offset)
	if errors.Is(err, io.EOF) {
		err = errTruncated
	}
	return n, err
}

// MoveTo makes the next Read of a Reopenable file start at an offset.
func (r *Reader) MoveTo(offset int64) {
	r.read.Store(offset)
	r.hasMoved = true
}

// Close ends the reading. It may be called again.
func (r *Reader) Close() {
	if r.file != nil {
		_ = r.file.Close() // it was only read
	}
}

// Offset returns the bytes read so far. It may be called from any goroutine.
func (r *Reader) Offset() int64 { return r.read.Load() }
