package search

import (
	"iter"
	"math/bits"

	"github.com/reprise/reprise/dup/internal/census"
	"github.com/reprise/reprise/internal/kernel"
	"github.com/reprise/reprise/internal/memory"
)

// An item is a position and the key of its window.
type item struct {
	key      uint64
	position int
}

// A grouper is the hash set of a probe: it sorts items into classes of equal key.
// It belongs to one worker.
type grouper struct {
	sieve   census.Census
	slots   memory.Array[uint32] // class+1, by open addressing
	classes memory.Array[class]
	members memory.Array[int]
}

type class struct {
	key  uint64
	size int
	next int // where its next member goes
}

// maxFirstSlots keeps a huge part, which is mostly one class, from getting a huge table.
const maxFirstSlots = 1 << 16

func newGrouper(budget *memory.Budget) grouper {
	return grouper{
		census.New(budget), memory.NewArray[uint32](budget),
		memory.NewArray[class](budget), memory.NewArray[int](budget),
	}
}

// group sorts the items of all lists, and keeps the classes of least members or more.
// It overwrites the items, and shortens the lists.
func (g *grouper) group(lists [][]item, least int) error {
	if err := g.dropSingles(lists); err != nil {
		return err
	}
	total := countItems(lists)
	g.classes.Items = g.classes.Items[:0]
	if err := g.rehash(min(4<<bits.Len(uint(total)), maxFirstSlots)); err != nil {
		return err
	}
	for _, list := range lists {
		for len(list) > 0 {
			room := len(g.slots.Items)/2 - len(g.classes.Items)
			if room < min(len(list), len(g.slots.Items)/8) {
				if err := g.rehash(2 * len(g.slots.Items)); err != nil {
					return err
				}
				continue
			}
			room = min(room, len(list))
			g.classify(list[:room])
			list = list[room:]
		}
	}
	// The members of small classes all go to one place past the others.
	classes, kept := g.classes.Items, 0
	for i := range classes {
		if classes[i].size < least {
			classes[i].size = 0
		}
		kept += classes[i].size
	}
	if err := g.members.Resize(kept + 1); err != nil || kept == 0 {
		g.members.Items, g.classes.Items = g.members.Items[:0], classes[:0]
		return err
	}
	members, next := g.members.Items, 0
	for i := range classes {
		place := next
		if classes[i].size == 0 {
			place = kept
		}
		classes[i].next, next = place, next+classes[i].size
	}
	for _, list := range lists {
		for _, it := range list {
			c := &classes[it.key]
			members[c.next] = it.position
			c.next += min(c.size, 1)
		}
	}
	g.members.Items = members[:kept]
	return nil
}

func countItems(lists [][]item) (total int) {
	for _, list := range lists {
		total += len(list)
	}
	return total
}

// dropSingles removes most items whose key no other has. Having no branches, it costs a fraction of what the set would.
func (g *grouper) dropSingles(lists [][]item) error {
	const cellsPerItem, mostCells = 12, 1 << 20
	const listsAhead, itemsAhead = 3, 64 // the lists are short and far apart
	if err := g.sieve.Reset(min(countItems(lists)*cellsPerItem, mostCells)); err != nil {
		return err
	}
	sieve := g.sieve.Cells()
	for i, list := range lists {
		if i+listsAhead < len(lists) {
			kernel.Prefetch(lists[i+listsAhead][:min(len(lists[i+listsAhead]), itemsAhead)])
		}
		for _, it := range list {
			sieve.Add(it.key)
		}
	}
	for i, list := range lists {
		kept := 0
		for _, it := range list {
			list[kept] = it
			kept += sieve.Recurring(it.key)
		}
		lists[i] = list[:kept]
	}
	return nil
}

// classify replaces each key by the number of its class.
func (g *grouper) classify(items []item) {
	slots, classes := g.slots.Items, g.classes.Items
	for i := range items {
		key := items[i].key
		slot := findSlot(slots, classes, key)
		if *slot == 0 {
			classes = append(classes, class{key: key})
			*slot = uint32(len(classes))
		}
		classes[*slot-1].size++
		items[i].key = uint64(*slot - 1)
	}
	g.classes.Items = classes
}

func findSlot(slots []uint32, classes []class, key uint64) *uint32 {
	for i := key >> 8; ; i++ {
		if slot := &slots[i&uint64(len(slots)-1)]; *slot == 0 || classes[*slot-1].key == key {
			return slot
		}
	}
}

func (g *grouper) rehash(size int) error {
	if err := g.slots.Resize(size); err != nil {
		return err
	}
	clear(g.slots.Items)
	for i, c := range g.classes.Items {
		*findSlot(g.slots.Items, g.classes.Items, c.key) = uint32(i + 1)
	}
	return g.classes.Grow(size/2 - len(g.classes.Items))
}

// kept yields the classes in order, as spans of members. Members
// keep the order of their items.
func (g *grouper) kept() iter.Seq[span] {
	return func(yield func(span) bool) {
		for _, c := range g.classes.Items {
			if c.size > 0 && !yield(span{Start: c.next - c.size, End: c.next}) {
				return
			}
		}
	}
}

func (g *grouper) free() {
	g.sieve.Free()
	g.slots.Free()
	g.classes.Free()
	g.members.Free()
}
