package dedup

import (
	"bufio"
	"cmp"
	"encoding/binary"
	"math/bits"

	"github.com/reprise/reprise/dup/internal/parts"
	"github.com/reprise/reprise/dup/internal/similar"
	"github.com/reprise/reprise/dup/internal/tablefile"
	"github.com/reprise/reprise/dup/read"
	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/tempfile"
)

// This file is the stages for whole records. The shards count the grams that no other record has.
// A record with too many of those is like no other, and the rest are compared as one run would.

// splitRecords deals out each set's hashes by their top bits, and keeps all of it in a last section.
func (w *worker) splitRecords(c *copier, part *parts.Writer) error {
	shards, record, file := len(w.Ends), 0, 0
	firstFile, _ := w.slice(w.shard)
	shardOf := func(hash uint64) int {
		shard, _ := bits.Mul64(hash, uint64(shards))
		return int(shard)
	}
	var message []byte
	return similar.Sketch(w.ctx, c.env, c.in.Source(w.ctx), c.hashing(w.Seed), func(block similar.Block) error {
		for _, set := range block.Sets() {
			for c.in.FirstRecordOf(file+1) <= int64(record) {
				file++
			}
			place, err := c.in.RecordPlace(int64(record))
			label := append(tablefile.AppendNumbers(nil, uint64(firstFile+file), uint64(place.RecordNumber)), place.Record...)
			message = append(append(binary.AppendUvarint(message[:0], uint64(len(label))), label...), tablefile.AppendNumbers(nil, uint64(8*len(set)))...)
			err = cmp.Or(err, part.Add(2*shards, append(message, similar.AsBytes(set)...)))
			for start, end := 0, 1; start < len(set) && err == nil; end++ {
				if shard := shardOf(set[start]); end == len(set) || shardOf(set[end]) != shard {
					err, start = part.Add(shard, similar.AsBytes(set[start:end]), record, 8*(end-start)), end
				}
			}
			if record++; err != nil {
				return err
			}
		}
		return nil
	})
}

// countUnique tells each slice how many grams of its records are certainly in no other. Grams
// that share a cell only make it fewer.
func (w *worker) countUnique(part *parts.Writer) error {
	const cellsPerGram, perWord = 16, 32
	grams := 0
	err := w.readAll(Split, w.shard, func(_ int, message *tablefile.Decoder) error {
		message.Number()
		grams += len(message.Bytes()) / 8
		return nil
	})
	seen := memory.NewArray[uint64](w.env.Budget)
	defer seen.Free()
	if err := cmp.Or(err, seen.Resize(min(grams*cellsPerGram/perWord, w.env.TextBytes*3/4/8)+1)); err != nil {
		return err
	}
	// A cell is two bits: one for a first gram, and one for a second.
	cellOf := func(hashes []byte) (*uint64, uint64) {
		cell, _ := bits.Mul64(binary.NativeEndian.Uint64(hashes)*uint64(len(w.Ends)), uint64(len(seen.Items)*perWord))
		return &seen.Items[cell/perWord], 1 << (2 * (cell % perWord))
	}
	err = w.readAll(Split, w.shard, func(_ int, message *tablefile.Decoder) error {
		message.Number()
		for hashes := message.Bytes(); len(hashes) > 0; hashes = hashes[8:] {
			word, once := cellOf(hashes)
			*word |= once | *word&once<<1
		}
		return nil
	})
	if err != nil {
		return err
	}
	return w.readAll(Split, w.shard, func(slice int, message *tablefile.Decoder) error {
		record, unique := int(message.Number()), 0
		for hashes := message.Bytes(); len(hashes) > 0; hashes = hashes[8:] {
			word, once := cellOf(hashes)
			unique += bits.OnesCount64(once << 1 &^ *word)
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
	record, threshold := -1, similar.Threshold{Jaccard: w.options.threshold()}
	return w.read(Split, w.shard, 2*len(w.Ends), func(message *tablefile.Decoder) error {
		whole := message.Data
		message.Bytes()
		size := len(message.Bytes()) / 8
		shared := size
		if record++; record < len(unique.Items) {
			shared -= int(unique.Items[record])
		}
		if shared < threshold.LeastShared(size) {
			return nil
		}
		return part.Add(0, whole[:len(whole)-len(message.Data)], record)
	})
}

// suspects are the records that Decide compares.
type suspects struct {
	*plan
	sets   *similar.Store
	all    memory.Array[suspect]
	labels *tempfile.File
	// aside is how many are of files that are set aside.
	aside int
}

type suspect struct {
	labelEnd      int64
	slice, record uint32
}

func (w *worker) decide(part *parts.Writer) error {
	if !w.options.goWhole() {
		return nil
	}
	s := &suspects{plan: &w.plan, sets: similar.NewStore(w.env), all: memory.NewArray[suspect](w.env.Budget), labels: tempfile.New(w.env.TempDir)}
	defer s.sets.Close()
	defer s.all.Free()
	defer s.labels.Close()
	if err := s.load(w); err != nil {
		return err
	}
	if !w.Files[0].Aside {
		s.aside = -1
	}
	return w.options.judge(w.ctx, s.sets, s.aside, func(p similar.Pair) error {
		if w.options.OnDrop != nil {
			record, err := s.place(p.A)
			kept, keptErr := s.place(p.B)
			if err = cmp.Or(err, keptErr); err == nil {
				err = w.options.OnDrop(Duplicate{record, kept, jaccardOf(p)})
			}
			if err != nil {
				return err
			}
		}
		return part.Add(int(s.all.Items[p.A].slice), nil, int(s.all.Items[p.A].record))
	})
}

func (s *suspects) load(w *worker) error {
	var block similar.Block
	labels, labelEnd := bufio.NewWriter(s.labels), int64(0)
	err := w.readAll(Gather, 0, func(slice int, message *tablefile.Decoder) error {
		record, label, hashes := message.Number(), message.Bytes(), message.Bytes()
		if file, _ := binary.Uvarint(label); s.Files[file].Aside {
			s.aside++
		}
		if w.options.OnDrop != nil {
			_, _ = labels.Write(label) // Flush reports the error
			labelEnd += int64(len(label))
		}
		if len(block) >= blockWords {
			if err := s.sets.Add(block); err != nil {
				return err
			}
			block = block[:0]
		}
		block = append(append(block, uint64(len(hashes)/8)), make([]uint64, len(hashes)/8)...)
		copy(similar.AsBytes(block[len(block)-len(hashes)/8:]), hashes)
		return s.all.Append(suspect{labelEnd, uint32(slice), uint32(record)})
	})
	return cmp.Or(err, s.sets.Add(block), labels.Flush())
}

func (s *suspects) place(number int) (read.Place, error) {
	start := int64(0)
	if number > 0 {
		start = s.all.Items[number-1].labelEnd
	}
	label := tablefile.Decoder{Data: make([]byte, s.all.Items[number].labelEnd-start)}
	if _, err := s.labels.ReadAt(label.Data, start); err != nil {
		return read.Place{}, err
	}
	file, record := label.Number(), label.Number()
	return read.Place{File: string(s.Files[file].Name), RecordNumber: int64(record), Record: string(label.Data)}, nil
}

func (w *worker) copyRecords(c *copier) error {
	count := int64(0)
	for piece, err := range c.in.Source(w.ctx).Pieces {
		if err != nil {
			return err
		}
		if piece.NewRecord {
			count++
		}
	}
	return c.copyWithoutRecords(count, engine.Results(func(emit func(int64) error) error {
		return w.read(Decide, 0, w.shard, func(message *tablefile.Decoder) error { return emit(int64(message.Number())) })
	}))
}
