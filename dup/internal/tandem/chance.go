package tandem

import (
	"bytes"
	"math"
)

// A chance says how surprising a match is among some bases, in nats: one of A or T, and one of C or G.
type chance struct{ weak, strong float64 }

func chanceIn(bases []byte) chance {
	// An array's own bases say nothing of chance, so a few bases count for little, and no share is extreme.
	const priorBases, mostShare = 2000, 0.85
	weak := float64(weakBases(bases)+priorBases/2) / float64(len(bases)+priorBases)
	weak = max(min(weak, mostShare), 1-mostShare)
	return chance{-math.Log(weak / 2), -math.Log((1 - weak) / 2)}
}

func weakBases(bases []byte) int {
	return bytes.Count(bases, []byte("A")) + bytes.Count(bases, []byte("T"))
}

// isBeatenBy weighs a fit's matches beyond one copy against the ways to place its differences. The bar rises with
// the period, since more periods are tried and each false array covers more. It also rises where the block is made
// of the commoner bases, which leaves a gap more ways to gain matches. The weights were set on random DNA.
func (c chance) isBeatenBy(f *fit) bool {
	const perDifference, leastBar, perLogPeriod, perSkew = 2.5, 11.5, 0.6, 7
	period, t := float64(f.period()), f.tally()
	weak := float64(weakBases(f.block)) / period
	perMatch := weak*c.weak + (1-weak)*c.strong
	matches := float64(t.columns-t.differences) - period
	bar := leastBar + perLogPeriod*math.Log(period) + perSkew*max(math.Log(4)-perMatch, 0)
	return matches*perMatch-float64(t.differences)*perDifference >= bar
}
