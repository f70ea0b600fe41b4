package tandem

import (
	"bytes"
	"iter"
	"math"
	"slices"
)

// choose turns the fits of a window into rows.
func (f *finder) choose() (rows []fit) {
	// The claims have done their work, and must not end the last alignments.
	clear(f.claimed)
	clear(f.flawed)
	f.offered = append(f.offered, f.freedFromClaims()...)
	for group := range overlapping(f.offered) {
		rows = append(rows, f.chooseAmong(group)...)
	}
	return rows
}

// overlapping orders some fits by start, and yields the groups that overlap no others.
func overlapping(fits []fit) iter.Seq[[]fit] {
	slices.SortStableFunc(fits, func(a, b fit) int { return a.Start - b.Start })
	return func(yield func([]fit) bool) {
		for rest := fits; len(rest) > 0; {
			size, end := 1, rest[0].End
			for ; size < len(rest) && rest[size].Start < end; size++ {
				end = max(end, rest[size].End)
			}
			if !yield(rest[:size]) {
				return
			}
			rest = rest[size:]
		}
	}
}

// freedFromClaims settles the best fit of each crowded stretch once more. The claims of the others have kept it
// from some of its copies and their votes.
func (f *finder) freedFromClaims() (more []fit) {
	const crowd = 10
	reached := 0
	for group := range overlapping(f.offered) {
		if len(group) > crowd && group[0].Start >= reached {
			best := slices.MaxFunc(group, func(a, b fit) int { return a.score() - b.score() })
			best.isCutShort = true
			best = f.settled(best, sameLength)
			more, reached = append(more, f.offer(&best)...), best.End
		}
	}
	return more
}

func (f *finder) chooseAmong(fits []fit) (rows []fit) {
	if len(fits) == 1 {
		return f.polished(&fits[0], fits[0].span)
	}
	rivals := rivalsOf(fits)
	for _, p := range briefest(rivals) {
		rows = append(rows, f.polished(p.of.fit, p.span)...)
	}
	for _, r := range rows {
		f.taken.add(r.span)
	}
	return append(rows, f.leftovers(rivals)...)
}

// A rival is a fit that overlaps others.
type rival struct {
	*fit
	// shorter is a fit of about the same stretch, of whose period this one's is a multiple, or nil.
	shorter *fit
}

func rivalsOf(fits []fit) []rival {
	rivals := make([]rival, len(fits))
	compare := func(r *rival, other *fit) {
		if r.isMultipleOf(other) && (r.shorter == nil || other.score() > r.shorter.score()) {
			r.shorter = other
		}
	}
	for i := range fits {
		rivals[i].fit = &fits[i]
	}
	for i := range fits {
		for j := i + 1; j < len(fits) && fits[j].Start < fits[i].End; j++ {
			compare(&rivals[i], &fits[j])
			compare(&rivals[j], &fits[i])
		}
	}
	return rivals
}

func (f *fit) isMultipleOf(other *fit) bool {
	const basesPerGap = 100 // a period may miss the multiple by one gap, or a long one by more
	shared := min(f.End, other.End) - max(f.Start, other.Start)
	if other.period() >= f.period() || 2*shared <= f.Length() {
		return false
	}
	over := f.period() % other.period()
	return min(over, other.period()-over) <= max(f.period()/basesPerGap, 1)
}

// pieceCost is what each piece of a rival pays: for its row, and for spelling its block. A multiple pays more
// for the block, since the shorter period is also true of its bases, and most if it stands only twice.
func (r rival) pieceCost() int {
	const rowCost = 20
	if r.shorter == nil { // whatever it pays, it keeps half of its score
		return min(rowCost+r.period()+r.noise(), baseScore*r.period()+r.score()/2)
	}
	blockCost := 2 * r.period()
	if r.Length() < 3*r.period() {
		blockCost += r.period()
	}
	return rowCost + blockCost + max(r.noise(), r.shorter.noise()/2)
}

// noise is how much a rival may gain on a fit by chance. In a long array with many differences some copies are
// alike, and that is no reason to cut it.
func (f *fit) noise() int {
	const fewEdits, perEdit = 7, 15 * differenceCost
	edits := float64(max(len(f.edits)-fewEdits, 0))
	return int(perEdit * math.Sqrt(edits) * edits / float64(f.Length()))
}

// leftovers returns rows for what the chosen ones leave of some rivals, the best first. Such a piece was too
// short to pay for its block, so its row overlaps a neighbour.
func (f *finder) leftovers(rivals []rival) (rows []fit) {
	isCutSatellite := func(r rival) bool { return r.tally().identity(r.period()) < f.Identity }
	if slices.ContainsFunc(rivals, isCutSatellite) {
		rivals = slices.DeleteFunc(rivals, func(r rival) bool { return r.shorter != nil })
	}
	slices.SortStableFunc(rivals, func(a, b rival) int { return b.score() - a.score() })
	for _, r := range rivals {
		leastScore := 12 + r.period()/6 // six matches, and a twelfth of a copy
		for free := range f.taken.gapsIn(r.span) {
			part := r.part(free)
			if part.score()+baseScore*r.period() < leastScore {
				continue
			}
			for _, found := range f.polished(r.fit, free) {
				if f.taken.countIn(found.span) < found.Length() {
					rows = append(rows, found)
					f.taken.add(found.span)
				}
			}
		}
	}
	return rows
}

// polished lets the copies in a piece of a fit vote for its block, and returns what then passes the criteria.
// Neighbours may come to overlap, by the bases that match both, or to have two whole copies each.
func (f *finder) polished(whole *fit, piece span) []fit {
	twoCopies := 2 * whole.period()
	piece.End = min(max(piece.End, piece.Start+twoCopies), whole.End)
	piece.Start = min(piece.Start, piece.End-twoCopies)
	current := whole.part(piece)
	if len(current.edits) > 0 {
		block, sure := f.consensus(&current, sameLength)
		if !bytes.Equal(block, current.block) {
			current = f.wrap(block, sure, piece, differenceCost)
			current.edits = slices.Clone(current.edits)
		}
	}
	current = f.withTwoCopies(f.withMatchingEnds(current))
	return f.acceptable(&current)
}
