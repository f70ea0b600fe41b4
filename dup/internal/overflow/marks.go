package overflow

import (
	"cmp"
	"context"
	"encoding/binary"

	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/spill"
)

// marks are intervals in bins by where they start.
type marks struct {
	env   *engine.Env
	bins  []*spill.Bins // of each worker
	width int           // of a bin
}

func newMarks(env *engine.Env, size int) *marks {
	m := &marks{env: env, width: size/spill.BinCount + 1}
	for range env.Threads {
		m.bins = append(m.bins, spill.NewBins(env))
	}
	return m
}

func (m *marks) close() {
	for _, bins := range m.bins {
		bins.Close()
	}
}

func (m *marks) add(worker, start, end int) error {
	bins := m.bins[worker]
	if err := bins.Reserve(1, 2*binary.MaxVarintLen64); err != nil {
		return err
	}
	bins.Commit(start/m.width, len(binary.AppendUvarint(binary.AppendUvarint(bins.Next()[:0], uint64(start%m.width)), uint64(end-start))))
	return nil
}

// merged passes on the intervals in order, joined where they overlap or touch.
func (m *marks) merged(ctx context.Context, emit func(start, end int) error) error {
	budget := m.env.Budget
	buffer, found := memory.NewArray[byte](budget), memory.NewArray[spill.Keyed](budget)
	defer buffer.Free()
	defer found.Free()
	for _, bins := range m.bins {
		if err := bins.Seal(); err != nil {
			return err
		}
	}
	start, end := 0, 0
	for bin := 0; bin < spill.BinCount && ctx.Err() == nil; bin++ {
		if err := m.read(bin, &buffer, &found); err != nil {
			return err
		}
		for _, next := range found.Items {
			if int(next.Key) > end {
				if err := emit(start, end); err != nil {
					return err
				}
				start = int(next.Key)
			}
			end = max(end, next.Ref)
		}
	}
	return cmp.Or(ctx.Err(), emit(start, end))
}

// read leaves a bin's starts as sorted keys, each with its end.
func (m *marks) read(bin int, buffer *memory.Array[byte], found *memory.Array[spill.Keyed]) error {
	found.Items = found.Items[:0]
	for _, bins := range m.bins {
		cursor := bins.Open(bin)
		err := cursor.Read(0, buffer, func(records []byte) error {
			err := found.Grow(len(records) / 2)
			for len(records) > 0 && err == nil {
				offset, n := binary.Uvarint(records)
				size, sizeBytes := binary.Uvarint(records[n:])
				start := bin*m.width + int(offset)
				records, found.Items = records[n+sizeBytes:], append(found.Items, spill.Keyed{Key: uint64(start), Ref: start + int(size)})
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	count := len(found.Items)
	if err := found.Grow(count); err != nil {
		return err
	}
	spill.SortKeyed(found.Items, found.Items[count:2*count])
	return nil
}
