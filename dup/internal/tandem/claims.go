package tandem

import "math/bits"

// claims say how well the best fit so far explains each base of a window. They only save work: what has a good
// fit is not fitted again at each multiple of its period.
type claims struct {
	// claimed marks the bases that have a fit, and flawed those of them at which it has an edit.
	claimed, flawed bitset
}

// worth returns the score that the claims have over a stretch.
func (c *claims) worth(s span) (score int) {
	for word, mask := range s.Masks() {
		score += baseScore * bits.OnesCount64(c.claimed[word]&mask)
		score -= differenceCost * bits.OnesCount64(c.flawed[word]&mask)
	}
	return score
}

// bestGain returns the stretch over which a fit most exceeds the claims, and by how much.
func (c *claims) bestGain(f *fit) (best span, gain int) {
	start, sum := f.Start, 0
	for i, run := range f.matches() {
		if sum < 0 {
			start, sum = run.Start, 0
		}
		sum += baseScore*run.Length() - c.worth(run)
		if sum >= gain {
			best, gain = span{Start: start, End: run.End}, sum
		}
		if i < len(f.edits) {
			edited := span{Start: run.End, End: f.edits[i].end()}
			sum += baseScore*edited.Length() - c.worth(edited) - differenceCost
		}
	}
	return best, gain
}

func (c *claims) claim(f *fit) {
	for word, mask := range f.Masks() {
		c.claimed[word] |= mask
		c.flawed[word] &^= mask
	}
	for _, e := range f.edits {
		c.flawed[e.at>>6] |= 1 << (e.at & 63)
	}
}

// unexplained returns, of the 64 bases from a position on, those that have no fit or differ from it.
func (c *claims) unexplained(at int) uint64 { return ^c.claimed.from(at) | c.flawed.from(at) }

// nextUnexplained returns the first such base from a position on. The end of the window counts as one.
func (c *claims) nextUnexplained(at int) int {
	for c.unexplained(at) == 0 {
		at += 64
	}
	return at + bits.TrailingZeros64(c.unexplained(at))
}

// A race compares the score of an extension with that of the claims on the same bases.
type race struct {
	bases, claimedBases, worth int
	lead, bestLead             int
}

// advance takes the bases that the extension has passed since, and its score.
func (r *race) advance(c *claims, passed span, score int) {
	// The claims get a point for every so many bases, so that an extension that only ties with them ends.
	const basesPerPoint = 32
	r.bases += passed.Length()
	r.claimedBases += c.claimed.countIn(passed)
	r.worth += c.worth(passed)
	r.lead = score - r.worth - r.claimedBases/basesPerPoint
	r.bestLead = max(r.bestLead, r.lead)
}
