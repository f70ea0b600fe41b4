package tandem

import (
	"slices"

	"github.com/reprise/reprise/dup/internal/align"
)

// consensus returns the commonest base at each place of the block. Only stretches without a gap
// vote: the longest first, and each other one turned to agree best with the votes so far. The
// block is then turned to start as the array does.
func (f *finder) consensus(a *align.Alignment, period int) []byte {
	const mostSteps = 1 << 22
	stretches := inPhase(a, period)
	slices.SortStableFunc(stretches, func(x, y span) int { return y.Length() - x.Length() })
	votes := make([][4]int32, period)
	steps := 0
	for i, stretch := range stretches {
		turn := 0
		if i > 0 {
			if steps += period * min(period, turnBases); steps > mostSteps {
				break
			}
			turn = f.bestTurn(votes, stretch.Start)
		}
		for at, place := stretch.Start, turn; at < min(stretch.End, stretch.Start+max(mostSteps, 4*period)); at++ {
			if votes[place][f.Symbol(at)]++; place+1 == period {
				place = -1
			}
			place++
		}
	}
	block, turn := make([]byte, period), 0
	if stretches[0].Start != a.A.Start {
		turn = f.bestTurn(votes, a.A.Start)
	}
	for i := range block {
		counts, best := &votes[(turn+i)%period], f.Symbol(a.A.Start+i) // which wins a tie
		for base, count := range counts {
			if count > counts[best] {
				best = uint32(base)
			}
		}
		block[i] = "ACGT"[best]
	}
	return block
}

// turnBases is how many bases decide how a stretch is turned.
const turnBases = 48

// bestTurn returns the place of the block at which the bases from a position fit best.
func (f *finder) bestTurn(votes [][4]int32, at int) (best int) {
	bestScore := -1
	for turn := range votes {
		score := 0
		for i := range min(len(votes), turnBases) {
			score += int(votes[(turn+i)%len(votes)][f.Symbol(at+i)])
		}
		if score > bestScore {
			best, bestScore = turn, score
		}
	}
	return best
}

// inPhase returns the stretches, each a period or longer, in which the alignment keeps that offset.
func inPhase(a *align.Alignment, period int) (stretches []span) {
	at, offset, open := a.A.Start, a.B.Start-a.A.Start, false
	for _, run := range a.Cigar {
		inA, inB := run.Bases()
		switch at, offset = at+inA, offset+inB-inA; {
		case inA != inB || offset != period:
			open = false
		case open:
			stretches[len(stretches)-1].End = at + period
		default:
			stretches, open = append(stretches, span{Start: at - inA, End: at + period}), true
		}
	}
	return stretches
}
