package files

import (
	"context"
	"io"
	"os"
	"sync"
)

// A pipe is a stream that can be read once. What a preview takes of it is kept for the next reader.
type pipe struct {
	path   string // to open, if there is no source yet
	source io.Reader
	// mayBlock is set for a caller's reader, whose Read must not outlast a context.
	mayBlock bool

	lock sync.Mutex
	kept []byte
	err  error // that ended what is kept
	turn int   // of the reader that may go on
}

func (p *pipe) open(ctx context.Context, previewing bool) (*Reader, error) {
	p.lock.Lock()
	defer p.lock.Unlock()
	if p.source == nil {
		file, err := os.Open(p.path)
		if err != nil {
			return nil, err
		}
		p.source = file
	}
	p.turn++
	r := &Reader{reader: &pipeReader{pipe: p, turn: p.turn, previewing: previewing}}
	if p.path != "" && !previewing {
		r.file, _ = p.source.(*os.File)
	}
	if p.mayBlock {
		r.reader = &patientReader{ctx: ctx, source: r.reader}
	}
	return r, nil
}

type pipeReader struct {
	*pipe
	turn, offset int
	previewing   bool
}

func (r *pipeReader) Read(buffer []byte) (n int, err error) {
	r.lock.Lock()
	defer r.lock.Unlock()
	switch {
	case r.turn != r.pipe.turn: // a preview's decompressor is still reading ahead
		return 0, io.ErrClosedPipe
	case r.offset < len(r.kept):
		n = copy(buffer, r.kept[r.offset:])
	case r.err != nil:
		return 0, r.err
	default:
		if n, err = r.source.Read(buffer); r.previewing {
			r.kept, r.err = append(r.kept, buffer[:n]...), err
		}
	}
	r.offset += n
	return n, err
}

// A patientReader leaves a Read behind when its context ends.
type patientReader struct {
	ctx    context.Context
	source io.Reader
	buffer []byte
}

func (r *patientReader) Read(into []byte) (int, error) {
	if err := r.ctx.Err(); err != nil {
		return 0, err
	}
	if len(r.buffer) < len(into) {
		r.buffer = make([]byte, len(into))
	}
	var n int
	done := make(chan error, 1)
	go func(buffer []byte) {
		var err error
		n, err = r.source.Read(buffer)
		done <- err
	}(r.buffer[:len(into)])
	select {
	case err := <-done:
		return copy(into, r.buffer[:n]), err
	case <-r.ctx.Done():
		return 0, r.ctx.Err()
	}
}
