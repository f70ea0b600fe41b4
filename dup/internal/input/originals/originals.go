// Package originals holds records as they are stored until a query has judged them, and copies them out.
package originals

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"
	"unsafe"

	"github.com/reprise/reprise/dup/internal/input/charset"
	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/spill"
)

// A Queue is filled by the reader of the input and emptied on another goroutine.
// Offsets are in the decoded text of all files together.
type Queue struct {
	lock   sync.Mutex
	chunks []chunk
	stored *spill.Buffer // of the chunks
	// records are the latest, and shelved has those before them, shelfRecords at a time.
	records []record
	shelved *spill.Buffer
	failure error
	added   int64

	// The rest is the taker's alone.
	current   chunk
	rest      []byte // what is not taken of its stored bytes
	scratch   []byte
	oldest    []record // what is left of buffer
	buffer    []record
	unshelved int64
	taken     int64
}

// A File is how the bytes of one are stored.
type File struct {
	Name   string
	Coding *charset.Coding
	Mark   string
}

type chunk struct {
	at   int64 // among the stored bytes
	size int
	text int // its decoded size
	file *File
}

type record struct {
	start, end int64
	key        uint64
	last       bool // of its file
	bare       bool // it lacks its line's ending
}

// NewQueue returns a Queue that moves to disk beyond its share of the memory for reading, as a whole chromosome may need.
func NewQueue(forReading int64, tempDir string) *Queue {
	return &Queue{
		stored:  spill.NewBuffer(nil, memory.Originals.Of(forReading), tempDir),
		shelved: spill.NewBuffer(nil, memory.OriginalBounds.Of(forReading), tempDir),
	}
}

// Close releases the disk.
func (q *Queue) Close() {
	q.stored.Close()
	q.shelved.Close()
}

// Add appends the stored bytes of some text, and returns the offset of that.
func (q *Queue) Add(file *File, stored []byte, text int) (offset int64, err error) {
	c := chunk{at: q.stored.Size(), size: len(stored), text: text, file: file}
	_, err = q.stored.Write(stored)
	q.lock.Lock()
	defer q.lock.Unlock()
	q.chunks, offset, q.added = append(q.chunks, c), q.added, q.added+int64(text)
	return offset, err
}

// Start begins a record, and ends the one before it in its file. Take returns its key.
func (q *Queue) Start(offset int64, key uint64) {
	q.lock.Lock()
	if last := len(q.records) - 1; last >= 0 && !q.records[last].last {
		q.records[last].end = offset
	}
	if len(q.records) == shelfRecords {
		_, err := q.shelved.Write(asBytes(q.records))
		q.records, q.failure = q.records[:0], cmp.Or(q.failure, err)
	}
	q.records = append(q.records, record{start: offset, key: key})
	q.lock.Unlock()
}

const (
	shelfRecords = 4096
	recordBytes  = int(unsafe.Sizeof(record{}))
)

func asBytes(records []record) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(&records[0])), len(records)*recordBytes)
}

// refill moves the next records that have ended to the taker. It makes no garbage, which
// under a tight limit would keep the collector running.
func (q *Queue) refill() error {
	q.lock.Lock()
	defer q.lock.Unlock()
	if q.unshelved == q.shelved.Size() {
		ended := len(q.records)
		if ended > 0 && q.records[ended-1].end == 0 {
			ended--
		}
		q.buffer = append(q.buffer[:0], q.records[:ended]...)
		q.oldest, q.records = q.buffer, slices.Delete(q.records, 0, ended)
		return q.failure
	}
	q.buffer = slices.Grow(q.buffer[:0], shelfRecords)[:shelfRecords]
	size, err := q.shelved.ReadAt(asBytes(q.buffer), q.unshelved)
	q.unshelved += int64(size)
	q.shelved.Forget(q.unshelved)
	q.oldest = q.buffer
	return cmp.Or(q.failure, err)
}

// End ends the latest record before its line does. A Sink adds the ending.
func (q *Queue) End(offset int64) {
	q.lock.Lock()
	defer q.lock.Unlock()
	latest := &q.records[len(q.records)-1]
	latest.end, latest.last, latest.bare = offset, true, true
}

// EndFile ends the latest record with all that was added.
func (q *Queue) EndFile() {
	q.lock.Lock()
	defer q.lock.Unlock()
	if last := len(q.records) - 1; last >= 0 && !q.records[last].last {
		q.records[last].end, q.records[last].last = q.added, true
	}
}

// ErrNoRecord is for taking more than has been read.
var ErrNoRecord = errors.New("no record is left")

// Take copies the oldest record to a Sink. With nil it drops it.
func (q *Queue) Take(to *Sink) (key uint64, err error) {
	if len(q.oldest) == 0 {
		if err := q.refill(); err != nil {
			return 0, err
		}
		if len(q.oldest) == 0 {
			return 0, ErrNoRecord
		}
	}
	r := q.oldest[0]
	q.oldest = q.oldest[1:]
	if err := q.advance(r.start, nil); err != nil {
		return 0, err
	}
	err = q.advance(r.end, to)
	if to != nil {
		if to.mayLackEnding = r.last; r.bare && err == nil {
			to.mayLackEnding = false
			err = to.write(to.file, to.ending)
		}
	}
	return r.key, err
}

func (q *Queue) advance(offset int64, to *Sink) error {
	for c := &q.current; q.taken < offset; {
		if c.text == 0 {
			if err := q.nextChunk(); err != nil {
				return err
			}
			continue
		}
		text := int(min(offset-q.taken, int64(c.text)))
		size := c.file.Coding.StoredSize(q.rest, text)
		if to != nil {
			if err := to.write(c.file, q.rest[:size]); err != nil {
				return err
			}
		}
		q.rest, c.text, q.taken = q.rest[size:], c.text-text, q.taken+int64(text)
	}
	return nil
}

func (q *Queue) nextChunk() (err error) {
	q.lock.Lock()
	q.current, q.chunks = q.chunks[0], q.chunks[1:]
	q.lock.Unlock()
	q.stored.Forget(q.current.at)
	q.rest, err = q.stored.Load(q.current.at, q.current.size, &q.scratch)
	return err
}

// A Sink makes one file of the records of several.
type Sink struct {
	out           *bufio.Writer
	file          *File
	ending        []byte
	ended         bool
	mayLackEnding bool
	bare          bool
}

// NewSink returns a Sink that must be flushed.
func NewSink(out io.Writer) *Sink { return &Sink{out: bufio.NewWriterSize(out, 128<<10)} }

// NewBareSink returns a Sink that writes straight to out, and no byte-order mark.
func NewBareSink(out *bufio.Writer) *Sink { return &Sink{out: out, bare: true} }

// Flush writes what is buffered. A nil Sink has nothing.
func (s *Sink) Flush() error {
	if s == nil {
		return nil
	}
	return s.out.Flush()
}

func (s *Sink) write(file *File, stored []byte) error {
	switch {
	case s.file == nil:
		if !s.bare {
			_, _ = s.out.WriteString(file.Mark) // the next write reports the error
		}
		s.ending = file.Coding.Encode("\n")
	case s.file != file && s.file.Coding.String() != file.Coding.String():
		return fmt.Errorf("%s and %s differ in their encodings, so their records cannot go into one file", s.file.Name, file.Name)
	case s.mayLackEnding && !s.ended:
		_, _ = s.out.Write(s.ending)
	}
	s.file, s.mayLackEnding, s.ended = file, false, bytes.HasSuffix(stored, s.ending)
	_, err := s.out.Write(stored)
	return err
}
