package similar

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"

	"github.com/reprise/reprise/internal/spill"
)

// Equals is [Store.Duplicates] for whole records. It sorts their keys, since far beyond the memory
// the passes of an index take time that grows with the square of their number.
func (s *Store) Equals(ctx context.Context, against int, emit func(Pair) error) error {
	keys, found := spill.NewSorter(s.env, 0), spill.NewSorter(s.env, 0)
	defer keys.Close()
	defer found.Close()
	if err := s.sortKeys(ctx, keys); err != nil {
		return err
	}
	var key []byte
	first := 0
	err := spill.Merge(ctx, []*spill.Sorter{keys}, func(record []byte) error {
		number := int(binary.BigEndian.Uint64(record[keyBytes:]))
		if !bytes.Equal(record[:keyBytes], key) {
			key, first = append(key[:0], record[:keyBytes]...), number
			return nil
		}
		if against >= 0 && (number < against || first >= against) {
			return nil
		}
		return addPair(found, Pair{number, first, keyWords, keyWords, keyWords})
	})
	if keys.Close(); err != nil {
		return err
	}
	return emitPairs(ctx, []*spill.Sorter{found}, emit)
}

// sortKeys seals a sorter with the keys that may recur, each before the number of its set.
func (s *Store) sortKeys(ctx context.Context, keys *spill.Sorter) error {
	census, err := s.takeCensus(ctx)
	defer census.cells.Free()
	if err != nil {
		return err
	}
	var record []byte
	number := 0
	for key, err := range s.All() {
		if number%1024 == 0 {
			s.env.Progress("comparing", number, s.Sets)
			err = cmp.Or(err, ctx.Err())
		}
		if err == nil && len(key) > 0 && min(*census.cell(key[0]), *census.cell(key[1])) > 1 {
			record = binary.BigEndian.AppendUint64(append(record[:0], AsBytes(key)...), uint64(number))
			err = keys.Add(record)
		}
		if number++; err != nil {
			return err
		}
	}
	return keys.Seal(ctx)
}
