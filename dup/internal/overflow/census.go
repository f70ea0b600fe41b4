package overflow

import (
	"bytes"
	"sync/atomic"

	"github.com/reprise/reprise/dup/internal/minimizer"
	"github.com/reprise/reprise/internal/kernel"
	"github.com/reprise/reprise/internal/memory"
)

// A census has two bits for each minimizer: whether a piece has it, and whether another does.
// Minimizers that share their bits only seem to recur.
type census struct{ words memory.Array[uint64] }

const minimizersPerWord = 32

// prepare makes room for the minimizers of size bytes, in no more than room bytes.
func (c *census) prepare(size, room int) error {
	const mostWords = 1 << 32 / minimizersPerWord
	return c.words.Resize(min(size/minimizersPerWord, room/8, mostWords) + 1)
}

func (c *census) locate(minimizer uint32) (word int, once uint64) {
	return int(minimizer / minimizersPerWord % uint32(len(c.words.Items))), 1 << (minimizer % minimizersPerWord * 2)
}

// fetch starts to bring the bits of some pieces into the cache. It returns its scratch space.
func (c *census) fetch(pieces []minimizer.SuperKmer, words []int) []int {
	for _, p := range pieces {
		word, _ := c.locate(p.Minimizer)
		words = append(words, word)
	}
	kernel.PrefetchEach(c.words.Items, words)
	return words[:0]
}

func (c *census) add(minimizer uint32) {
	index, once := c.locate(minimizer)
	word := &c.words.Items[index]
	if atomic.LoadUint64(word)&(once<<1) == 0 && atomic.OrUint64(word, once)&once != 0 {
		atomic.OrUint64(word, once<<1)
	}
}

// rulesOut reports whether it is certain that no gram of a tile's piece recurs.
func (c *census) rulesOut(t *minimizer.Tile, p minimizer.SuperKmer) bool {
	if word, once := c.locate(p.Minimizer); c.words.Items[word]&(once<<1) != 0 || p.End-p.First > t.K {
		return false
	}
	// If two of its own grams are equal, the part that all of them hold stands there twice.
	start, end := t.Offset(p.End-1), t.Offset(p.First+t.K)
	return !bytes.Contains(t.Data[start+1:t.Offset(p.End-1+t.K)], t.Data[start:end])
}
