package dedup

import (
	"cmp"
	"encoding/binary"
	"math/bits"

	"github.com/reprise/reprise/dup/internal/census"
	"github.com/reprise/reprise/dup/internal/parts"
	"github.com/reprise/reprise/dup/internal/similar"
	"github.com/reprise/reprise/dup/internal/tablefile"
	"github.com/reprise/reprise/internal/memory"
)

// This file is the stages for whole records. The shards count the grams that no other record has.
// A record with too many of those is like no other, and the rest are compared as one run would.

// splitRecords deals out each set's hashes by their top bits, and keeps all of it in the slice's own section.
func (w *worker) splitRecords(c *copier, part *parts.Writer) error {
	record, labels := 0, w.newLabeler(c)
	var message []byte
	return similar.Sketch(w.ctx, c.env, c.source, c.hashing(w.plan.Seed), func(block similar.Block) (err error) {
		for _, set := range block.Sets() {
			if message, err = labels.append(message[:0], record); err != nil {
				return err
			}
			message = appendWords(message, set)
			if err := cmp.Or(part.Add(w.ownSection(), message), w.deal(part, record, set)); err != nil {
				return err
			}
			record++
		}
		return nil
	})
}

// deal gives each shard its stretch of a set, which ascends.
func (w *worker) deal(part *parts.Writer, record int, set []uint64) error {
	shardOf := func(hash uint64) int {
		shard, _ := bits.Mul64(hash, uint64(w.shards))
		return int(shard)
	}
	for len(set) > 0 {
		shard, size := shardOf(set[0]), 1
		for size < len(set) && shardOf(set[size]) == shard {
			size++
		}
		if err := part.Add(shard, memory.BytesOf(set[:size]), record, 8*size); err != nil {
			return err
		}
		set = set[size:]
	}
	return nil
}

// countUnique tells each slice how many grams of its records are certainly in no other.
func (w *worker) countUnique(part *parts.Writer) error {
	eachSet := func(visit func(slice, record int, hashes []byte) error) error {
		return w.readAll(Split, w.shard, func(slice int, message *tablefile.Decoder) error {
			return visit(slice, int(message.Number()), message.Bytes())
		})
	}
	const cellsPerGram = 16
	grams := 0
	err := eachSet(func(_, _ int, hashes []byte) error {
		grams += len(hashes) / 8
		return nil
	})
	seen := census.New(w.env.Budget)
	defer seen.Free()
	size := min(grams*cellsPerGram, memory.ShardCensus.OfInt(w.env.TextBytes)*census.CellsPerByte)
	if err := cmp.Or(err, seen.Reset(size)); err != nil {
		return err
	}
	cells := seen.Cells()
	err = eachSet(func(_, _ int, hashes []byte) error {
		for ; len(hashes) > 0; hashes = hashes[8:] {
			cells.Add(binary.NativeEndian.Uint64(hashes))
		}
		return nil
	})
	if err != nil {
		return err
	}
	return eachSet(func(slice, record int, hashes []byte) error {
		unique := 0
		for ; len(hashes) > 0; hashes = hashes[8:] {
			unique += 1 - cells.Recurring(binary.NativeEndian.Uint64(hashes))
		}
		if unique == 0 {
			return nil
		}
		return part.Add(slice, nil, record, unique)
	})
}

// gatherSuspects keeps the records of a slice that share enough grams, with any others at all.
func (w *worker) gatherSuspects(part *parts.Writer) error {
	unique := memory.NewArray[uint32](w.env.Budget)
	defer unique.Free()
	err := w.readAll(Match, w.shard, func(_ int, message *tablefile.Decoder) error {
		record := int(message.Number())
		err := unique.Resize(max(record+1, len(unique.Items)))
		if err == nil {
			unique.Items[record] += uint32(message.Number())
		}
		return err
	})
	if err != nil {
		return err
	}
	record, threshold := -1, similar.Threshold{Jaccard: cmp.Or(w.MinJaccard, 1)} // equal records share all
	return w.read(Split, w.shard, w.ownSection(), func(message *tablefile.Decoder) error {
		whole := message.Data
		message.Bytes()
		size := len(message.Bytes()) / 8
		shared := size
		record++
		if record < len(unique.Items) {
			shared -= int(unique.Items[record])
		}
		if shared < threshold.LeastShared(size) {
			return nil
		}
		return part.Add(0, whole[:len(whole)-len(message.Data)], record)
	})
}

// decideRecords compares the suspects.
func (w *worker) decideRecords(part *parts.Writer) error {
	suspects, sets := w.newRoster(), similar.NewStore(w.env)
	defer suspects.close()
	defer sets.Close()
	var block similar.Block
	err := w.readAll(Gather, 0, func(slice int, message *tablefile.Decoder) (err error) {
		if len(block) >= blockWords {
			err, block = sets.Add(block), block[:0]
		}
		record, label, hashes := int(message.Number()), message.Bytes(), message.Bytes()
		block = appendHashes(append(block, uint64(len(hashes)/8)), hashes)
		return cmp.Or(err, suspects.add(slice, record, label))
	})
	if err := cmp.Or(err, sets.Add(block)); err != nil {
		return err
	}
	return w.judgeSets(sets, suspects.aside, func(found drop) error { return suspects.drop(part, found) })
}
