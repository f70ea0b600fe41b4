package gram

import (
	"cmp"
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/reprise/reprise/dup/internal/minimizer"
	"github.com/reprise/reprise/dup/internal/tablefile"
	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/spill"
)

const (
	// slotsPerEntry keeps collisions, which the processor cannot predict, rare.
	slotsPerEntry = 4
	// packedEntryCost bounds an entry's memory: itself, its tail, its slots, and sorting it.
	packedEntryCost = 16 + 8 + 2*4*slotsPerEntry + 32
	maxEntries      = 1 << 29
)

// A packedCounter counts DNA grams of up to 64 bases.
type packedCounter struct {
	table    *Table
	long     bool // if keys have tails
	ordered  bool // while the entries ascend and have no slots; see ordered.go
	limit    int  // of entries
	keys     keyRange
	slots    memory.Array[uint32] // entry+1, by open addressing
	entries  memory.Array[packedEntry]
	tails    memory.Array[uint64] // of each entry, if keys are long
	order    memory.Array[spill.Keyed]
	batch    minimizer.Batch
	probe    *probe
	expected int // the entries before retain
	found    [len(minimizer.Batch{}.Heads)]uint32
	// multiplier is random and odd, so that no input is built to collide.
	multiplier uint64
}

type packedEntry struct{ head, count uint64 }

func newPackedCounter(t *Table) *packedCounter {
	budget := t.env.Budget
	return &packedCounter{
		table: t, long: t.K > minimizer.WordBases, limit: min(t.env.TableBytes/packedEntryCost, maxEntries), batch: minimizer.Batch{Weighted: true},
		slots: memory.NewArray[uint32](budget), entries: memory.NewArray[packedEntry](budget),
		tails: memory.NewArray[uint64](budget), order: memory.NewArray[spill.Keyed](budget),
		multiplier: (t.env.Hasher().Sum([]byte("multiplier")).Uint64() | 1) & t.env.HashMask,
	}
}

func (c *packedCounter) free() {
	c.slots.Free()
	c.entries.Free()
	c.tails.Free()
	c.order.Free()
}

func (c *packedCounter) key(entry int) key {
	if c.long {
		return key{head: c.entries.Items[entry].head, tail: c.tails.Items[entry]}
	}
	return key{head: c.entries.Items[entry].head}
}

func (c *packedCounter) reset(keys keyRange) error {
	// Bins are alike, so the last one tells what this one needs.
	expected := min(max(len(c.entries.Items), c.expected), 1<<15)
	c.expected, c.ordered = 0, false
	c.keys, c.entries.Items, c.tails.Items = keys, c.entries.Items[:0], c.tails.Items[:0]
	return c.rehash(expected)
}

func (c *packedCounter) rehash(entries int) error {
	if err := c.slots.Resize(slotsPerEntry << bits.Len(uint(entries))); err != nil {
		return err
	}
	slots := c.slots.Items
	clear(slots)
	for entry := range c.entries.Items {
		k := c.key(entry)
		slot := c.home(k.head, k.tail)
		for slots[slot] != 0 {
			slot = (slot + 1) & (len(slots) - 1)
		}
		slots[slot] = uint32(entry + 1)
	}
	return nil
}

func (c *packedCounter) home(head, tail uint64) int {
	high, low := bits.Mul64(head^bits.RotateLeft64(tail*0x9e3779b97f4a7c15+tail>>32, 32), c.multiplier)
	return int((high^low)>>32) & (len(c.slots.Items) - 1)
}

func (c *packedCounter) addPieces(records []byte) error {
	for len(records) > 0 {
		records = c.batch.Expand(records, c.table.Settings)
		if err := c.addBatch(); err != nil {
			return err
		}
	}
	return nil
}

func (c *packedCounter) addBlock(block []byte) error {
	c.batch.Weighted = true
	return tablefile.DecodePackedBlock(block, c.table.K, &c.batch, c.addBatch)
}

func (c *packedCounter) addBatch() error {
	b, count := &c.batch, len(c.entries.Items)
	if c.keys != (keyRange{}) {
		c.dropOutsiders()
	}
	if c.ordered {
		if taken, err := c.addOrdered(); taken || err != nil {
			return err
		}
	}
	if c.probe != nil && !c.probe.inserts {
		return c.lookUp()
	}
	if count > max(1, c.limit) {
		return errFull
	}
	err := c.entries.Grow(b.Size)
	if err == nil && c.long {
		err = c.tails.Grow(b.Size)
	}
	if err == nil && (count+b.Size)*slotsPerEntry/2 > len(c.slots.Items) {
		err = c.rehash(count + b.Size)
	}
	if err != nil {
		return err
	}
	switch {
	case c.probe != nil:
		return c.lookUp()
	case c.long:
		c.insertLong()
	default:
		c.insertShort()
	}
	return nil
}

