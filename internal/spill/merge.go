package spill

import (
	"bufio"
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"io"
	"slices"

	"github.com/reprise/reprise/internal/kernel"
	"github.com/reprise/reprise/internal/parallel"
)

const (
	runBuffer = 32 << 10
	// lookahead is how many scattered records are gathered at once, so their cache misses overlap.
	lookahead = 64
)

// A cursor reads sorted records. next returns nil at the end; a record lasts until the next call.
type cursor interface {
	next() ([]byte, error)
}

type memoryCursor struct {
	sorter  *Sorter
	fetched int
	ahead   [lookahead][]byte
	spelled [lookahead][2 * keyBytes]byte
	pending [][]byte
}

func (c *memoryCursor) next() ([]byte, error) {
	if len(c.pending) == 0 {
		items := c.sorter.index.Items[c.fetched:]
		c.pending = c.ahead[:min(len(items), lookahead)]
		if c.fetched += len(c.pending); len(items) == 0 {
			return nil, nil
		}
		for _, item := range items[:len(c.pending)] {
			if item.Ref >= 0 {
				kernel.Prefetch(c.sorter.records.Items[item.Ref:min(item.Ref+64, len(c.sorter.records.Items))])
			}
		}
		for i := range c.pending {
			c.pending[i] = c.sorter.record(items[i], &c.spelled[i])
		}
	}
	record := c.pending[0]
	c.pending = c.pending[1:]
	return record, nil
}

type fileCursor struct {
	in     *bufio.Reader
	record []byte
}

func (c *fileCursor) next() ([]byte, error) {
	size, err := binary.ReadUvarint(c.in)
	if errors.Is(err, io.EOF) {
		return nil, nil
	}
	if err == nil {
		c.record = slices.Grow(c.record[:0], int(size)+keyBytes)[:size]
		_, err = io.ReadFull(c.in, c.record)
	}
	return c.record, err
}

func (s *Sorter) readers(runs []run) (cursors []cursor) {
	for _, r := range runs {
		cursors = append(cursors, &fileCursor{in: bufio.NewReaderSize(io.NewSectionReader(s.file, r.offset, r.size), runBuffer)})
	}
	return cursors
}

// mergeBatchBytes is how much is merged ahead while the caller handles earlier records.
const mergeBatchBytes = 64 << 10

// Merge passes the records of sealed sorters to visit, in order.
func Merge(ctx context.Context, sorters []*Sorter, visit func(record []byte) error) error {
	var cursors []cursor
	for _, s := range sorters {
		cursors = append(append(cursors, &memoryCursor{sorter: s}), s.readers(s.runs)...)
	}
	return merge(ctx, cursors, func(batch []byte) error {
		for len(batch) > 0 {
			size, sizeBytes := binary.Uvarint(batch)
			if err := visit(batch[sizeBytes:][:size]); err != nil {
				return err
			}
			batch = batch[sizeBytes+int(size):]
		}
		return nil
	})
}

type head struct {
	key    uint64 // the start of the record, which decides nearly every comparison
	record []byte
	cursor cursor
}

func (h *head) before(other *head) bool {
	return h.key < other.key || h.key == other.key && bytes.Compare(h.record, other.record) < 0
}

// merge passes on batches of records, each record after its size, as a run holds them.
func merge(ctx context.Context, cursors []cursor, visit func(batch []byte) error) error {
	// Spare items on both sides keep the heap out of the cache lines that visit reads on another core.
	const spare = 3
	heap := make([]head, spare, len(cursors)+2*spare)[spare:]
	for _, c := range cursors {
		record, err := c.next()
		if err != nil {
			return err
		}
		if record != nil {
			heap = append(heap, head{keyOf(record), record, c})
		}
	}
	slices.SortFunc(heap, func(a, b head) int { return bytes.Compare(a.record, b.record) })
	return parallel.Pipeline[[]byte]{
		Threads: 1,
		Fill: func(batch *[]byte) (more bool, err error) {
			data := (*batch)[:0]
			for len(heap) > 0 && len(data) < mergeBatchBytes && err == nil {
				top := &heap[0]
				data = append(binary.AppendUvarint(data, uint64(len(top.record))), top.record...)
				top.record, err = top.cursor.next()
				if top.record == nil {
					*top, heap = heap[len(heap)-1], heap[:len(heap)-1]
				} else {
					top.key = keyOf(top.record)
				}
				siftDown(heap)
			}
			*batch = data
			return len(data) > 0, err
		},
		Finish: func(batch *[]byte) error { return visit(*batch) },
	}.Run(ctx)
}

func siftDown(heap []head) {
	for parent, child := 0, 1; child < len(heap); parent, child = child, 2*child+1 {
		if child+1 < len(heap) && heap[child+1].before(&heap[child]) {
			child++
		}
		if !heap[child].before(&heap[parent]) {
			return
		}
		heap[parent], heap[child] = heap[child], heap[parent]
	}
}
