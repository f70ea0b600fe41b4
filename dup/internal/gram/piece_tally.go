package gram

import (
	"encoding/binary"
	"errors"
	"slices"

	"github.com/reprise/reprise/dup/internal/minimizer"
	"github.com/reprise/reprise/internal/spill"
)

const (
	// tallyBases is the longest piece that fits a key of two words beside its number of grams.
	tallyBases = 2*minimizer.WordBases - 3
	// maxTallied keeps the tally within the last level of cache.
	maxTallied = 1 << 18
	// tallyRest is how many bins pass untallied after one where it did not pay.
	tallyRest = 63
)

// A pieceTally sums equal pieces. In deep reads most recur whole, and each distinct one
// then needs to be spilled, or expanded into grams, only once.
type pieceTally struct {
	*packedCounter
	records []byte
	resting int
	// Of the present bin, the pieces that came and those that went on.
	taken, passed int
}

func newPieceTally(t *Table) *pieceTally {
	c := newPackedCounter(t)
	c.long, c.limit = true, min(c.limit/4, maxTallied)
	return &pieceTally{packedCounter: c}
}

// condense is a spill.Condenser.
func (t *pieceTally) condense(read spill.Reading, write func(records []byte) error) error {
	if t.resting > 0 {
		t.resting--
		return read(write)
	}
	t.taken, t.passed, t.records = 0, 0, t.records[:0]
	if err := t.reset(keyRange{}); err != nil {
		return err
	}
	err := read(func(records []byte) error {
		for len(records) > 0 {
			records = t.take(records)
			if err := t.add(write); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	if err := t.drain(write); err != nil {
		return err
	}
	if t.passed*3 > t.taken*2 && t.taken > minimizer.BatchKmers {
		t.resting = tallyRest
	}
	return nil
}

// take moves the first pieces to the batch, or to t.records if they are too long, and returns the rest.
func (t *pieceTally) take(records []byte) []byte {
	b, k, size, at, taken := &t.batch, t.table.K, 0, 0, 0
	padded := records[:cap(records)]
	for ; taken < minimizer.BatchKmers && at < len(records); taken++ {
		start, weight := at, uint64(1)
		if records[at] == minimizer.WeightMark {
			var rest []byte
			weight, rest = minimizer.CutWeight(records[at:])
			at = len(records) - len(rest)
		}
		piece := (*[1 + 2*8]byte)(padded[at : at+1+2*8])
		skip, lastGram := uint(piece[0]&3), uint(piece[0]>>2)
		bases := lastGram + uint(k)
		at += 1 + minimizer.PackedBytes(int(skip), int(lastGram)+1, k)
		if bases > tallyBases {
			t.records, t.passed = append(t.records, records[start:at]...), t.passed+1
			continue
		}
		head, tail, masks := binary.BigEndian.Uint64(piece[1:]), binary.BigEndian.Uint64(piece[9:]), &pieceMasks[bases]
		b.Heads[size] = (head<<(2*skip) | tail>>1>>(63-2*skip)) & masks[0]
		b.Tails[size] = tail<<(2*skip)&masks[1] | uint64(lastGram)
		b.Counts[size] = weight
		size++
	}
	b.Size, t.taken = size, t.taken+taken
	return records[at:]
}

// pieceMasks has, for a number of bases, their bits in two words.
var pieceMasks = func() (masks [tallyBases + 1][2]uint64) {
	for bases := range masks {
		masks[bases] = [2]uint64{minimizer.TopBases(bases), minimizer.TopBases(max(bases-minimizer.WordBases, 0))}
	}
	return masks
}()

func (t *pieceTally) add(write func([]byte) error) error {
	err := t.addBatch()
	if errors.Is(err, errFull) {
		if err := t.drain(write); err != nil {
			return err
		}
		if err := t.reset(keyRange{}); err != nil {
			return err
		}
		err = t.addBatch()
	}
	if err != nil || len(t.records) < tallyBuffer {
		return err
	}
	return t.flush(write)
}

const tallyBuffer = 16 << 10

// drain passes on each distinct piece with its weight.
func (t *pieceTally) drain(write func([]byte) error) error {
	t.passed += len(t.entries.Items)
	for i, e := range t.entries.Items {
		records, tail := t.records, t.tails.Items[i]
		if e.count > 1 {
			records = binary.AppendUvarint(append(records, minimizer.WeightMark), e.count)
		}
		lastGram := int(tail & 63)
		end := len(records) + 1 + minimizer.PackedBytes(0, lastGram+1, t.table.K)
		records = binary.BigEndian.AppendUint64(append(records, byte(lastGram<<2)), e.head)
		t.records = binary.BigEndian.AppendUint64(records, tail)[:end]
		if end >= tallyBuffer {
			if err := t.flush(write); err != nil {
				return err
			}
		}
	}
	return t.flush(write)
}

func (t *pieceTally) flush(write func([]byte) error) error {
	records := slices.Grow(t.records, spill.Padding)
	t.records = records[:0]
	return write(records)
}
