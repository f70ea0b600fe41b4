package gram

import (
	"math/bits"
	"sort"
)

// The grams of a saved table ascend. While all batches do, two sets meet by a merge and the
// slots stay empty, which takes a third off intersecting two tables.

// maxSparseness is how many entries a merge may pass for each gram that it looks up.
const maxSparseness = 8

func (c *textCounter) expectOrder() {}

func (c *packedCounter) expectOrder() { c.ordered = !c.long }

// addOrdered takes the batch, or else fills the slots and leaves it to them.
func (c *packedCounter) addOrdered() (taken bool, err error) {
	heads, entries := c.batch.Heads[:c.batch.Size], c.entries.Items
	switch {
	case len(heads) == 0:
		return true, nil
	case !ascends(heads):
	case c.probe != nil:
		from := sort.Search(len(entries), func(i int) bool { return entries[i].head >= heads[0] })
		if far := from + maxSparseness*len(heads); far >= len(entries) || entries[far].head > heads[len(heads)-1] {
			return true, c.merge(from)
		}
	case len(entries) <= c.limit && (len(entries) == 0 || entries[len(entries)-1].head < heads[0]):
		return true, c.appendBatch()
	}
	if c.ordered = false; len(entries) == 0 {
		return false, nil
	}
	return false, c.rehash(len(entries))
}

func ascends(heads []uint64) bool {
	for i := 1; i < len(heads); i++ {
		if heads[i-1] >= heads[i] {
			return false
		}
	}
	return true
}

func (c *packedCounter) appendBatch() error {
	b, count := &c.batch, len(c.entries.Items)
	if err := c.entries.Grow(b.Size); err != nil {
		return err
	}
	c.entries.Items = c.entries.Items[:count+b.Size]
	added := c.entries.Items[count:]
	for i := range added {
		added[i] = packedEntry{b.Heads[i], b.Counts[i]}
	}
	return nil
}

// merge is lookUp from an entry on. Which side is less cannot be predicted, so no branch asks.
func (c *packedCounter) merge(entry int) error {
	b, entries, found := &c.batch, c.entries.Items, uint64(0)
	b.Weighted = true // the counts move
	for heads, gram := b.Heads[:b.Size], 0; uint(entry) < uint(len(entries)) && uint(gram) < uint(len(heads)); {
		_, less := bits.Sub64(entries[entry].head, heads[gram], 0)
		_, greater := bits.Sub64(heads[gram], entries[entry].head, 0)
		c.found[found], b.Counts[found] = uint32(entry), b.Counts[gram]
		found, entry, gram = found+1-less-greater, entry+1-int(greater), gram+1-int(less)
	}
	return c.probe.visit(c.found[:found], b.Counts[:found])
}
