package decompress

import (
	"bytes"
	"context"
	"errors"
	"io"
	"math"
	"sync/atomic"

	"golang.org/x/sync/semaphore"

	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/parallel"
)

const (
	// maxPartBytes is how much of a part is unpacked before its turn; xz makes blocks of 24 MiB.
	maxPartBytes = 64 << 20
	// packedShare is how many times less of a part is held in its packed form.
	packedShare = 4
)

// A part is compressed data that can be unpacked alone.
type part struct {
	// packed reads it from the source.
	packed io.Reader
	// open starts unpacking. It takes about memory bytes.
	open   func(packed io.Reader) (io.ReadCloser, error)
	memory int64
	// recover, if set, is asked in the part's turn what to do about its first error,
	// or the lack of one. What it returns is unpacked instead.
	recover func(err error) (io.Reader, error)
}

// A partJob is a part on its way.
type partJob struct {
	part
	number   int64
	held     bytes.Buffer // of the packed data
	unpacker io.ReadCloser
	ready    memory.Array[byte]
	err      error // that follows ready
}

// unpackParts unpacks the parts that next gives, until that is nil, on several threads
// and as far as memory allows. One that is too large to hold is streamed in its turn.
func (u *unpacker) unpackParts(next func() (*part, error)) error {
	share := max(memory.Unpacking.Of(u.Memory), 1)
	room := min(share/2/int64(parallel.Depth(u.Threads)), maxPartBytes)
	inProgress := semaphore.NewWeighted(share)
	var started int64
	var finished atomic.Int64
	streaming := false
	budget := memory.NewBudget(math.MaxInt64) // room bounds these buffers
	var buffers []*memory.Array[byte]
	defer func() {
		for _, buffer := range buffers {
			buffer.Free()
		}
	}()
	ctx, stop := context.WithCancel(u.ctx)
	defer stop()
	return parallel.Pipeline[partJob]{
		Threads: u.Threads,
		Fill: func(job *partJob) (bool, error) {
			if streaming { // the source is that part's until it is finished
				if err := inProgress.Acquire(ctx, share); err != nil {
					return false, err
				}
				inProgress.Release(share)
			}
			p, err := next()
			if p == nil || err != nil {
				return false, err
			}
			job.part, job.number, started = *p, started, started+1
			if len(buffers) < parallel.Depth(u.Threads) { // a job's first use
				job.ready = memory.NewArray[byte](budget)
				buffers = append(buffers, &job.ready)
			}
			job.held.Reset()
			_, err = io.CopyN(&job.held, p.packed, max(room/packedShare, readBuffer*4))
			streaming, job.packed, job.memory = err == nil, &job.held, min(2*p.memory, share)
			if streaming {
				job.packed, job.memory = io.MultiReader(&job.held, p.packed), share
			} else if !errors.Is(err, io.EOF) {
				return false, err
			}
			return true, inProgress.Acquire(ctx, job.memory)
		},
		Work: func(_ int, job *partJob) error {
			job.ready.Items = job.ready.Items[:0]
			job.unpacker, job.err = job.open(job.packed)
			// Once it is the part's turn, the rest need not be held.
			for job.err == nil && (len(job.ready.Items) == 0 || int64(len(job.ready.Items)) < room && finished.Load() < job.number) {
				job.readOn()
			}
			return nil
		},
		Finish: func(job *partJob) error {
			err := job.writeTo(u.out)
			if err != nil {
				stop() // or Fill might wait for memory without end
			}
			job.unpacker = nil
			finished.Add(1)
			inProgress.Release(job.memory)
			return err
		},
	}.Run(ctx)
}

func (j *partJob) readOn() {
	if err := j.ready.Grow(chunkBytes); err != nil {
		j.err = err
		return
	}
	data := j.ready.Items
	n, err := j.unpacker.Read(data[len(data) : len(data)+chunkBytes])
	j.ready.Items, j.err = data[:len(data)+n], err
}

func (j *partJob) writeTo(out io.Writer) error {
	if j.unpacker != nil {
		defer j.unpacker.Close() //nolint:errcheck // it only frees memory
	}
	if j.recover != nil {
		instead, err := j.recover(j.failure())
		if err != nil {
			return err
		}
		if instead != nil {
			j.unpacker, j.ready.Items, j.err = io.NopCloser(instead), j.ready.Items[:0], nil
		}
	}
	for {
		if _, err := out.Write(j.ready.Items); err != nil {
			return err
		}
		if j.err != nil {
			return j.failure()
		}
		j.ready.Items = j.ready.Items[:0]
		j.readOn()
	}
}

func (j *partJob) failure() error {
	if errors.Is(j.err, io.EOF) {
		return nil
	}
	return j.err
}

// A walker is the packed data of a part whose end is found on the way. step returns
// bytes to pass on, and then how many more to pass from the source unseen.
type walker struct {
	source io.Reader
	step   func() (given []byte, unseen int64, err error)
	given  []byte
	unseen int64
}

func (w *walker) Read(buffer []byte) (n int, err error) {
	for len(w.given) == 0 && w.unseen == 0 {
		if w.given, w.unseen, err = w.step(); err != nil {
			return 0, err
		}
	}
	if len(w.given) > 0 {
		n = copy(buffer, w.given)
		w.given = w.given[n:]
		return n, nil
	}
	n, err = w.source.Read(buffer[:min(int64(len(buffer)), w.unseen)])
	w.unseen -= int64(n)
	if errors.Is(err, io.EOF) && w.unseen == 0 {
		return n, nil
	}
	return n, unexpected(err)
}

// unexpected is for reads that the data must not end in.
func unexpected(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}

func readBytes(source io.Reader, size int) ([]byte, error) {
	data := make([]byte, size)
	_, err := io.ReadFull(source, data)
	return data, unexpected(err)
}
