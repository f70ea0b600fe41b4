package census

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/reprise/reprise/internal/memory"
)

func TestARecurringKeyIsNeverRuledOutAndMostSingleOnesAre(t *testing.T) {
	random := rand.New(rand.NewPCG(30, 6))
	c := New(memory.NewBudget(1 << 20))
	defer c.Free()
	for _, cells := range []int{0, 100, 1 << 16, 1 << 16} {
		require.NoError(t, c.Reset(cells))
		counts := map[uint64]int{}
		for i := range 2000 {
			key := uint64(random.IntN(5000)) << (i % 2 * 30)
			counts[key]++
			[]func(uint64){c.Cells().Add, c.Cells().AddShared}[random.IntN(2)](key)
		}
		singles, passed := 0, 0
		for key, count := range counts {
			if count > 1 {
				require.Equal(t, 1, c.Cells().Recurring(key))
			} else {
				singles, passed = singles+1, passed+c.Cells().Recurring(key)
			}
		}
		if cells > 100 {
			require.Less(t, passed, singles/10)
		}
	}
}