func (c *packedCounter) insertShort() {
	b, slots, entries := &c.batch, c.slots.Items, c.entries.Items
	for i, head := range b.Heads[:b.Size] {
		for slot := c.home(head, 0); ; slot = (slot + 1) & (len(slots) - 1) {
			entry := slots[slot]
			if entry == 0 {
				entries = entries[:len(entries)+1]
				entries[len(entries)-1], slots[slot] = packedEntry{head, b.Counts[i]}, uint32(len(entries))
				break
			}
			if e := &entries[entry-1]; e.head == head {
				e.count += b.Counts[i]
				break
			}
		}
	}
	c.entries.Items = entries
}

// insertLong is insertShort with tails, which would slow the commonest K by a fifth.
func (c *packedCounter) insertLong() {
	b, slots, entries, tails := &c.batch, c.slots.Items, c.entries.Items, c.tails.Items[:cap(c.tails.Items)]
	for i, head := range b.Heads[:b.Size] {
		tail := b.Tails[i]
		for slot := c.home(head, tail); ; slot = (slot + 1) & (len(slots) - 1) {
			entry := slots[slot]
			if entry == 0 {
				tails[len(entries)], entries = tail, entries[:len(entries)+1]
				entries[len(entries)-1], slots[slot] = packedEntry{head, b.Counts[i]}, uint32(len(entries))
				break
			}
			if e := &entries[entry-1]; e.head == head && tails[entry-1] == tail {
				e.count += b.Counts[i]
				break
			}
		}
	}
	c.entries.Items, c.tails.Items = entries, tails[:len(entries)]
}

func (c *packedCounter) dropOutsiders() {
	b, low, high, kept := &c.batch, c.keys.low, c.keys.high, 0
	for i, head := range b.Heads[:b.Size] {
		tail := b.Tails[i]
		below := func(k *key) bool { return head < k.head || head == k.head && tail < k.tail }
		if (low == nil || !below(low)) && (high == nil || below(high)) {
			b.Heads[kept], b.Tails[kept], b.Counts[kept] = head, tail, b.Counts[i]
			kept++
		}
	}
	b.Size = kept
}

func (c *packedCounter) median() *key {
	return medianOf(len(c.entries.Items), c.key, func(a, b key) int {
		return cmp.Or(cmp.Compare(a.head, b.head), cmp.Compare(a.tail, b.tail))
	})
}

// medianOf returns the median of a sample of count distinct keys.
func medianOf(count int, keyOf func(int) key, compare func(a, b key) int) *key {
	var sample []key
	for i := 0; i < count; i += count/256 + 1 {
		sample = append(sample, keyOf(i))
	}
	slices.SortFunc(sample, compare)
	middle := sample[len(sample)/2]
	middle.text = slices.Clone(middle.text)
	return &middle
}

func (c *packedCounter) counts(visit func(uint64)) {
	for _, e := range c.entries.Items {
		visit(e.count)
	}
}

func (c *packedCounter) writeRows(rows *rowWriter) error {
	var gram [16]byte
	for entry, e := range c.entries.Items {
		if !rows.wants(e.count) {
			continue
		}
		if binary.BigEndian.PutUint64(gram[:], e.head); c.long {
			binary.BigEndian.PutUint64(gram[8:], c.tails.Items[entry])
		}
		if err := rows.add(0, gram[:(c.table.K+3)/4], e.count, nil); err != nil {
			return err
		}
	}
	return nil
}

func (c *packedCounter) writeBlocks(blocks *blockWriter) error {
	entries, long := c.entries.Items, c.long
	if err := c.order.Resize(2 * len(entries)); err != nil {
		return err
	}
	order, scratch, kept := c.order.Items[:len(entries)], c.order.Items[len(entries):], 0
	for entry, e := range entries {
		if !long { // the count is all that must follow the head
			entry = int(e.count)
		}
		if order[kept] = (spill.Keyed{Key: e.head, Ref: entry}); blocks.keeps(e.count) {
			kept++
		}
	}
	order = order[:kept]
	// Grams that came from one saved table are in order already.
	if !slices.IsSortedFunc(order, func(a, b spill.Keyed) int { return cmp.Compare(a.Key, b.Key) }) {
		spill.SortKeyed(order, scratch)
	}
	for start, end := 0, 1; long && start < len(order); end++ {
		if end == len(order) || order[end].Key != order[start].Key {
			slices.SortFunc(order[start:end], func(a, b spill.Keyed) int { return cmp.Compare(c.tails.Items[a.Ref], c.tails.Items[b.Ref]) })
			start = end
		}
	}
	for len(order) > 0 {
		rows := blocks.morePacked(len(order))
		for i, it := range order[:len(rows)] {
			if rows[i] = (tablefile.PackedRow{Head: it.Key, Count: uint64(it.Ref)}); long {
				rows[i].Tail, rows[i].Count = c.tails.Items[it.Ref], entries[it.Ref].count
			}
		}
		if order = order[len(rows):]; len(blocks.packed) == tablefile.BlockGrams {
			if err := blocks.endBlock(); err != nil {
				return err
			}
		}
	}
	return nil
}
