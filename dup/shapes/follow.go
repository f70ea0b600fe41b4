package shapes

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"time"

	"github.com/reprise/reprise/dup/internal/input/charset"
	"github.com/reprise/reprise/dup/internal/input/tokenize"
	"github.com/reprise/reprise/dup/internal/learn"
	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/memory"
)

// An Event is the first line of a new shape, as [Baseline.Follow] yields it. Its slices are valid only until the next
// Event is yielded.
type Event struct {
	// Line is the line as it came, and Masked is the form in which it was judged.
	Line, Masked []byte
	// Number counts lines from one. Start is the line's offset in bytes.
	Number, Start int64
	Reason        Reason
	Level         Level
}

const (
	followBlock = 128 << 10
	// patience is how long an event waits for its continuation, or a line for its end.
	patience = 300 * time.Millisecond
)

// Follow reads UTF-8 lines as they come, and yields the first line of each new shape within a second. It takes about
// limit bytes of memory, or 64 MiB if limit is zero. Once that memory is full, a shape that has not come for a long
// time may be yielded again.
//
// Follow ends when r does or ctx is done. A call of r.Read may then still be waiting in another goroutine.
func (b *Baseline) Follow(ctx context.Context, r io.Reader, limit int64) iter.Seq2[*Event, error] {
	return b.FollowFiltered(ctx, r, limit, Filter{})
}

// FollowFiltered is [Baseline.Follow] for the lines that a Filter keeps. The Filter must have no Since or Until.
func (b *Baseline) FollowFiltered(ctx context.Context, r io.Reader, limit int64, filter Filter) iter.Seq2[*Event, error] {
	return engine.Results(func(emit func(*Event) error) error {
		switch {
		case b.gate == nil:
			return ErrEmptyBaseline
		case filter.hasTimes():
			return errors.New("shapes: a log that is followed cannot be filtered by time")
		case filter.check() != nil:
			return filter.check()
		}
		ctx, stop := context.WithCancel(ctx)
		defer stop()
		room := int(cmp.Or(max(limit, 0), 64<<20))
		f := &follower{
			gate: b.gate, tokenizer: b.tokenizer(), filter: filter, novelty: learn.NewNovelty(room / 2),
			room: room / 8, emit: emit, judged: map[string]struct{}{},
		}
		f.tokenizer.KeepsValues = filter.hasExpressions()
		return f.follow(ctx, chunksOf(ctx, r))
	})
}

type chunk struct {
	data []byte
	err  error
}

func chunksOf(ctx context.Context, r io.Reader) <-chan chunk {
	chunks := make(chan chunk)
	go func() {
		buffers := [2][]byte{make([]byte, followBlock), make([]byte, followBlock)}
		for turn := 0; ; turn++ {
			n, err := r.Read(buffers[turn%2])
			select {
			case chunks <- chunk{buffers[turn%2][:n], err}:
			case <-ctx.Done():
				return
			}
			if err != nil {
				return
			}
		}
	}()
	return chunks
}

type follower struct {
	gate      *learn.Gate
	tokenizer *tokenize.Tokenizer
	novelty   *learn.Novelty
	emit      func(*Event) error
	filter    Filter
	workspace tokenize.Workspace
	spans     []lineSpan
	entries   []entry
	// judged are masked lines that need no second look; they take up to room bytes, as the longest line may.
	judged     map[string]struct{}
	used, room int

	waiting      []byte
	lines, bytes int64 // before those
}

func (f *follower) follow(ctx context.Context, chunks <-chan chunk) error {
	var overdue <-chan time.Time
	for {
		ready := 0
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-overdue:
			if overdue = nil; !f.workspace.Framing.IsFramed() {
				ready = bytes.LastIndexByte(f.waiting, '\n') + 1
			}
		case c := <-chunks:
			f.waiting = append(f.waiting, c.data...)
			if c.err != nil {
				if err := f.judge(len(f.waiting)); err != nil || errors.Is(c.err, io.EOF) {
					return err
				}
				return c.err
			}
			if f.bytes == 0 {
				f.workspace.Framing = f.tokenizer.Framing(f.waiting)
			}
			ready = f.tokenizer.Cut(f.waiting, f.workspace.Framing)
		}
		if len(f.waiting)-ready > f.room {
			return fmt.Errorf("line %d: %w", f.lines+1, &memory.LimitError{Need: 16 * int64(f.room), Limit: 8 * int64(f.room)})
		}
		if err := f.judge(ready); err != nil {
			return err
		}
		if ready > 0 || overdue == nil || bytes.IndexByte(f.waiting, '\n') < 0 {
			if overdue = nil; bytes.IndexByte(f.waiting, '\n') >= 0 {
				overdue = time.After(patience)
			}
		}
	}
}

// judge deals with the first size bytes that wait.
func (f *follower) judge(size int) error {
	raw := f.waiting[:size]
	if f.bytes == 0 && size > 0 && (charset.IsBinary(raw) || bytes.HasPrefix(raw, []byte("\x1f\x8b")) || bytes.HasPrefix(raw, []byte("\xff\xfe"))) {
		return errors.New("this is not UTF-8 text; unpack or convert it in the pipe")
	}
	symbols := f.tokenizer.Run(&f.workspace, raw)
	if f.workspace.Fault != nil {
		return fmt.Errorf("record %d: %w", f.lines+int64(len(f.workspace.Records))+1, f.workspace.Fault)
	}
	f.spans = appendLines(f.spans[:0], &f.workspace, raw, symbols)
	f.entries = append(f.entries[:0], make([]entry, len(f.spans))...)
	f.filter.markIgnored(f.entries, f.spans, &f.workspace)
	continuations := f.workspace.Continuations
	for number, line := range f.spans {
		if !line.isInner {
			f.lines++
		}
		masked, isSkipped := symbols[line.start:line.end], f.entries[number].isIgnored
		if len(continuations) > 0 && continuations[0].Line == number { // a rider speaks only if its event is known
			head := f.spans[continuations[0].Head]
			isSkipped = isSkipped || len(masked) == 0 || !f.gate.Knows(symbols[head.start:head.end])
			continuations = continuations[1:]
		}
		if isSkipped {
			continue
		}
		reason := f.isFirst(masked)
		if reason.Why == learn.NotNew {
			continue
		}
		event := Event{
			Line: bytes.TrimSuffix(line.record, []byte("\r")), Masked: masked, Number: f.lines,
			Start: f.bytes + int64(offsetIn(raw, line.record)), Reason: reasonOf(reason), Level: LevelOf(masked),
		}
		if err := f.emit(&event); err != nil {
			return err
		}
	}
	f.bytes, f.waiting = f.bytes+int64(size), f.waiting[:copy(f.waiting, f.waiting[size:])]
	return nil
}

func (f *follower) isFirst(masked []byte) learn.Reason {
	const entryCost = 64
	if _, done := f.judged[string(masked)]; done || len(masked) == 0 {
		return learn.Reason{}
	}
	if f.used += entryCost + len(masked); f.used > min(f.room, 4<<20) {
		clear(f.judged)
		f.used = 0
	}
	f.judged[string(masked)] = struct{}{}
	if LevelOf(masked) < f.filter.Level {
		return learn.Reason{}
	}
	if _, reason := f.gate.Judge(masked); reason.Why != learn.NotNew && f.novelty.IsFirst(masked, reason.Text) {
		return reason
	}
	return learn.Reason{}
}
