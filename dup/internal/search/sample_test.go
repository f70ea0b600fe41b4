package search

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/reprise/reprise/internal/kernel"
)

func TestLowKeysGiveTheSameMinimizersAsAllKeys(t *testing.T) {
	random, outcomes := rand.New(rand.NewPCG(1, 2)), map[bool]int{}
	var s sampler
	for range 3000 {
		width := minWideRun + random.IntN(1500)
		keys := s.keys[:width+random.IntN(tileWindows)]
		data := make([]byte, len(keys)+kernel.Slack)
		for i, letters := 0, 2+random.IntN(4); i < len(data); i++ {
			data[i] = byte(random.IntN(letters))
		}
		kernel.GramKeys(keys, data, 0)
		sufficed := s.amongLowKeys(keys, width)
		if outcomes[sufficed]++; sufficed {
			found := slices.Clone(s.found)
			s.amongAllKeys(keys, width)
			require.Equal(t, s.found, found)
		}
	}
	require.Greater(t, min(outcomes[true], outcomes[false]), 10)
}
