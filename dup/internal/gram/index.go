package gram

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"math/bits"
	"sync/atomic"

	"github.com/reprise/reprise/dup/internal/probing"
	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/spill"
)

// An Index holds a table's grams in memory, without their counts, in a hash table for each bin.
// The grams of a piece share a bin, and so a few pages.
type Index struct {
	table    *Table
	stores   []indexStore // of each worker
	sections [spill.BinCount][]section
	// multiplier is random and odd, so that no input is built to collide.
	multiplier uint64
}

type indexStore struct {
	index *Index
	// slots are heads, or heads and tails by turns, or for text a hash's top and where the gram is. Zero is none.
	slots memory.Array[uint64]
	texts memory.Array[byte] // each gram after its size
	// sieves are Bloom filters of packed grams. They turn most others away within the cache, and without a branch.
	sieves memory.Array[uint64]
}

// A section is some slots of a store. A bin has several if it was counted in parts.
type section struct {
	store            *indexStore
	start, size      int
	sieve, sieveSize int
	// hasZero is set if it holds the gram that is all A.
	hasZero bool
}

// textRefBits is how much of a text's slot says where it is.
const textRefBits = 40

// NewIndex reads the table into memory, or says how much that would take. The Index must be closed.
func (t *Table) NewIndex(ctx context.Context) (*Index, error) {
	x := &Index{table: t, stores: make([]indexStore, t.env.Threads), multiplier: (t.env.Hasher().Sum([]byte("index")).Uint64() | 1) & t.env.HashMask}
	for i := range x.stores {
		x.stores[i] = indexStore{index: x, slots: memory.NewArray[uint64](t.env.Budget), texts: memory.NewArray[byte](t.env.Budget), sieves: memory.NewArray[uint64](t.env.Budget)}
	}
	// The counters, and the batches of the search, need their share too.
	room := t.env.Budget.Available() - t.env.Threads*min(t.env.TableBytes, 32<<20)
	var need, done atomic.Int64
	errTooLarge := errors.New("the index does not fit")
	err := t.eachBin(ctx, func(worker int, s *solver, bin int) error {
		defer done.Add(1)
		return s.solve(ctx, bin, func() error {
			if need.Add(int64(s.indexBytes())) <= int64(room) {
				x.sections[bin] = append(x.sections[bin], section{})
				return s.copyTo(&x.sections[bin][len(x.sections[bin])-1], &x.stores[worker])
			}
			if done.Load() >= spill.BinCount/16 { // enough to tell the rest by
				return errTooLarge
			}
			return nil
		})
	})
	if needed := need.Load(); needed > int64(room) && (err == nil || errors.Is(err, errTooLarge)) {
		x.Close()
		return nil, t.env.Budget.Refuse(int(needed*spill.BinCount/done.Load()) * 3 / 2)
	}
	if err != nil {
		x.Close()
		return nil, err
	}
	return x, nil
}

// Close releases the memory.
func (x *Index) Close() {
	for i := range x.stores {
		x.stores[i].slots.Free()
		x.stores[i].texts.Free()
		x.stores[i].sieves.Free()
	}
}

func slotsFor(grams int) int { return grams*7/4 + 1 }

func sieveFor(grams int) int { return grams/4 + 1 }

func (s *indexStore) allocate(into *section, grams, width int) ([]uint64, error) {
	*into = section{store: s, start: len(s.slots.Items), size: slotsFor(grams)}
	err := s.slots.Resize(into.start + into.size*width)
	return s.slots.Items[into.start:], err
}

func (x *Index) hash(head, tail uint64) uint64 {
	high, low := bits.Mul64(head^bits.RotateLeft64(tail*0x9e3779b97f4a7c15+tail>>32, 32), x.multiplier)
	return high*0x9e3779b97f4a7c15 ^ low
}

func (c *packedCounter) width() int {
	if c.long {
		return 2
	}
	return 1
}

func (c *packedCounter) indexBytes() int {
	return 8 * (c.width()*slotsFor(c.entryCount()) + sieveFor(c.entryCount()))
}

func (c *packedCounter) copyTo(into *section, store *indexStore) error {
	width := c.width()
	slots, err := store.allocate(into, c.entryCount(), width)
	into.sieve, into.sieveSize = len(store.sieves.Items), sieveFor(c.entryCount())
	if err := cmp.Or(err, store.sieves.Resize(into.sieve+into.sieveSize)); err != nil {
		return err
	}
	sieve := store.sieves.Items[into.sieve:]
	for entry := range c.entries.Items {
		k := c.key(entry)
		into.hasZero = into.hasZero || k.head|k.tail == 0
		hash := store.index.hash(k.head, k.tail)
		sieve[probing.Home(hash, len(sieve))] |= probing.SieveBits(hash)
		slot := probing.Home(hash, into.size)
		for slots[slot*width]|slots[slot*width+width-1] != 0 {
			slot = probing.After(slot, into.size)
		}
		slots[slot*width+width-1] = k.tail
		slots[slot*width] = k.head
	}
	return nil
}

func (c *textCounter) indexBytes() (bytes int) {
	for i := range c.entries.Items {
		bytes += int(c.entries.Items[i].size) + 2
	}
	return bytes + 8*slotsFor(c.entryCount())
}

func (c *textCounter) copyTo(into *section, store *indexStore) error {
	slots, err := store.allocate(into, c.entryCount(), 1)
	for i := 0; i < c.entryCount() && err == nil; i++ {
		gram := c.text(&c.entries.Items[i])
		hash := c.table.env.ScreenKey(gram)
		slot := probing.Home(hash, into.size)
		for slots[slot] != 0 {
			slot = probing.After(slot, into.size)
		}
		slots[slot] = hash<<textRefBits | uint64(len(store.texts.Items)+1)
		var size [binary.MaxVarintLen64]byte
		err = cmp.Or(store.texts.Append(binary.AppendUvarint(size[:0], uint64(len(gram)))...), store.texts.Append(gram...))
	}
	return err
}
