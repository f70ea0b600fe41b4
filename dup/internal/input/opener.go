package input

import (
	"context"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/internal/input/decompress"
	"github.com/reprise/reprise/internal/memory"
)

const (
	// One file needs only enough to even out the pace. With several, each can get far ahead.
	singleAhead, severalAhead = 1 << 20, 32 << 20
	// memoryPerFile is what it takes to open one more file early: its usual window, twice.
	memoryPerFile = 32 << 20
)

// An opener opens files in order, and the next few early, so that they unpack side by side.
type opener struct {
	ctx     context.Context
	config  *Config
	limits  decompress.Limits
	early   int
	started int
	pending []chan opening
}

type opening struct {
	stream *fileStream
	err    error
}

func newOpener(ctx context.Context, config Config) *opener {
	o := &opener{ctx: ctx, config: &config, early: min(config.Threads-1, len(config.Files)-1, int(config.Memory/memoryPerFile))}
	o.limits = decompress.Limits{Threads: config.Threads, Memory: config.Memory, Ahead: singleAhead}
	if o.early > 0 {
		o.limits.Ahead = severalAhead
	}
	o.limits.Ahead = min(o.limits.Ahead, int(memory.Unpacked.Of(config.Memory))/(max(o.early, 0)+1))
	return o
}

func (o *opener) next() (*fileStream, error) {
	if len(o.pending) == 0 {
		o.started++
		defer o.startEarly()
		return openStream(o.ctx, o.config.Files[o.started-1], o.config, o.limits)
	}
	opened := <-o.pending[0]
	o.pending = o.pending[1:]
	o.startEarly()
	if _, refused := dup.MemoryNeeded(opened.err); refused { // it had only a share
		return openStream(o.ctx, o.config.Files[o.started-1-len(o.pending)], o.config, o.limits)
	}
	return opened.stream, opened.err
}

// startEarly leaves a pipe for its turn, since its writer may be waiting for an earlier one to be read.
func (o *opener) startEarly() {
	limits := o.limits
	limits.Memory /= int64(max(o.early, 0) + 1)
	for len(o.pending) < o.early && o.started < len(o.config.Files) && o.config.Files[o.started].Reopenable() {
		file, opened := o.config.Files[o.started], make(chan opening, 1)
		go func() {
			s, err := openStream(o.ctx, file, o.config, limits)
			opened <- opening{s, err}
		}()
		o.pending, o.started = append(o.pending, opened), o.started+1
	}
}

func (o *opener) close() {
	for _, pending := range o.pending {
		if opened := <-pending; opened.err == nil {
			opened.stream.close()
		}
	}
	o.pending = nil
}
