package similar

import (
	"context"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/reprise/reprise/internal/engine"
)

func TestDuplicatesAreThoseOfTheFirstKeptSet(t *testing.T) {
	for seed := range 300 {
		random := rand.New(rand.NewPCG(7, uint64(seed)))
		env, err := engine.New(1+seed%3, 64<<20)
		require.NoError(t, err)
		env.TextBytes, env.HashMask, env.TempDir = 1<<(7+random.IntN(12)), env.HashMask>>(random.IntN(2)*61), t.TempDir()
		store, universe := NewStore(env), 4+random.IntN(60)
		var sets [][]uint64
		for range random.IntN(60) {
			var set []uint64
			for range random.IntN(2 * universe) {
				set = append(set, uint64(random.IntN(universe))*0x9e3779b97f4a7c15)
			}
			slices.Sort(set)
			sets = append(sets, slices.Compact(set))
			require.NoError(t, store.Add(append(Block{uint64(len(sets[len(sets)-1]))}, sets[len(sets)-1]...)))
		}
		threshold, against := Threshold{Jaccard: float64(1+random.IntN(10)) / 10}, max(random.IntN(40)-20, -1)
		var want, got []Pair
		var kept []int
		for a, set := range sets {
			first := slices.IndexFunc(kept, func(b int) bool { return threshold.Reached(len(set), len(sets[b]), shared(set, sets[b])) })
			if first >= 0 && a >= against {
				want = append(want, Pair{a, kept[first], len(set), len(sets[kept[first]]), shared(set, sets[kept[first]])})
			} else if against < 0 || a < against {
				kept = append(kept, a)
			}
		}
		require.NoError(t, store.Duplicates(context.Background(), threshold.Jaccard, against, func(p Pair) error {
			got = append(got, p)
			return nil
		}))
		require.Equal(t, want, got, "seed %d", seed)
		store.Close()
		require.EqualValues(t, env.Budget.Limit(), env.Budget.Available())
	}
}

func TestEqualsAreThoseOfTheFirstEqualRecord(t *testing.T) {
	for seed := range 300 {
		random := rand.New(rand.NewPCG(8, uint64(seed)))
		env, err := engine.New(1+seed%3, 64<<20)
		require.NoError(t, err)
		env.TextBytes, env.SortBytes = 1<<(7+random.IntN(12)), 1<<(7+random.IntN(12))
		env.HashMask, env.TempDir = env.HashMask>>(random.IntN(2)*61), t.TempDir()
		store, universe, against := NewStore(env), 1+random.IntN(20), max(random.IntN(200)-100, -1)
		hash := func() uint64 { return uint64(random.IntN(universe)) * 0x9e3779b97f4a7c15 }
		var want, got []Pair
		firsts := map[Key]int{}
		for number := range random.IntN(200) {
			if random.IntN(10) == 0 { // it lacks the field
				require.NoError(t, store.Add(Block{0}))
				continue
			}
			key := newKey(hash(), hash())
			require.NoError(t, store.Add(Block{keyWords, key[0], key[1]}))
			if first, seen := firsts[key]; seen && number >= against {
				want = append(want, Pair{number, first, keyWords, keyWords, keyWords})
			} else if !seen && (against < 0 || number < against) {
				firsts[key] = number
			}
		}
		require.NoError(t, store.Equals(context.Background(), against, func(p Pair) error {
			got = append(got, p)
			return nil
		}))
		require.Equal(t, want, got, "seed %d", seed)
		store.Close()
		require.EqualValues(t, env.Budget.Limit(), env.Budget.Available())
	}
}

func shared(a, b []uint64) int {
	return len(slices.DeleteFunc(slices.Clone(a), func(hash uint64) bool { return !slices.Contains(b, hash) }))
}
