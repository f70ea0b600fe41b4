package tandem

import (
	"math"
	"slices"
	"sort"
)

// passing returns the parts of a fit that have an identity: all of it, or else its best stretches, joined as far
// as they then keep the identity.
func (f *fit) passing(identity float64) []fit {
	if f.tally().identity(f.period()) >= identity {
		return []fit{*f}
	}
	// With these weights, a stretch has the identity just if its sum is not negative.
	perColumn := 1 - identity
	firstCopy := perColumn * float64(f.period())
	best := f.bestStretches(perColumn)
	highest := make([]float64, len(best)+1) // the highest sum at the end of a stretch from each one on
	highest[len(best)] = math.Inf(-1)
	for i, s := range slices.Backward(best) {
		highest[i] = max(highest[i+1], s.sumAtEnd)
	}
	var parts []fit
	rest := *f // shrinks, so that the edits are walked only once
	for first := 0; first < len(best); {
		needed := best[first].sumAtStart + firstCopy
		count := max(sort.Search(len(best)-first, func(i int) bool { return highest[first+i] < needed }), 1)
		rest = rest.part(span{Start: best[first].Start, End: f.End})
		first += count
		part := rest.part(span{Start: rest.Start, End: best[first-1].End})
		if part.tally().identity(f.period()) >= identity {
			parts = append(parts, part)
		}
	}
	return parts
}

// A stretch has the running sum of a fit's weights at each of its ends.
type stretch struct {
	span
	sumAtStart, sumAtEnd float64
}

// bestStretches gives each column a weight, less one for a difference, and returns in order the stretches whose
// sums no longer or shorter one improves on (Ruzzo and Tompa, 1999). It leaves out those that are worth little.
func (f *fit) bestStretches(perColumn float64) []stretch {
	const leastColumns = 10
	// lower is the nearest stretch before this one that starts at a lower sum, or -1.
	type linked struct {
		stretch
		lower int
	}
	var all []linked
	sum := 0.0
	for _, run := range f.matches() {
		next := linked{stretch{run, sum, sum + perColumn*float64(run.Length())}, len(all) - 1}
		sum = next.sumAtEnd + perColumn - 1
		for {
			for next.lower >= 0 && all[next.lower].sumAtStart >= next.sumAtStart {
				next.lower = all[next.lower].lower
			}
			if next.lower < 0 || all[next.lower].sumAtEnd >= next.sumAtEnd {
				break
			}
			before := all[next.lower]
			all = all[:next.lower]
			next.Start, next.sumAtStart, next.lower = before.Start, before.sumAtStart, before.lower
		}
		all = append(all, next)
	}
	var best []stretch
	for _, s := range all {
		if s.Length() >= leastColumns && s.sumAtEnd-s.sumAtStart >= perColumn*leastColumns {
			best = append(best, s.stretch)
		}
	}
	return best
}
