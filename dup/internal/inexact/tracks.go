package inexact

import (
	"slices"
	"sort"
)

// A track is what came of a seed: the copies, and where no other seed need be tried.
type track struct {
	// course takes in all courses, which are those of its pieces, in order.
	course
	courses []course
	b       span
	pairs   []Pair
}

func (t *track) isArray() bool {
	const manyCopies = 8
	return t.least > 0 && t.a.Length() > manyCopies*t.most && len(t.pairs) > 0
}

// isSatellite reports whether a track overlaps itself, but most of it lacks the identity.
func (t *track) isSatellite() bool {
	paired := 0
	for _, pair := range t.pairs {
		paired += pair.A.Length()
	}
	return t.least > 0 && t.a.End > t.b.Start && 2*paired < t.a.Length()
}

// holds reports whether both sides of a seed lie within a track that overlaps itself.
func (t *track) holds(a, b int) bool { return t.a.Start <= a && b < t.b.End }

// coursesIn returns those that overlap a stretch.
func (t *track) coursesIn(stretch span) []course {
	from := sort.Search(len(t.courses), func(i int) bool { return t.courses[i].a.End > stretch.Start })
	rest := t.courses[from:]
	return rest[:sort.Search(len(rest), func(i int) bool { return rest[i].a.Start >= stretch.End })]
}

func (t *track) passes(a, b int) bool {
	there := t.coursesIn(span{Start: a, End: a + 1})
	return len(there) > 0 && there[0].passes(a, b)
}

// repeats reports whether each piece of a track is mostly one of another over again, or it lies within its array.
// Beside a track that has leapt, a piece is new if it has so many bases of its own, which that may have leapt over.
func (t *track) repeats(other *track, newBases int) bool {
	if len(other.pairs) == 0 && len(t.pairs) > 0 {
		return false
	}
	if other.isArray() && t.a.Start >= other.a.Start-other.most && t.b.End <= other.b.End+other.most && t.least > 0 {
		return true
	}
	isNew := func(c course) bool {
		return !slices.ContainsFunc(other.coursesIn(c.a), func(known course) bool {
			return c.follows(known) && (len(other.courses) == 1 || c.a.Length()-overlap(c.a, known.a) < newBases)
		})
	}
	return t.least <= other.most && other.least <= t.most && !slices.ContainsFunc(t.courses, isNew)
}

// bytes returns about what a track and its pairs take.
func (t *track) bytes() int {
	const pairBytes, trackBytes, courseBytes, runBytes = 200, 120, 32, 4
	bytes := trackBytes + courseBytes*cap(t.courses)
	for _, pair := range t.pairs {
		bytes += pairBytes + runBytes*len(pair.Cigar)
	}
	return bytes
}

type tileTracks struct {
	tracks  []*track
	limited bool
}

// A pairing is what all tiles have found.
type pairing struct {
	*index
	partners int
	byTile   [][]*track
	pairs    []Pair
	limited  bool
	reserved int
}

// isLong reports whether a track is worth remembering, even if it gave no copies.
func (p *pairing) isLong(t *track) bool {
	const tileShare = 32
	return t.a.Length() > p.tile/tileShare
}

// keep drops a track that another tile of its round has found too.
func (p *pairing) keep(found tileTracks) error {
	p.limited = p.limited || found.limited
	known := map[int]int{} // how many tracks a tile had before these
	before := func(tile int) []*track {
		if _, seen := known[tile]; !seen {
			known[tile] = len(p.byTile[tile])
		}
		return p.byTile[tile][:known[tile]]
	}
	for _, t := range found.tracks {
		isSame := func(other *track) bool { return t.repeats(other, p.Length) }
		if len(t.pairs) == 0 && !p.isLong(t) || slices.ContainsFunc(before((t.a.Start+t.a.End)/2/p.tile), isSame) {
			continue
		}
		if err := p.Env.Budget.Reserve(t.bytes()); err != nil {
			return err
		}
		p.pairs, p.reserved = append(p.pairs, t.pairs...), p.reserved+t.bytes()
		end := t.a.End
		if t.isArray() {
			end = max(end, t.b.End)
		}
		for tile := t.a.Start / p.tile; tile <= (end-1)/p.tile; tile++ {
			before(tile)
			p.byTile[tile] = append(p.byTile[tile], t)
		}
	}
	return nil
}

// isPaired reports whether a track with copies that starts at or before a position covers it.
func (p *pairing) isPaired(position int) bool {
	return slices.ContainsFunc(p.byTile[position/p.tile], func(t *track) bool {
		return len(t.pairs) > 0 && len(t.coursesIn(span{Start: position, End: position + 1})) > 0
	})
}
