package spill

import (
	"bytes"
	"context"
	"encoding/binary"
	"math"
	"slices"

	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/tempfile"
)

const (
	keyBytes  = 8
	sizeBytes = 4
	// inlineBytes is the longest record that its Keyed holds whole, as most rows of k-mers
	// are. Ref is then the inverse of its size and of the seven bytes after the key.
	inlineBytes = 15
	// keyedCost is a record's place in the index, with room to grow, and its share of the scratch.
	keyedCost = 24
	// maxScratch is how many items are sorted within the cache.
	maxScratch = 1 << 16
	// minBacklog is how many records may gather beyond those to keep before they are trimmed.
	minBacklog = 4096
)

// A Sorter orders one worker's records by their bytes. No record may be a proper
// prefix of another, or reach 4 GiB.
type Sorter struct {
	env     *engine.Env
	keep    int
	cutoff  []byte             // the last record kept by a trim
	records memory.Array[byte] // the long ones, each after its size
	index   memory.Array[Keyed]
	scratch memory.Array[Keyed]
	file    *tempfile.File
	runs    []run
}

type run struct{ offset, size int64 }

// NewSorter returns an empty Sorter. If keep is positive, only that many of the
// first records are wanted, and later ones may be dropped.
func NewSorter(env *engine.Env, keep int) *Sorter {
	return &Sorter{
		env:     env,
		keep:    keep,
		records: memory.NewArray[byte](env.Budget),
		index:   memory.NewArray[Keyed](env.Budget),
		scratch: memory.NewArray[Keyed](env.Budget),
		file:    tempfile.New(env.TempDir),
	}
}

// Add copies a record.
func (s *Sorter) Add(record []byte) error {
	if s.cutoff != nil && bytes.Compare(record, s.cutoff) > 0 {
		return nil
	}
	if len(s.records.Items)+keyedCost*len(s.index.Items) > s.env.SortBytes || len(s.index.Items) == math.MaxInt32 {
		if err := s.spill(); err != nil {
			return err
		}
	}
	if err := s.index.Grow(1); err != nil {
		return err
	}
	it := Keyed{wordOf(record), len(s.records.Items)}
	if len(record) <= inlineBytes {
		it.Ref = ^(len(record)<<56 | int(wordOf(record[min(keyBytes, len(record)):])>>8))
	} else {
		if err := s.records.Grow(sizeBytes + len(record) + keyBytes); err != nil {
			return err
		}
		s.records.Items = append(binary.LittleEndian.AppendUint32(s.records.Items, uint32(len(record))), record...)
	}
	s.index.Items = append(s.index.Items, it)
	if s.keep > 0 && (len(s.index.Items)-minBacklog)/2 > s.keep {
		return s.sort()
	}
	return nil
}

// Seal ends the adding, and leaves few enough sorted runs to merge at once.
func (s *Sorter) Seal(ctx context.Context) error {
	defer s.scratch.Free()
	if len(s.runs) == 0 {
		return s.sort()
	}
	if err := s.spill(); err != nil {
		return err
	}
	s.freeMemory()
	for fanIn := max(2, s.env.SortBytes/runBuffer); len(s.runs) > fanIn; {
		merged := s.runs[:min(fanIn, len(s.runs)-fanIn+1)]
		s.runs = s.runs[len(merged):]
		if err := s.writeRun(ctx, s.readers(merged)); err != nil {
			return err
		}
	}
	return nil
}

// Spilled returns the bytes written to disk.
func (s *Sorter) Spilled() int64 { return s.file.Size() }

// Close releases memory and disk.
func (s *Sorter) Close() {
	s.freeMemory()
	s.file.Close()
}

func (s *Sorter) freeMemory() {
	s.records.Free()
	s.index.Free()
	s.scratch.Free()
}

// record spells an inline one out in spelled.
func (s *Sorter) record(it Keyed, spelled *[2 * keyBytes]byte) []byte {
	if it.Ref >= 0 {
		return s.stored(it.Ref)
	}
	binary.BigEndian.PutUint64(spelled[:], it.Key)
	binary.BigEndian.PutUint64(spelled[keyBytes:], uint64(^it.Ref)<<8)
	return spelled[:^it.Ref>>56]
}

func (s *Sorter) stored(offset int) []byte {
	data := s.records.Items[offset:]
	return data[sizeBytes:][:binary.LittleEndian.Uint32(data)]
}

// keyAt returns the bytes of a record from a depth past its first key, padded with zeros, and whether it has any there.
func (s *Sorter) keyAt(ref, depth int) (key uint64, reaches bool) {
	if ref < 0 {
		return uint64(^ref) << 8 << (8 * (depth - keyBytes)), depth < ^ref>>56
	}
	record := s.stored(ref)
	return keyOf(record[min(depth, len(record)):]), depth < len(record)
}

// wordOf is keyOf for bytes that were just written in pieces, for which one wide load would wait.
func wordOf(data []byte) (word uint64) {
	data = data[:min(len(data), keyBytes)]
	for _, c := range data {
		word = word<<8 | uint64(c)
	}
	return word << (8 * (keyBytes - len(data)))
}

// keyOf needs keyBytes of capacity.
func keyOf(data []byte) uint64 {
	return binary.BigEndian.Uint64(data[:keyBytes]) &^ (^uint64(0) >> (8 * len(data)))
}

func (s *Sorter) sort() error {
	if err := s.scratch.Resize(min(len(s.index.Items), s.env.SortBytes/(8*keyedCost)+1, maxScratch)); err != nil {
		return err
	}
	s.sortFrom(s.index.Items, 0)
	if s.keep > 0 && len(s.index.Items) >= s.keep {
		s.index.Items = s.index.Items[:s.keep]
		s.cutoff = slices.Clone(s.record(s.index.Items[s.keep-1], new([2 * keyBytes]byte)))
	}
	return nil
}

// sortFrom orders records that are equal before depth, and leaves their keys as they were.
func (s *Sorter) sortFrom(items []Keyed, depth int) {
	sortInPlace(items, s.scratch.Items)
	for start, end := 0, 1; start < len(items); end++ {
		key := items[start].Key
		if end < len(items) && items[end].Key == key {
			continue
		}
		if ties := items[start:end]; len(ties) > 1 {
			s.breakTies(ties, depth+keyBytes)
			for i := range ties {
				ties[i].Key = key
			}
		}
		start = end
	}
}

func (s *Sorter) breakTies(ties []Keyed, depth int) {
	for reaches := true; reaches; depth += keyBytes {
		var differing uint64
		for i := range ties {
			ties[i].Key, reaches = s.keyAt(ties[i].Ref, depth)
			differing |= ties[i].Key ^ ties[0].Key
		}
		if differing != 0 {
			s.sortFrom(ties, depth)
			return
		}
	}
}

func (s *Sorter) spill() error {
	err := s.sort()
	if err == nil {
		err = s.writeRun(context.Background(), []cursor{&memoryCursor{sorter: s}})
	}
	s.records.Items, s.index.Items = s.records.Items[:0], s.index.Items[:0]
	return err
}

func (s *Sorter) writeRun(ctx context.Context, cursors []cursor) error {
	offset := s.file.Size()
	err := merge(ctx, cursors, func(batch []byte) error {
		_, err := s.file.Write(batch)
		return err
	})
	s.runs = append(s.runs, run{offset, s.file.Size() - offset})
	return err
}
