// Package originals holds records as they are stored until a query has judged them, and copies them out.
package originals

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"

	"github.com/reprise/reprise/dup/internal/input/charset"
	"github.com/reprise/reprise/internal/tempfile"
)

// A Queue is filled by the reader of the input and emptied on another goroutine.
// Offsets are in the decoded text of all files together.
type Queue struct {
	lock     sync.Mutex
	chunks   []chunk
	records  []record
	held     int
	limit    int
	overflow *tempfile.File
	added    int64
	spare    [][]byte

	// The rest is the taker's alone.
	current chunk
	taken   int64
}

// A File is how the bytes of one are stored.
type File struct {
	Name   string
	Coding *charset.Coding
	Mark   string
}

type chunk struct {
	stored []byte // nil if it is in the overflow
	at     int64
	size   int
	text   int // its decoded size
	file   *File
}

type record struct {
	start, end int64
	key        uint64
	last       bool // of its file
	bare       bool // it lacks its line's ending
}

// NewQueue returns a Queue that moves to disk beyond limit bytes, as a whole chromosome may need.
func NewQueue(limit int, tempDir string) *Queue {
	return &Queue{limit: limit, overflow: tempfile.New(tempDir)}
}

// Close releases the disk.
func (q *Queue) Close() { q.overflow.Close() }

// Add appends the stored bytes of some text, and returns the offset of that.
func (q *Queue) Add(file *File, stored []byte, text int) (offset int64, err error) {
	q.lock.Lock()
	defer q.lock.Unlock()
	c := chunk{at: q.overflow.Size(), size: len(stored), text: text, file: file}
	if q.held+len(stored) > q.limit {
		_, err = q.overflow.Write(stored)
	} else {
		c.stored = []byte{}
		if last := len(q.spare) - 1; last >= 0 {
			c.stored, q.spare = q.spare[last][:0], q.spare[:last]
		}
		c.stored, q.held = append(c.stored, stored...), q.held+len(stored)
	}
	q.chunks, offset, q.added = append(q.chunks, c), q.added, q.added+int64(text)
	return offset, err
}

// Start begins a record, and ends the one before it in its file. Take returns its key.
func (q *Queue) Start(offset int64, key uint64) {
	q.lock.Lock()
	if last := len(q.records) - 1; last >= 0 && !q.records[last].last {
		q.records[last].end = offset
	}
	q.records = append(q.records, record{start: offset, key: key})
	q.lock.Unlock()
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
	q.lock.Lock()
	if len(q.records) == 0 || len(q.records) == 1 && q.records[0].end == 0 {
		q.lock.Unlock()
		return 0, ErrNoRecord
	}
	r := q.records[0]
	q.records = q.records[1:]
	q.lock.Unlock()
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
		size := c.file.Coding.StoredSize(c.stored[c.at:], text)
		if to != nil {
			if err := to.write(c.file, c.stored[c.at:][:size]); err != nil {
				return err
			}
		}
		c.at, c.text, q.taken = c.at+int64(size), c.text-text, q.taken+int64(text)
	}
	return nil
}

// nextChunk leaves in current.at how much of its stored bytes is taken.
func (q *Queue) nextChunk() (err error) {
	q.lock.Lock()
	defer q.lock.Unlock()
	if q.current.stored != nil {
		q.spare = append(q.spare, q.current.stored)
	}
	c := q.chunks[0]
	q.chunks, q.held = q.chunks[1:], q.held-len(c.stored)
	if c.stored == nil {
		if last := len(q.spare) - 1; last >= 0 {
			c.stored, q.spare = q.spare[last], q.spare[:last]
		}
		c.stored = slices.Grow(c.stored[:0], c.size)[:c.size]
		_, err = q.overflow.ReadAt(c.stored, c.at)
	}
	q.current, q.current.at = c, 0
	return err
}

// A Sink makes one file of the records of several.
type Sink struct {
	out           *bufio.Writer
	file          *File
	ending        []byte
	ended         bool
	mayLackEnding bool
}

// NewSink returns a Sink that must be flushed.
func NewSink(out io.Writer) *Sink { return &Sink{out: bufio.NewWriterSize(out, 128<<10)} }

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
		_, _ = s.out.WriteString(file.Mark) // the next write reports the error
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
