package spill

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/reprise/reprise/internal/engine"
)

func TestRecordsOnBothSidesOfTheInlineSizeSortByTheirBytes(t *testing.T) {
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 0))
		env, err := engine.New(1, engine.MinMemory)
		require.NoError(t, err)
		env.TempDir, env.SortBytes = t.TempDir(), 1<<(9+random.IntN(10))
		keep := random.IntN(2) * random.IntN(50)
		sorter := NewSorter(env, keep)
		var want, got [][]byte
		for range random.IntN(400) {
			record := make([]byte, 1+random.IntN(30))
			record[random.IntN(len(record))] = byte(random.IntN(2) * 255)
			record[len(record)-1] = 7 // which stands nowhere else, so no record is a prefix of another
			require.NoError(t, sorter.Add(record))
			want = append(want, record)
		}
		require.NoError(t, sorter.Seal(t.Context()))
		require.NoError(t, Merge(t.Context(), []*Sorter{sorter}, func(record []byte) error {
			got = append(got, slices.Clone(record))
			return nil
		}))
		sorter.Close()
		slices.SortFunc(want, bytes.Compare)
		if keep > 0 && keep < len(want) {
			want, got = want[:keep], got[:keep]
		}
		require.Equal(t, want, got, "seed %d", seed)
	}
}
