package shapes

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"slices"

	"github.com/reprise/reprise/dup/internal/tablefile"
	"github.com/reprise/reprise/hashing"
	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/parallel"
	"github.com/reprise/reprise/internal/spill"
)

// Values are counted exactly, though a variable may have millions. Each, with its shape and slot,
// goes to the bin of its hash, so that its copies meet in a table that fits the cache. Only the few
// commonest of each variable then reach the sorter.

// A valueFiler is one worker's bins, behind a cache that sums the values that keep coming.
type valueFiler struct {
	bins  *spill.Bins
	cache [2048]cachedValue
}

// A variableKey is a slot of a shape.
type variableKey struct {
	shape string
	slot  uint32
	hash  uint64
}

func newVariableKey(shape string, slot int) variableKey {
	return variableKey{shape, uint32(slot), hashing.Prefilter(binary.BigEndian.AppendUint32([]byte(shape), uint32(slot)))}
}

type cachedValue struct {
	variable    variableKey
	hash, count uint64
	size        int
	value       [32]byte
}

func (f *valueFiler) add(variable variableKey, value []byte) error {
	hash := hashing.Prefilter(value) ^ variable.hash
	c := &f.cache[hash%uint64(len(f.cache))]
	switch {
	case c.hash == hash && c.variable == variable && bytes.Equal(c.value[:c.size], value):
		c.count++
		return nil
	case max(len(variable.shape), len(value)) > len(c.value): // the cache would keep a long shape alive, outside any budget
		return f.file(variable, value, hash, 1)
	case c.count > 1 && hash>>20%8 != 0: // what has recurred mostly keeps its place
		return f.file(variable, value, hash, 1)
	}
	err := f.file(c.variable, c.value[:c.size], c.hash, c.count)
	c.variable, c.hash, c.count, c.size = variable, hash, 1, copy(c.value[:], value)
	return err
}

// file writes a key (the shape's, valueRecord, the slot and the value) after its size, and the count.
func (f *valueFiler) file(variable variableKey, value []byte, hash, count uint64) error {
	if count == 0 {
		return nil
	}
	size := len(variable.shape) + slotKeySize + len(value)
	if err := f.bins.Reserve(1, size+2*binary.MaxVarintLen64); err != nil {
		return err
	}
	record := append(binary.AppendUvarint(f.bins.Next()[:0], uint64(size)), variable.shape...)
	record = append(binary.BigEndian.AppendUint32(append(record, valueRecord), variable.slot), value...)
	f.bins.Commit(int(hash>>52), len(binary.AppendUvarint(record, count)))
	return nil
}

const slotKeySize = 1 + 4

func (f *valueFiler) seal() error {
	for i := range f.cache {
		if c := &f.cache[i]; c.count > 0 {
			if err := f.file(c.variable, c.value[:c.size], c.hash, c.count); err != nil {
				return err
			}
		}
	}
	return f.bins.Seal()
}

// A valueCounter counts bins on one worker, and keeps what is worth passing on of each variable.
type valueCounter struct {
	sorter    *spill.Sorter
	limit     int
	most      int // of each variable
	buffer    memory.Array[byte]
	keys      []byte
	entries   []countedValue
	slots     []int32 // entry+1, by open addressing
	variables map[string]*Variable
	used      int
}

type countedValue struct {
	start, end int
	hash       uint64
	count      int64
}

func (c *valueCounter) countBin(filers []*valueFiler, bin int) error {
	c.keys, c.entries = c.keys[:0], c.entries[:0]
	clear(c.slots)
	for _, f := range filers {
		cursor := f.bins.Open(bin)
		err := cursor.Read(0, &c.buffer, func(records []byte) error {
			for in := (tablefile.Decoder{Data: records}); len(in.Data) > 0; {
				c.add(in.Bytes(), int64(in.Number()))
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	for _, e := range c.entries {
		c.offer(c.keys[e.start:e.end], e.count)
	}
	if c.used < c.limit {
		return nil
	}
	return c.flush()
}

func (c *valueCounter) add(key []byte, count int64) {
	if 2*len(c.entries) >= len(c.slots) {
		c.slots = make([]int32, max(2*len(c.slots), 64))
		for i, e := range c.entries {
			*c.slot(c.keys[e.start:e.end], e.hash) = int32(i + 1)
		}
	}
	hash := hashing.Prefilter(key)
	if slot := c.slot(key, hash); *slot != 0 {
		c.entries[*slot-1].count += count
	} else {
		c.entries, c.keys = append(c.entries, countedValue{len(c.keys), len(c.keys) + len(key), hash, count}), append(c.keys, key...)
		*slot = int32(len(c.entries))
	}
}

func (c *valueCounter) slot(key []byte, hash uint64) *int32 {
	for at := hash; ; at++ {
		slot := &c.slots[at&uint64(len(c.slots)-1)]
		if *slot == 0 {
			return slot
		}
		if e := &c.entries[*slot-1]; e.hash == hash && bytes.Equal(c.keys[e.start:e.end], key) {
			return slot
		}
	}
}

func (c *valueCounter) offer(key []byte, count int64) {
	const variableCost = 400
	size := shapeSize(key) + slotKeySize
	v := c.variables[string(key[:size])]
	if v == nil {
		v = &Variable{}
		c.variables[string(key[:size])], c.used = v, c.used+variableCost+c.most*len(key)
	}
	v.Distinct++
	v.offer(key[size:], count, c.most)
}

// offer keeps the commonest values, and of equally common ones the least.
func (v *Variable) offer(text []byte, count int64, most int) {
	at := len(v.Top)
	for at > 0 && (v.Top[at-1].Count < count || v.Top[at-1].Count == count && bytes.Compare(v.Top[at-1].Text, text) > 0) {
		at--
	}
	if at < most {
		v.Top = slices.Insert(v.Top[:min(len(v.Top), most-1)], at, Value{slices.Clone(text), count})
	}
}

func (c *valueCounter) flush() error {
	var record coder
	for key, v := range c.variables {
		record.data = append(record.data[:0], key...)
		record.variable(v)
		if err := c.sorter.Add(record.data); err != nil {
			return err
		}
	}
	clear(c.variables)
	c.used = 0
	return nil
}

// countValues passes up to most values of each variable to the sorters.
func countValues(ctx context.Context, env *engine.Env, filers []*valueFiler, sorters []*spill.Sorter, most int) error {
	if err := parallel.For(ctx, len(filers), len(filers), func(_, i int) error { return filers[i].seal() }); err != nil {
		return err
	}
	counters := make([]valueCounter, len(sorters))
	for i := range counters {
		counters[i] = valueCounter{
			sorter: sorters[i], limit: memory.ShapeCache.OfInt(env.TableBytes), most: most,
			buffer: memory.NewArray[byte](env.Budget), variables: map[string]*Variable{},
		}
		defer counters[i].buffer.Free()
	}
	err := parallel.For(ctx, len(counters), spill.BinCount, func(worker, bin int) error { return counters[worker].countBin(filers, bin) })
	for i := range counters {
		err = cmp.Or(err, counters[i].flush())
	}
	return err
}
