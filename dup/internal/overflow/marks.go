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

// An interval is covered bytes. first is where its first window first stands, if that was asked for.
type interval struct{ start, end, first int }

// marks are intervals in bins by where they start.
type marks struct {
	env    *engine.Env
	lists  []markList // of each worker
	shift  int        // from a start to its bin
	firsts bool       // whether interval.first is kept
	// areLinks is set if they lie over the starts of windows, each of which has a first place.
	areLinks bool
}

type markList struct {
	*spill.Bins
	open interval // the last mark, which the next may extend
	_    [128]byte
}

func newMarks(whole *engine.Env, size int, firsts bool) *marks {
	env := *whole
	env.BinBytes = memory.Marks.OfInt(env.BinBytes)
	m := &marks{env: &env, shift: bits.Len(uint(size / spill.BinCount)), firsts: firsts}
	for range env.Threads {
		m.lists = append(m.lists, markList{Bins: spill.NewBins(&env)})
	}
	return m
}

func (m *marks) close() {
	for _, bins := range m.lists {
		bins.Close()
	}
}

func (m *marks) add(worker int, mark interval) error {
	list := &m.lists[worker]
	if !m.areLinks && list.open.start <= mark.start && mark.start < list.open.end {
		list.open.end = max(list.open.end, mark.end)
		return nil
	}
	if err := m.file(list.Bins, list.open); err != nil {
		return err
	}
	list.open = mark
	return nil
}

func (m *marks) file(bins *spill.Bins, mark interval) error {
	if mark.end == 0 {
		return nil
	}
	if err := bins.Reserve(1, 3*binary.MaxVarintLen64); err != nil {
		return err
	}
	record := binary.AppendUvarint(binary.AppendUvarint(bins.Next()[:0], uint64(mark.start&(1<<m.shift-1))), uint64(mark.end-mark.start))
	if m.firsts {
		record = binary.AppendUvarint(record, uint64(mark.first))
	}
	bins.Commit(mark.start>>m.shift, len(record))
	return nil
}

// inOrder passes on the intervals by their starts.
func (m *marks) inOrder(ctx context.Context, visit func(interval) error) error {
	budget := m.env.Budget
	buffer, found, order := memory.NewArray[byte](budget), memory.NewArray[interval](budget), memory.NewArray[spill.Keyed](budget)
	defer buffer.Free()
	defer found.Free()
	defer order.Free()
	for _, list := range m.lists {
		if err := cmp.Or(m.file(list.Bins, list.open), list.Seal()); err != nil {
			return err
		}
	}
	for bin := range spill.BinCount {
		if err := cmp.Or(ctx.Err(), m.read(bin, &buffer, &found), order.Resize(2*len(found.Items))); err != nil {
			return err
		}
		count := len(found.Items)
		for i, mark := range found.Items {
			order.Items[i] = spill.Keyed{Key: uint64(mark.start), Ref: i}
		}
		spill.SortKeyed(order.Items[:count], order.Items[count:])
		for _, keyed := range order.Items[:count] {
			if err := visit(found.Items[keyed.Ref]); err != nil {
				return err
			}
		}
	}
	return nil
}

func (m *marks) read(bin int, buffer *memory.Array[byte], found *memory.Array[interval]) error {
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
				mark := interval{start: bin<<m.shift + next()}
				if mark.end = mark.start + next(); m.firsts {
					mark.first = next()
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
