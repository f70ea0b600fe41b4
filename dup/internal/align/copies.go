package align

import (
	"math"
	"sort"
)

const (
	// matchScore is for the two bases of a match.
	matchScore = 2
	// mostGapCost is what a gap of any length costs at most: an insertion is one event, and twenty matches outweigh it.
	mostGapCost = 20 * matchScore
)

// A scoring values alignments that are to have an identity. Its score breaks even some way below
// that, and well above what unrelated DNA reaches.
type scoring struct {
	identity float64
	// cost is that of a difference.
	cost int
}

func scoringFor(identity float64) scoring {
	return scoringAt(identity, max(min(identity-breakEvenMargin, highestBreakEven), lowestBreakEven))
}

const breakEvenMargin, lowestBreakEven, highestBreakEven = 0.1, 0.7, 0.85

func scoringAt(identity, breakEven float64) scoring {
	return scoring{identity, int(math.Round(matchScore / (1 - breakEven)))}
}

func (s scoring) score(run Run) int {
	switch loss := (s.cost - matchScore) * run.Length(); run.Op() {
	case Match:
		return matchScore * run.Length()
	case Mismatch:
		return -loss
	default:
		return -min(loss, mostGapCost)
	}
}

// surplus gives a match the weight 1-F and any other column -F, so that a part has identity F just if
// its sum is not negative.
func (s scoring) surplus(run Run) float64 {
	if run.Op() == Match {
		return float64(run.Length()) * (1 - s.identity)
	}
	return float64(run.Length()) * -s.identity
}

// Copies yields, in no order, parts that do not overlap, have an identity and a length, and
// whose ends are worth more than they cost: the longest that does, and so on in what is left.
// An insertion of any length stays inside a part as long as that keeps the identity.
func Copies(whole Alignment, identity float64, length int, yield func(Alignment)) {
	// Cutting need not stay above unrelated DNA, as extending must, and at 0.7 it would leave
	// nothing of a copy at the limit.
	scoringAt(identity, min(identity-breakEvenMargin, highestBreakEven)).Copies(whole, length, yield)
}

// Copies is the function of that name, at this identity.
func (s scoring) Copies(whole Alignment, length int, yield func(Alignment)) {
	for rest := []Alignment{whole}; len(rest) > 0; {
		a := rest[len(rest)-1]
		if rest = rest[:len(rest)-1]; a.Length() < length {
			continue
		}
		from, to := 0, len(a.Cigar)
		if a.Identity() < s.identity {
			from, to = s.longestPassing(a.Cigar)
		}
		from, to = s.bestScoring(a.Cigar, from, to)
		if from == to {
			continue
		}
		part := a
		if to-from < len(a.Cigar) {
			part = a.Part(from, to)
		}
		if part.Length() >= length && part.Identity() >= s.identity {
			yield(part)
		}
		if part.Columns >= length && to-from < len(a.Cigar) {
			rest = append(rest, a.Part(0, from), a.Part(to, len(a.Cigar)))
		}
	}
}

// longestPassing returns the longest part that has the identity. Only a start whose surplus is below all
// before it can be the best.
func (s scoring) longestPassing(c Cigar) (from, to int) {
	type prefix struct {
		sum           float64
		columns, runs int
	}
	var starts []prefix
	var at prefix
	longest := 0
	for i, run := range c {
		if run.Op() == Match && (len(starts) == 0 || at.sum < starts[len(starts)-1].sum) {
			starts = append(starts, at)
		}
		at = prefix{at.sum + s.surplus(run), at.columns + run.Length(), i + 1}
		if run.Op() != Match {
			continue
		}
		const margin = 1e-7 // against rounding
		first := sort.Search(len(starts)-1, func(i int) bool { return starts[i].sum <= at.sum-margin })
		if start := starts[first]; at.columns-start.columns > longest {
			from, to, longest = start.runs, at.runs, at.columns-start.columns
		}
	}
	return from, to
}

// bestScoring takes off the ends of a part that lower its score, which raises its identity.
func (s scoring) bestScoring(c Cigar, from, to int) (bestFrom, bestTo int) {
	best, score := 0, 0
	for i := from; i < to; i++ {
		if score <= 0 {
			from, score = i, 0
		}
		score += s.score(c[i])
		if score > best {
			best, bestFrom, bestTo = score, from, i+1
		}
	}
	return bestFrom, bestTo
}
