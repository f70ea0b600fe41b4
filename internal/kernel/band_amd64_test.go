//go:build !purego

package kernel

import (
	"math/rand/v2"
	"testing"
)

func TestFillBand(t *testing.T) {
	type result struct {
		block BandBlock
		edge  BandEdge
		peaks BandPeaks
	}
	requireSame(t, func(random *rand.Rand, spread int) (r result) {
		for _, row := range []*BandRow{&r.block[0], &r.block[1], &r.edge.Rising, &r.edge.Falling} {
			for x := range row {
				row[x] = int16(random.IntN(spread) - 100)
				if random.IntN(400) < spread {
					row[x] = Unreached
				}
			}
		}
		scores := BandScores{GapOpen: 28, GapExtend: 5}
		for i := range scores.Pairs {
			scores.Pairs[i] = int8(random.IntN(30) - 20)
		}
		rising, falling := letters(random, BandWindow, "ACGT", 20), letters(random, BandWindow, "ACGT", 20)
		r.peaks = FillBand(&r.block, &r.edge, (*[BandWindow]byte)(rising), (*[BandWindow]byte)(falling), &scores)
		return r
	})
}
