// Package census tells which keys certainly occur only once, in two bits for each cell: whether a key
// has it, and whether another does. Keys that share a cell only seem to recur, so a census can rule
// a key out, and whatever it lets pass must still be compared.
package census

import (
	"sync/atomic"

	"github.com/reprise/reprise/internal/kernel"
	"github.com/reprise/reprise/internal/memory"
)

// CellsPerByte is how many cells a byte of memory holds.
const CellsPerByte = 4

const cellsPerWord = 8 * CellsPerByte

// A Census must be Reset before its first key, and freed.
type Census struct{ words memory.Array[uint64] }

// New returns a Census without cells.
func New(budget *memory.Budget) Census { return Census{memory.NewArray[uint64](budget)} }

// Reset forgets all keys, and makes room for at least that many cells.
func (c *Census) Reset(cells int) error {
	const mostWords = 1 << 32 // that half of a key can choose from
	isFresh := c.words.Bytes() == 0
	if err := c.words.Resize(min(cells/cellsPerWord+1, mostWords)); err != nil {
		return err
	}
	if !isFresh { // fresh pages take no memory until they are touched
		clear(c.words.Items)
	}
	return nil
}

// Free releases the memory.
func (c *Census) Free() { c.words.Free() }

// Cells are those of a Census until its next Reset. They are a value of their own so that a loop keeps them in
// registers.
type Cells []uint64

// Cells returns them.
func (c *Census) Cells() Cells { return c.words.Items }

// locate mixes the key, since its callers have used some of its bits to choose a shard or a bin.
func (c Cells) locate(key uint64) (word int, shift uint64) {
	key *= 0x9e3779b97f4a7c15
	return int(key >> 32 * uint64(len(c)) >> 32), key >> 26 & (2*cellsPerWord - 2)
}

// Add counts a key.
func (c Cells) Add(key uint64) {
	word, shift := c.locate(key)
	c[word] |= (c[word]>>shift&1<<1 | 1) << shift
}

// AddShared is Add for several goroutines at once.
func (c Cells) AddShared(key uint64) {
	word, shift := c.locate(key)
	once := uint64(1) << shift
	if atomic.LoadUint64(&c[word])&(once<<1) == 0 && atomic.OrUint64(&c[word], once)&once != 0 {
		atomic.OrUint64(&c[word], once<<1)
	}
}

// Recurring returns 0 if the key was added at most once, and 1 if it may have been added more
// often. It is a number so that a loop can count or keep keys without a branch.
func (c Cells) Recurring(key uint64) int {
	word, shift := c.locate(key)
	return int(c[word] >> shift >> 1 & 1)
}

// Word returns where a key's cell is, for Fetch.
func (c Cells) Word(key uint64) int {
	word, _ := c.locate(key)
	return word
}

// Fetch starts to bring some words into the cache.
func (c Cells) Fetch(words []int) { kernel.PrefetchEach(c, words) }
