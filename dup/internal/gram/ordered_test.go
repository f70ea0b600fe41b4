package gram

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestOrderedBatchesCountAsAnyDo(t *testing.T) {
	random, stayedOrdered := rand.New(rand.NewPCG(5, 6)), 0
	c := newPackedCounter(&Table{env: newEnv(t), Settings: Settings{K: 31}})
	defer c.free()
	// feed adds ascending grams, with now and then a repeat, a step back or a wide gap.
	feed := func(visit func(head, count uint64)) {
		head, stride := uint64(0), 1+random.Uint64N(2)*random.Uint64N(40)
		for range random.IntN(6) {
			c.batch.Size = random.IntN(80)
			for i := range c.batch.Size {
				c.batch.Heads[i], c.batch.Counts[i] = head, 1+random.Uint64N(5)
				visit(head, c.batch.Counts[i])
				if random.IntN(500) == 0 {
					head -= random.Uint64N(min(head, 2) + 1)
				} else {
					head += 1 + random.Uint64N(2*stride)
				}
			}
			require.NoError(t, c.addBatch())
		}
	}
	for range 3000 {
		require.NoError(t, c.reset(keyRange{}))
		c.setProbe(nil)
		c.expectOrder()
		own, other := map[uint64]uint64{}, map[uint64]uint64{}
		feed(func(head, count uint64) { own[head] += count })
		sums := make([]uint64, c.entryCount())
		c.setProbe(summing(sums))
		for range 2 {
			feed(func(head, count uint64) { other[head] += count })
		}
		require.Len(t, c.entries.Items, len(own))
		for i, e := range c.entries.Items {
			require.Equal(t, [2]uint64{own[e.head], other[e.head]}, [2]uint64{e.count, sums[i]})
		}
		if c.ordered && slices.Max(append(sums, 0)) > 0 {
			stayedOrdered++
		}
	}
	require.Greater(t, stayedOrdered, 300)
}
