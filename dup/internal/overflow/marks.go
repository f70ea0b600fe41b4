package overflow

import (
	"cmp"
	"context"
	"encoding/binary"
	"math/bits"

	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/spill"
)

// marks are intervals in bins by where they start.
type marks struct {
	env    *engine.Env
	lists  []markList // of each worker
	shift  int        // from a start to its bin
	firsts bool       // whether Interval.First is kept
}

type markList struct {
	*spill.Bins
	open Interval // the last mark, which the next may extend
	_    [128]byte
}

func newMarks(env *engine.Env, size int, firsts bool) *marks {
	m := &marks{env: env, shift: bits.Len(uint(size / spill.BinCount)), firsts: firsts}
	for range env.Threads {
		m.lists = append(m.lists, markList{Bins: spill.NewBins(env)})
	}
	return m
}

func (m *marks) close() {
	for _, bins := range m.lists {
		bins.Close()
	}
}

func (m *marks) add(worker int, mark Interval) error {
	list := &m.lists[worker]
	if list.open.Start <= mark.Start && mark.Start < list.open.End {
		list.open.End = max(list.open.End, mark.End)
		return nil
	}
	if err := m.file(list.Bins, list.open); err != nil {
		return err
	}
	list.open = mark
	return nil
}

func (m *marks) file(bins *spill.Bins, mark Interval) error {
	if mark.End == 0 {
		return nil
	}
	if err := bins.Reserve(1, 3*binary.MaxVarintLen64); err != nil {
		return err
	}
	record := binary.AppendUvarint(binary.AppendUvarint(bins.Next()[:0], uint64(mark.Start&(1<<m.shift-1))), uint64(mark.End-mark.Start))
	if m.firsts {
		record = binary.AppendUvarint(record, uint64(mark.First))
	}
	bins.Commit(mark.Start>>m.shift, len(record))
	return nil
}

// merged passes on the intervals in order, joined where they overlap, or touch within a record.
func (m *marks) merged(ctx context.Context, startsRecord func(offset int) bool, emit func(Interval) error) error {
	budget := m.env.Budget
	buffer, found, order := memory.NewArray[byte](budget), memory.NewArray[Interval](budget), memory.NewArray[spill.Keyed](budget)
	defer buffer.Free()
	defer found.Free()
	defer order.Free()
	for _, list := range m.lists {
		if err := cmp.Or(m.file(list.Bins, list.open), list.Seal()); err != nil {
			return err
		}
	}
	var open Interval
	flush := func() error {
		if open.End == 0 {
			return nil
		}
		return emit(open)
	}
	for bin := range spill.BinCount {
		if err := cmp.Or(ctx.Err(), m.read(bin, &buffer, &found), order.Resize(2*len(found.Items))); err != nil {
			return err
		}
		count := len(found.Items)
		for i, mark := range found.Items {
			order.Items[i] = spill.Keyed{Key: uint64(mark.Start), Ref: i}
		}
		spill.SortKeyed(order.Items[:count], order.Items[count:])
		for _, keyed := range order.Items[:count] {
			next := found.Items[keyed.Ref]
			if next.Start > open.End || next.Start == open.End && startsRecord(next.Start) {
				if err := flush(); err != nil {
					return err
				}
				open = next
			}
			open.End = max(open.End, next.End)
		}
	}
	return flush()
}

func (m *marks) read(bin int, buffer *memory.Array[byte], found *memory.Array[Interval]) error {
	found.Items = found.Items[:0]
	for _, bins := range m.lists {
		cursor := bins.Open(bin)
		err := cursor.Read(0, buffer, func(records []byte) error {
			next := func() int {
				number, size := binary.Uvarint(records)
				records = records[size:]
				return int(number)
			}
			err := found.Grow(len(records) / 2)
			for len(records) > 0 && err == nil {
				mark := Interval{Start: bin<<m.shift + next()}
				if mark.End = mark.Start + next(); m.firsts {
					mark.First = next()
				}
				found.Items = append(found.Items, mark)
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}
