// Package originals holds records as they are stored until a query has judged them, and copies them out.
//
// The reader divides each file into the entries of a [Queue]: its records, and whatever stands around
// them in its format. A [Divider] then sends each record to one of two outputs, and leaves both valid.
package originals

import (
	"cmp"
	"errors"
	"slices"
	"sync"

	"github.com/reprise/reprise/dup/internal/input/charset"
	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/spill"
)

// A File is how the bytes of one are stored.
type File struct {
	Name   string
	Number int
	Coding *charset.Coding
	Mark   string
	// Header is equal for two tables only if their rows can stand under one header.
	Header string
}

// A Kind is what an [Entry] holds.
type Kind uint8

// The kinds. The first two each take a verdict.
const (
	Record Kind = iota
	// Filler has a number among the records but is none: an empty row, or a part of a container's line.
	Filler
	// Separator stands between two records, as the comma of an array does.
	Separator
	// Frame is needed whichever records stay, as the brackets of an array are.
	Frame
	// Header is the Frame that names the columns of a table.
	Header
)

// An Entry is the text of a file from Start up to the next Entry. Offsets are in the decoded text of all files
// together.
type Entry struct {
	Start, end int64
	// Key is the reader's, and is given back with the verdict.
	Key uint64
	// Ahead, unless zero, says that this part of a line shares the verdict of the entry so many after it.
	Ahead uint32
	Kind  Kind
	// Votes is set on such a part if it was judged on its own. The line is then kept if any part is.
	Votes bool
	// IsKept is the verdict, once it has been given.
	IsKept bool
	// isClosed is set once end is known.
	isClosed bool
}

// A Loader gives some stored bytes again, in buffer if they must be read.
type Loader func(buffer *[]byte) ([]byte, error)

type chunk struct {
	file *File
	text int // its decoded size
	load Loader
}

// A Queue is filled by the reader of the input and emptied on another goroutine.
type Queue struct {
	lock   sync.Mutex
	chunks []chunk
	stored *spill.Buffer // of the chunks that nothing else keeps
	// entries are the latest, and shelved has those before them, shelfEntries at a time.
	entries []Entry
	shelved *spill.Buffer
	failure error
	added   int64

	// The rest is the taker's alone.
	current   chunk
	rest      []byte // what is not taken of its stored bytes
	scratch   []byte
	oldest    []Entry // what is left of buffer
	buffer    []Entry
	unshelved int64
	taken     int64
}

// NewQueue returns a Queue that moves to disk beyond its share of the memory for reading, as a whole chromosome
// may need.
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
	at, size := q.stored.Size(), len(stored)
	_, err = q.stored.Write(stored)
	return q.AddKept(file, text, func(buffer *[]byte) ([]byte, error) {
		q.stored.Forget(at)
		return q.stored.Load(at, size, buffer)
	}), err
}

// AddKept is Add for bytes that can be had again from elsewhere.
func (q *Queue) AddKept(file *File, text int, load Loader) (offset int64) {
	q.lock.Lock()
	defer q.lock.Unlock()
	if text > 0 {
		q.chunks = append(q.chunks, chunk{file, text, load})
	}
	q.added += int64(text)
	return q.added - int64(text)
}

// Start begins some entries in turn. Each ends the one before it in its file.
func (q *Queue) Start(entries ...Entry) {
	q.lock.Lock()
	defer q.lock.Unlock()
	for _, next := range entries {
		q.closeLatest(next.Start)
		if len(q.entries) == shelfEntries {
			_, err := q.shelved.Write(memory.BytesOf(q.entries))
			q.entries, q.failure = q.entries[:0], cmp.Or(q.failure, err)
		}
		q.entries = append(q.entries, next)
	}
}

// EndFile ends the latest entry with all that was added.
func (q *Queue) EndFile() {
	q.lock.Lock()
	defer q.lock.Unlock()
	q.closeLatest(q.added)
}

func (q *Queue) closeLatest(end int64) {
	if last := len(q.entries) - 1; last >= 0 && !q.entries[last].isClosed {
		q.entries[last].end, q.entries[last].isClosed = end, true
	}
}

const shelfEntries = 4096

// ErrNoRecord is for taking more than has been read.
var ErrNoRecord = errors.New("no record is left")

// peek returns the oldest entry, and leaves it at the front of q.oldest.
func (q *Queue) peek() (*Entry, error) {
	if len(q.oldest) == 0 {
		if err := q.refill(); err != nil {
			return nil, err
		}
		if len(q.oldest) == 0 {
			return nil, ErrNoRecord
		}
	}
	return &q.oldest[0], nil
}

// refill moves the next entries that have ended to the taker. It makes no garbage, which
// under a tight limit would keep the collector running.
func (q *Queue) refill() error {
	q.lock.Lock()
	defer q.lock.Unlock()
	if q.unshelved == q.shelved.Size() {
		ended := len(q.entries)
		if ended > 0 && !q.entries[ended-1].isClosed {
			ended--
		}
		q.buffer = append(q.buffer[:0], q.entries[:ended]...)
		q.oldest, q.entries = q.buffer, slices.Delete(q.entries, 0, ended)
		return q.failure
	}
	q.buffer = slices.Grow(q.buffer[:0], shelfEntries)[:shelfEntries]
	size, err := q.shelved.ReadAt(memory.BytesOf(q.buffer), q.unshelved)
	q.unshelved += int64(size)
	q.shelved.Forget(q.unshelved)
	q.oldest = q.buffer
	return cmp.Or(q.failure, err)
}

// advance passes the text up to an offset, and writes it as that kind to each Sink that is not nil.
func (q *Queue) advance(offset int64, kind Kind, sinks Sinks) error {
	for c := &q.current; q.taken < offset; {
		if c.text == 0 {
			if err := q.nextChunk(); err != nil {
				return err
			}
		}
		text := int(min(offset-q.taken, int64(c.text)))
		size := c.file.Coding.StoredSize(q.rest, text)
		for _, sink := range sinks {
			if sink == nil {
				continue
			}
			if err := sink.Write(c.file, kind, q.rest[:size]); err != nil {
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
	q.rest, err = q.current.load(&q.scratch)
	return err
}
