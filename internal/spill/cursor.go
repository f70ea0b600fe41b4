package spill

import (
	"encoding/binary"

	"github.com/reprise/reprise/internal/memory"
)

// A Cursor reads one bin, set by set from the last.
type Cursor struct {
	bins *Bins
	bin  int
	runs int    // that are still to be read
	next extent // on disk
}

// Open returns a Cursor at a bin's last set.
func (b *Bins) Open(bin int) Cursor {
	c := Cursor{bins: b, bin: bin, runs: len(b.runStarts)}
	if b.latest != nil {
		c.next = b.latest[bin]
	}
	return c
}

// Set returns the last set that has records left, or -1.
func (c *Cursor) Set() int {
	for c.runs > 0 && len(c.bins.inRun(c.runs-1, c.bin)) == 0 {
		c.runs--
	}
	switch {
	case c.runs > 0:
		return c.bins.runSets[c.runs-1]
	case c.next.size > 0:
		return int(c.next.set)
	default:
		return -1
	}
}

// Read passes over the sets after one, and gives that one's records to visit, several at a
// time and in no fixed order. It reads from disk into buffer.
func (c *Cursor) Read(set int, buffer *memory.Array[byte], visit func(records []byte) error) error {
	sets := c.bins.runSets
	for c.runs > 0 && sets[c.runs-1] > set {
		c.runs--
	}
	to := c.runs
	for c.runs > 0 && sets[c.runs-1] == set {
		c.runs--
	}
	if err := c.bins.readHeld(c.bin, c.runs, to, visit); err != nil {
		return err
	}
	for c.next.size > 0 && int(c.next.set) >= set {
		at := c.next
		if int(at.set) > set {
			at.offset, at.size = at.offset+int64(at.size)-linkBytes, linkBytes
		}
		if err := buffer.Resize(int(at.size) + Padding); err != nil {
			return err
		}
		data := buffer.Items[:at.size]
		if _, err := c.bins.file.ReadAt(data, at.offset); err != nil {
			return err
		}
		records, link := data[:at.size-linkBytes], data[at.size-linkBytes:]
		c.next = extent{int64(binary.LittleEndian.Uint64(link)), binary.LittleEndian.Uint32(link[8:]), binary.LittleEndian.Uint32(link[12:])}
		if len(records) == 0 {
			continue
		}
		if err := visit(records); err != nil {
			return err
		}
	}
	return nil
}

func (b *Bins) readHeld(bin, from, to int, visit func(records []byte) error) error {
	for run := from; run < to; run++ {
		if (run-from)%warmRuns == 0 && to-run > 1 {
			b.warm(run, min(run+warmRuns, to), bin)
		}
		if records := b.inRun(run, bin); len(records) > 0 {
			if err := visit(records); err != nil {
				return err
			}
		}
	}
	return nil
}

// warmRuns is how many runs are fetched together, so that their cache misses overlap.
const warmRuns = 16

// warm loads the start of a bin in some runs. Its result keeps the compiler from dropping the loads.
//
//go:noinline
func (b *Bins) warm(from, to, bin int) (sum byte) {
	const cacheLine, lines = 64, 16
	for run := from; run < to; run++ {
		records := b.inRun(run, bin)
		for at := 0; at < min(len(records), lines*cacheLine); at += cacheLine {
			sum += records[at]
		}
	}
	return sum
}
