package overflow

import (
	"encoding/binary"
	"sort"

	"github.com/reprise/reprise/dup/internal/stream"
)

// Where each record starts is on disk too, since that takes as much room as a short line.
// The list ends with the size of the text.
const (
	startBytes   = 8
	blockRecords = 256 // are read at once
)

// A record is the bytes from start to end.
type record struct{ number, start, end int }

func (r record) place(start, end int) stream.Occurrence {
	return stream.Occurrence{Record: int64(r.number), Start: int64(start - r.start), End: int64(end - r.start)}
}

// A cursor looks up records, fastest near the last.
type cursor struct {
	text   *Text
	block  int
	starts []byte // of its records and the next
}

func (t *Text) newCursor() *cursor {
	return &cursor{text: t, block: -1, starts: make([]byte, (blockRecords+1)*startBytes)}
}

func (c *cursor) load(block int) error {
	if block == c.block {
		return nil
	}
	c.block, c.starts = block, c.starts[:(min(c.text.records-block*blockRecords, blockRecords)+1)*startBytes]
	_, err := c.text.starts.ReadAt(c.starts, int64(block*blockRecords*startBytes))
	return err
}

func (c *cursor) start(i int) int { return int(binary.LittleEndian.Uint64(c.starts[i*startBytes:])) }

func (c *cursor) record(number int) (record, error) {
	err := c.load(number / blockRecords)
	return record{number, c.start(number % blockRecords), c.start(number%blockRecords + 1)}, err
}

// recordAt returns the record that holds a byte.
func (c *cursor) recordAt(offset int) (record, error) {
	block := sort.SearchInts(c.text.blockStarts.Items, offset+1) - 1
	if err := c.load(block); err != nil {
		return record{}, err
	}
	return c.record(block*blockRecords + sort.Search(len(c.starts)/startBytes, func(i int) bool { return c.start(i) > offset }) - 1)
}

// A fileStart is the first byte of a file that has records.
type fileStart struct{ file, start int }

func (t *Text) fileAt(offset int) int {
	return t.files[sort.Search(len(t.files), func(i int) bool { return t.files[i].start > offset })-1].file
}

// startOfFile returns the first byte of a file or any after it.
func (t *Text) startOfFile(file int) int {
	if i := sort.Search(len(t.files), func(i int) bool { return t.files[i].file >= file }); i < len(t.files) {
		return t.files[i].start
	}
	return t.size
}
