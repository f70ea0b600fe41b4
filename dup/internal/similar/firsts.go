package similar

import (
	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/kernel"
	"github.com/reprise/reprise/internal/memory"
)

// Firsts tells, as whole records arrive, which earlier one each equals. That lets reads be written
// while they are read, in half the time. Once it is full, [Store.Equals] must judge the rest.
type Firsts struct {
	env   *engine.Env
	slots memory.Array[first] // open-addressed
	used  int
}

type first struct {
	key    [2]uint64 // the second is never zero
	number int
}

// NewFirsts returns an empty table, which must be freed.
func NewFirsts(env *engine.Env) *Firsts {
	return &Firsts{env: env, slots: memory.NewArray[first](env.Budget)}
}

// Free releases its memory.
func (f *Firsts) Free() { f.slots.Free() }

func (f *Firsts) home(key [2]uint64) int {
	return int((key[0] ^ key[1]) & f.env.HashMask >> 1 & uint64(len(f.slots.Items)-1))
}

func (f *Firsts) find(key [2]uint64) *first {
	for i := f.home(key); ; i++ {
		if slot := &f.slots.Items[i&(len(f.slots.Items)-1)]; slot.key == key || slot.key[1] == 0 {
			return slot
		}
	}
}

// Prepare makes room for a block of whole records, and reports whether there is any.
func (f *Firsts) Prepare(block Block) bool {
	const slotBytes = 24
	for 4*(f.used+len(block)/(1+keyWords)+1) > 3*len(f.slots.Items) {
		old, size := f.slots, max(4*len(f.slots.Items), 16)
		f.slots = memory.NewArray[first](f.env.Budget)
		fits := size*slotBytes <= memory.FirstRecords.OfInt(f.env.TextBytes) && f.slots.Resize(size) == nil
		for i := 0; fits && i < len(old.Items); i++ {
			if slot := old.Items[i]; slot.key[1] != 0 {
				*f.find(slot.key) = slot
			}
		}
		if old.Free(); !fits {
			return false
		}
	}
	for _, key := range block.Sets() {
		if len(key) > 0 {
			kernel.Prefetch(f.slots.Items[f.home([2]uint64(key)):][:1])
		}
	}
	return true
}

// Of returns the number of the first record with a key, which is this one's if it is new or has none.
func (f *Firsts) Of(key []uint64, number int) int {
	if len(key) == 0 {
		return number
	}
	slot := f.find([2]uint64(key))
	if slot.key[1] == 0 {
		*slot, f.used = first{[2]uint64(key), number}, f.used+1
	}
	return slot.number
}
