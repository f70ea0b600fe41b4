package search

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/memory"
)

func TestAShortlistKeepsTheBestNominees(t *testing.T) {
	env, err := engine.New(1, 64<<20)
	require.NoError(t, err)
	random := rand.New(rand.NewPCG(7, 8))
	for range 300 {
		order, values := []Order{ByCovered, ByLength, ByCount}[random.IntN(3)], 1+random.IntN(50)
		l := shortlist{order: order, limit: 1 + random.IntN(20), nominees: memory.NewArray[nominee](env.Budget)}
		all := make([]nominee, 200)
		for i, at := range random.Perm(len(all)) {
			all[i] = nominee{measures: measures{covered: random.IntN(values), length: random.IntN(values), count: random.IntN(values)}, at: at}
			if l.admits(all[i]) {
				require.NoError(t, l.add(all[i]))
			}
			require.LessOrEqual(t, len(l.nominees.Items), 2*l.limit)
		}
		l.trim()
		slices.SortFunc(all, l.compare)
		require.Equal(t, all[:l.limit], l.nominees.Items)
		l.nominees.Free()
	}
}
