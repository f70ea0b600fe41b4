package gram

import (
	"github.com/reprise/reprise/dup/internal/minimizer"
	"github.com/reprise/reprise/internal/kernel"
)

// This file is what the two counters do for a probe.

// setProbe spreads a few entries thinly, so that the processor learns to expect a miss.
func (c *packedCounter) setProbe(p *probe) {
	const thinSlots = 8192
	c.probe = p
	if p != nil && !p.inserts && len(c.slots.Items) < thinSlots && c.entryCount() < thinSlots/16 {
		_ = c.rehash(thinSlots/slotsPerEntry - 1) // without the memory it stays as it was
	}
}

func (c *packedCounter) entryCount() int { return len(c.entries.Items) }

func (c *packedCounter) lookUp() error {
	b, slots, entries, tails := &c.batch, c.slots.Items, c.entries.Items, c.tails.Items
	inserts, long, found := c.probe.inserts, c.long, 0
	b.Weighted = true // the counts move
	for i, head := range b.Heads[:b.Size] {
		tail := uint64(0)
		if long {
			tail = b.Tails[i]
		}
		slot := c.home(head, tail)
		entry := slots[slot]
		for entry != 0 && (entries[entry-1].head != head || long && tails[entry-1] != tail) {
			slot = (slot + 1) & (len(slots) - 1)
			entry = slots[slot]
		}
		if entry == 0 {
			if !inserts {
				continue
			}
			entries = entries[:len(entries)+1]
			entries[len(entries)-1], entry = packedEntry{head: head}, uint32(len(entries))
			slots[slot] = entry
			if long {
				tails = append(tails, tail)
			}
		}
		c.found[found], b.Counts[found] = entry-1, b.Counts[i]
		found++
	}
	c.entries.Items, c.tails.Items = entries, tails
	return c.probe.visit(c.found[:found], b.Counts[:found])
}

func (c *packedCounter) addGram(gram []byte) error {
	var packed [2*minimizer.WordBases/4 + kernel.Slack]byte
	kernel.PackBases(packed[:], gram)
	c.batch.Size = 0
	c.batch.Append(packed[:], 0, 1, c.table.Settings)
	return c.addBatch()
}

func (c *packedCounter) retain(counts []uint64) {
	entries, kept := c.entries.Items, 0
	for entry, count := range counts {
		entries[kept] = packedEntry{entries[entry].head, count}
		if c.long {
			c.tails.Items[kept] = c.tails.Items[entry]
		}
		kept += int(min(count, 1))
	}
	c.expected, c.entries.Items = len(entries), entries[:kept]
}

func (c *textCounter) setProbe(p *probe) { c.probe = p }

func (c *textCounter) entryCount() int { return len(c.entries.Items) }

func (c *textCounter) lookUp(piece *textPiece) error {
	c.found, c.weights = c.found[:0], c.weights[:0]
	for _, l := range c.links {
		if l != 0 {
			c.found, c.weights = append(c.found, uint32(l.entry())), append(c.weights, piece.weight)
		}
	}
	if err := c.probe.visit(c.found, c.weights); err != nil || !c.probe.inserts {
		return err
	}
	return c.checkRoom()
}

func (c *textCounter) addGram(gram []byte) error { return c.addPiece(&textPiece{data: gram}) }

func (c *textCounter) retain(counts []uint64) {
	kept := c.entries.Items[:0]
	for entry, e := range c.entries.Items {
		if counts[entry] > 0 {
			e.count = counts[entry]
			kept = append(kept, e)
		}
	}
	c.entries.Items = kept
}

// summing returns a probe that adds the counts of the grams that have an entry to its sum.
func summing(sums []uint64) *probe {
	return &probe{visit: func(entries []uint32, counts []uint64) error {
		for i, entry := range entries {
			sums[entry] += counts[i]
		}
		return nil
	}}
}
