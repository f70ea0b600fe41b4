package spill

import (
	"io"
	"sort"
	"sync"
	"sync/atomic"

	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/tempfile"
)

// A Buffer holds bytes in the order in which they were written: in memory while it has room, and in
// a temporary file beyond that. What is written never moves, so any number of goroutines may read
// while one writes. Many small writes should go through a bufio.Writer.
type Buffer struct {
	budget *memory.Budget
	room   int64
	file   *tempfile.File
	size   atomic.Int64
	spans  atomic.Pointer[[]span] // ascending

	lock  sync.Mutex // for Write and Forget
	held  int64      // the bytes of all segments
	spare []*segment
}

// A span is the bytes from start up to the next span: in a segment, or else in the file from fileOffset on.
type span struct {
	start      int64
	segment    *segment
	fileOffset int64
}

// A segment is memory that holds whole writes, so that each can be viewed without a copy.
type segment struct {
	data  []byte
	array memory.Array[byte] // behind data, if the Buffer has a budget
}

// Segments grow with what is held, between these sizes, so that few are needed and little is unused.
const minSegment, maxSegment = 32 << 10, 32 << 20

// NewBuffer returns an empty Buffer that holds up to room bytes in memory, as far as the budget
// has them. Without a budget, they are on the garbage-collected heap.
func NewBuffer(budget *memory.Budget, room int64, tempDir string) *Buffer {
	b := &Buffer{budget: budget, room: room, file: tempfile.New(tempDir)}
	b.spans.Store(&[]span{})
	return b
}

// Size returns the offset after the last byte.
func (b *Buffer) Size() int64 { return b.size.Load() }

// Spilled returns the bytes written to disk. It is for the writer.
func (b *Buffer) Spilled() int64 { return b.file.Size() }

// Write appends data.
func (b *Buffer) Write(data []byte) (int, error) {
	if len(data) == 0 {
		return 0, nil
	}
	b.lock.Lock()
	defer b.lock.Unlock()
	at := b.spanFor(len(data))
	if at.segment != nil {
		copy(at.segment.data[b.Size()-at.start:], data)
	} else if _, err := b.file.Write(data); err != nil {
		return 0, err
	}
	b.size.Add(int64(len(data)))
	return len(data), nil
}

// spanFor returns the last span, after it has begun another if that cannot take size more bytes.
func (b *Buffer) spanFor(size int) span {
	spans := *b.spans.Load()
	var last span
	if len(spans) > 0 {
		last = spans[len(spans)-1]
	}
	if last.segment != nil && int(b.Size()-last.start)+size <= len(last.segment.data) {
		return last
	}
	next := span{start: b.Size(), segment: b.newSegment(size), fileOffset: b.file.Size()}
	if next.segment == nil && last.segment == nil && len(spans) > 0 {
		return last
	}
	longer := append(spans, next)
	b.spans.Store(&longer)
	return next
}

// newSegment returns nil if there is no room for one of at least that size.
func (b *Buffer) newSegment(least int) *segment {
	for len(b.spare) > 0 {
		s := b.spare[len(b.spare)-1]
		b.spare = b.spare[:len(b.spare)-1]
		if len(s.data) >= least {
			return s
		}
		b.free(s)
	}
	size := min(max(b.held/2, minSegment), maxSegment, b.room-b.held)
	size = max(size, int64(least))
	if b.held+size > b.room {
		return nil
	}
	s := &segment{array: memory.NewArray[byte](b.budget)}
	switch {
	case b.budget == nil:
		s.data = make([]byte, size)
	case s.array.Grow(int(size)) != nil:
		return nil
	default:
		s.data = s.array.Items[:cap(s.array.Items)]
	}
	b.held += int64(len(s.data))
	return s
}

func (b *Buffer) free(s *segment) {
	b.held -= int64(len(s.data))
	s.array.Free()
}

// spanAt returns the index of the span that holds an offset, or -1 if that has been forgotten.
func spanAt(spans []span, offset int64) int {
	return sort.Search(len(spans), func(i int) bool { return spans[i].start > offset }) - 1
}

// View returns a part of one write without a copy, or nil if it is not in memory.
func (b *Buffer) View(offset int64, size int) []byte {
	spans := *b.spans.Load()
	i := spanAt(spans, offset)
	if i < 0 || spans[i].segment == nil {
		return nil
	}
	return spans[i].segment.data[offset-spans[i].start:][:size:size]
}

// Load returns a part of one write, in scratch if it must be read from disk.
func (b *Buffer) Load(offset int64, size int, scratch *[]byte) ([]byte, error) {
	if data := b.View(offset, size); data != nil {
		return data, nil
	}
	*scratch = memory.Grow((*scratch)[:0], size)[:size]
	_, err := b.ReadAt(*scratch, offset)
	return *scratch, err
}

// ReadAt fills data from an offset that has not been forgotten.
func (b *Buffer) ReadAt(data []byte, offset int64) (done int, err error) {
	size := b.Size()
	spans := *b.spans.Load()
	for i := spanAt(spans, offset); done < len(data); i++ {
		if i < 0 || offset >= size {
			return done, io.EOF
		}
		end := size
		if i+1 < len(spans) {
			end = min(end, spans[i+1].start)
		}
		part, within := data[done:min(len(data), done+int(end-offset))], offset-spans[i].start
		if spans[i].segment != nil {
			copy(part, spans[i].segment.data[within:])
		} else if _, err := b.file.ReadAt(part, spans[i].fileOffset+within); err != nil {
			return done, err
		}
		done, offset = done+len(part), offset+int64(len(part))
	}
	return done, nil
}

// Reader returns all that has been written so far.
func (b *Buffer) Reader() io.Reader { return io.NewSectionReader(b, 0, b.Size()) }

// Forget gives up the bytes before an offset, and any view of them, so that later ones can take their room.
func (b *Buffer) Forget(offset int64) {
	b.lock.Lock()
	defer b.lock.Unlock()
	spans := *b.spans.Load()
	passed := spanAt(spans, offset)
	if passed <= 0 {
		return
	}
	for _, s := range spans[:passed] {
		if s.segment != nil {
			b.spare = append(b.spare, s.segment)
		}
	}
	rest := spans[passed:]
	b.spans.Store(&rest)
}

// Close releases memory and disk.
func (b *Buffer) Close() {
	for _, s := range *b.spans.Swap(&[]span{}) {
		if s.segment != nil {
			b.free(s.segment)
		}
	}
	for _, s := range b.spare {
		b.free(s)
	}
	b.spare = nil
	b.file.Close()
}
