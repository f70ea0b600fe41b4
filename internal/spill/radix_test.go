package spill

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestSortInPlaceKeepsEveryItemWhateverTheScratch(t *testing.T) {
	byKey := func(a, b Keyed) int { return cmp.Compare(a.Key, b.Key) }
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 0))
		varying := random.Uint64() >> random.IntN(64) << random.IntN(64)
		items := make([]Keyed, random.IntN(2000))
		for i := range items {
			items[i] = Keyed{random.Uint64() & varying, i}
		}
		want := slices.SortedStableFunc(slices.Values(items), byKey)

		sortInPlace(items, make([]Keyed, 1<<random.IntN(11)))
		require.True(t, slices.IsSortedFunc(items, byKey), "seed %d", seed)
		slices.SortFunc(items, func(a, b Keyed) int { return cmp.Or(byKey(a, b), a.Ref-b.Ref) })
		require.True(t, slices.Equal(want, items), "seed %d", seed)
	}
}
