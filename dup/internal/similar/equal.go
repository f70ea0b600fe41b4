package similar

import (
	"cmp"
	"context"

	"github.com/reprise/reprise/dup/internal/census"
	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/spill"
)

// A keyed is the key of a whole record, and the number of its set.
type keyed struct {
	key    Key
	number int
}

func keyedLayout(f *spill.Fields, k *keyed) {
	for i := range k.key {
		f.Uint64(&k.key[i])
	}
	f.Int(&k.number)
}

// Equals is [Store.Duplicates] for whole records. It sorts their keys, since far beyond the memory
// the passes of an index take time that grows with the square of their number.
func (s *Store) Equals(ctx context.Context, against int, emit func(Pair) error) error {
	keys, found := spill.NewRows(s.env, 0, keyedLayout), spill.NewRows(s.env, 0, pairLayout)
	defer keys.Close()
	defer found.Close()
	if err := s.addRecurring(ctx, keys); err != nil {
		return err
	}
	first := keyed{number: -1}
	err := keys.InOrder(ctx, func(next keyed) error {
		switch {
		case first.number < 0 || next.key != first.key:
			first = next
			return nil
		case against >= 0 && (next.number < against || first.number >= against):
			return nil
		default:
			return found.Add(Pair{next.number, first.number, keyWords, keyWords, keyWords})
		}
	})
	if err != nil {
		return err
	}
	keys.Close()
	return found.InOrder(ctx, emit)
}

// addRecurring adds the keys that a census does not rule out.
func (s *Store) addRecurring(ctx context.Context, keys *spill.Rows[keyed]) error {
	const cellsPerKey = 16
	seen := census.New(s.env.Budget)
	defer seen.Free()
	size := min(s.Sets*cellsPerKey, memory.Rarities.OfInt(s.env.TextBytes)*census.CellsPerByte)
	if err := seen.Reset(size); err != nil {
		return err
	}
	cells := seen.Cells()
	err := s.eachKey(ctx, "counting records", func(k keyed) error {
		cells.Add(k.key[0] & s.env.HashMask)
		return nil
	})
	if err != nil {
		return err
	}
	return s.eachKey(ctx, "comparing", func(k keyed) error {
		if cells.Recurring(k.key[0]&s.env.HashMask) == 0 {
			return nil
		}
		return keys.Add(k)
	})
}

// eachKey leaves out the records that have none.
func (s *Store) eachKey(ctx context.Context, phase string, visit func(keyed) error) error {
	number := 0
	for key, err := range s.All() {
		if number%1024 == 0 {
			s.env.Progress(phase, number, s.Sets)
			err = cmp.Or(err, ctx.Err())
		}
		if err == nil && len(key) > 0 {
			err = visit(keyed{Key(key), number})
		}
		if err != nil {
			return err
		}
		number++
	}
	return nil
}
