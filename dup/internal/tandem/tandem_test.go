package tandem

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/reprise/reprise/dup/internal/fulltext/texttest"
)

// The longest period is beyond the scan, so anchors must find it.
func TestAnArrayIsOneRowWithItsConsensus(t *testing.T) {
	for _, period := range []int{7, 171, 1500} {
		random := rand.New(rand.NewPCG(1, uint64(period)))
		block := texttest.Bases(random, period)
		array := texttest.Changed(strings.Repeat(block, 12), 41)
		text := texttest.DNA(t, false, texttest.Bases(random, 300)+array+texttest.Bases(random, 300))
		found, err := Find(t.Context(), text, Criteria{Identity: 0.8, Length: 50, MaxPeriod: 2000})
		require.NoError(t, err)
		require.Len(t, found, 1, period)
		assert.Equal(t, period, found[0].Period)
		assert.InDelta(t, len(array), found[0].Length(), 25)
		assert.Contains(t, block+block, string(found[0].Consensus))
	}
}
