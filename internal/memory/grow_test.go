package memory

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestGrowKeepsItemsAndMakesRoom(t *testing.T) {
	t.Parallel()
	type triple [3]int64 // its size divides no page
	for _, n := range []int{0, 5, hugePage / 48, hugePage/48 + 1, hugePage/24 - 1, hugePage / 24, hugePage} {
		grown := Grow([]triple{{1, 2, 3}}, n)
		require.Equal(t, []triple{{1, 2, 3}}, grown)
		require.GreaterOrEqual(t, cap(grown), 1+n)
		require.Same(t, &grown[0], &Grow(grown, n)[0])
	}
}
