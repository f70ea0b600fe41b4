package align

import "sort"

// Copies yields, in no order, parts that do not overlap, have an identity and a length, and
// whose ends are worth more than they cost: the longest that does, and so on in what is left.
func (e *Extender) Copies(whole Alignment, length int, yield func(Alignment)) {
	for rest := []Alignment{whole}; len(rest) > 0; {
		a := rest[len(rest)-1]
		if rest = rest[:len(rest)-1]; a.Length() < length {
			continue
		}
		from, to := 0, len(a.Cigar)
		if a.Identity() < e.identity {
			from, to = e.longestPassing(a.Cigar)
		}
		from, to = e.bestScoring(a.Cigar, from, to)
		if from == to {
			continue
		}
		part := a
		if to-from < len(a.Cigar) {
			part = a.Part(from, to)
		}
		if part.Length() >= length && part.Identity() >= e.identity {
			yield(part)
		}
		if part.Columns >= length && to-from < len(a.Cigar) {
			rest = append(rest, a.Part(0, from), a.Part(to, len(a.Cigar)))
		}
	}
}

// longestPassing gives a match the weight 1-F and any other column -F, so that a part has identity F
// just if its sum is not negative. Only a start whose sum is below all before it can be the best.
func (e *Extender) longestPassing(c Cigar) (from, to int) {
	type prefix struct {
		sum           float64
		columns, runs int
	}
	weight := func(run Run) float64 {
		if run.Op() == Match {
			return float64(run.Length()) * (1 - e.identity)
		}
		return float64(run.Length()) * -e.identity
	}
	var starts []prefix
	var at prefix
	longest := 0
	for i, run := range c {
		if run.Op() == Match && (len(starts) == 0 || at.sum < starts[len(starts)-1].sum) {
			starts = append(starts, at)
		}
		if at = (prefix{at.sum + weight(run), at.columns + run.Length(), i + 1}); run.Op() != Match {
			continue
		}
		const margin = 1e-7 // against rounding
		first := sort.Search(len(starts)-1, func(s int) bool { return starts[s].sum <= at.sum-margin })
		if start := starts[first]; at.columns-start.columns > longest {
			from, to, longest = start.runs, at.runs, at.columns-start.columns
		}
	}
	return from, to
}

// bestScoring takes off the ends of a part that lower its score, which raises its identity.
func (e *Extender) bestScoring(c Cigar, from, to int) (bestFrom, bestTo int) {
	best, score := 0, 0
	for i := from; i < to; i++ {
		if score <= 0 {
			from, score = i, 0
		}
		if c[i].Op() == Match {
			score += matchScore * c[i].Length()
		} else {
			score -= (e.cost - matchScore) * c[i].Length()
		}
		if score > best {
			best, bestFrom, bestTo = score, from, i+1
		}
	}
	return bestFrom, bestTo
}
