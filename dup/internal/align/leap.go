package align

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/reprise/reprise/dup/internal/fulltext"
)

// This file takes an extension on over an insertion that the waves cannot cross.
//
// The matches that an alignment has beyond its identity, its surplus, pay for a gap. If two pieces have the identity
// together, the richer of them can pay for half of the gap between them. So where an extension ends, it looks twice as
// far as it can pay for: for the nearest word that the two stretches share, and that extends into a piece
// of some worth.

const (
	// shortestLeap is the gap that is left to the waves.
	shortestLeap = 12
	// landingBases is how far into a piece its first intact word may lie.
	landingBases = 64
	// Most gaps are short, so the search looks at firstView bases, and then at viewGrowth times as many.
	firstView, viewGrowth = 256, 8
	// landingScore is the least worth of a piece, which unrelated DNA does not reach. A longer leap passes more
	// copies of other things, so each landingShare bases of it need a further point.
	landingScore, landingShare = 32 * matchScore, 16
	// mostLandings is how many words are tried in one view, which bounds the work among simple sequence.
	mostLandings = 16
	// leaperPatience is how many differences in a row end the waves, whose cost grows with its square. Long copies
	// are few, so each patienceBases of the least length allow one more.
	leaperPatience, patienceBases = 55, 64
	// arrayCopies is from how many periods an alignment with itself is a tandem array.
	arrayCopies = 8
)

// A Leaper is an Extender that also goes on over insertions.
type Leaper struct {
	*Extender
	// Taken, if set, refuses the piece through a and b to an alignment of some length, since a longer one has it.
	Taken func(a, b, length int) bool

	length   int
	words    []int32 // where each word is in the view of a, plus one, by its hash
	landings []landing
	// ahead and behind are the two halves of a piece.
	ahead, behind Cigar
	gathered      Cigar
}

// NewLeaper returns one for copies of an identity and a least length.
func NewLeaper(text *fulltext.Text, identity float64, length int) *Leaper {
	extender := NewExtender(text, identity)
	extender.MostPatience = min(leaperPatience+length/patienceBases, extender.MostPatience)
	return &Leaper{Extender: extender, length: length}
}

// A landing is how far the same word lies past the end of an extension, in each stretch.
type landing struct{ a, b int }

// Extend is that of the Extender, with as many leaps as are paid for. If the alignment has the least length,
// each of its insertions is one gap.
func (l *Leaper) Extend(a, b int, bounds Bounds) Alignment {
	ends := l.walkBothWays(a, b, bounds)
	var searched [2]int
	// A leap on one side may pay for a longer one on the other.
	for side, idle := 0, 0; idle < 2 && !isArray(&ends); side = 1 - side {
		idle++
		for gap := l.longestGap(side); gap > max(searched[side]*5/4, shortestLeap); gap = l.longestGap(side) {
			if !l.leap(&ends, side, gap) {
				searched[side] = gap
				break
			}
			searched[side], idle = 0, 1
		}
	}
	found := l.join(&ends[1])
	if found.Length() < l.length {
		return found
	}
	return l.gatherGaps(found)
}

// isArray reports whether an extension overlaps itself many times over. What follows an array is no part of it.
func isArray(ends *[2]reach) bool {
	period := ends[0].from[1] - ends[0].from[0]
	return period > 0 && ends[0].from[0]-ends[1].from[0] > arrayCopies*period
}

// longestGap returns twice the gap that the best part at one end of the extension can pay for.
func (l *Leaper) longestGap(side int) int {
	longest := l.text.Env.LeapBases
	enough := float64(longest) * l.identity / 2
	var surplus, best float64
	goesOn := func(run Run) bool {
		surplus += l.surplus(run)
		best = max(best, surplus)
		return -enough < surplus && surplus < enough
	}
	more := true
	for i := len(l.sides[side]) - 1; i >= 0 && more; i-- {
		more = goesOn(l.sides[side][i])
	}
	for i := 0; i < len(l.sides[1-side]) && more; i++ {
		more = goesOn(l.sides[1-side][i])
	}
	return min(int(2*best/l.identity), longest)
}

// leap adds the nearest piece within a gap to one side, and reports whether there is any.
func (l *Leaper) leap(ends *[2]reach, side, gap int) bool {
	r, length := &ends[side], ends[0].from[0]-ends[1].from[0]
	if min(r.room[0], r.room[1]) < landingScore/matchScore {
		return false
	}
	longest := min(gap+landingBases, max(r.room[0], r.room[1]))
	for view := min(firstView, longest); ; view = min(viewGrowth*view, longest) {
		for _, at := range l.findLandings(r, view) {
			if l.Taken != nil && l.Taken(r.from[0]+r.step*at.a, r.from[1]+r.step*at.b, length) {
				return false
			}
			if l.land(r, side, at) {
				return true
			}
		}
		if view == longest {
			return false
		}
	}
}

// findLandings returns the nearest words, each on a diagonal of its own, that the next bases of both stretches share.
func (l *Leaper) findLandings(r *reach, view int) []landing {
	sizeA, sizeB := min(view, r.room[0]), min(view, r.room[1])
	a, b := l.unpack(r, 0, sizeA)[:sizeA], l.unpack(r, 1, sizeB)[:sizeB]
	// At this length, chance gives the two views at most about one word in common.
	k := max(bits.Len(uint(view)), 10)
	tableBits := bits.Len(uint(sizeA)) + 1
	l.words = slices.Grow(l.words[:0], 1<<tableBits)[:1<<tableBits]
	clear(l.words)
	words, spare, shift := l.words, uint(64-2*k)&63, uint(64-tableBits)&63
	const multiplier = 0x9e3779b97f4a7c15

	var word uint64 // of the k bases from i on, in its top bits
	for i := sizeA - 1; i >= 0; i-- {
		word = word>>2 | uint64(a[i]>>1)<<62
		words[word>>spare*multiplier>>shift] = int32(i + 1)
	}
	l.landings = l.landings[:0]
	for j := sizeB - 1; j >= 0; j-- {
		word = word>>2 | uint64(b[j]>>1)<<62
		i := int(words[word>>spare*multiplier>>shift]) - 1
		if i < 0 || i+k > sizeA || j+k > sizeB || string(a[i:i+k]) != string(b[j:j+k]) {
			continue
		}
		if j-i < r.low || j-i > r.high || i+j+2*k > r.apart {
			continue
		}
		if last := len(l.landings) - 1; last >= 0 && l.landings[last].b-l.landings[last].a == j-i {
			l.landings = l.landings[:last]
		}
		l.landings = append(l.landings, landing{i, j})
	}
	slices.SortFunc(l.landings, func(x, y landing) int { return cmp.Or(x.a+x.b-y.a-y.b, x.a-y.a) })
	return l.landings[:min(len(l.landings), mostLandings)]
}

// land extends a word both ways. If that gives a piece of some worth, it moves the reach to the piece's far end.
func (l *Leaper) land(r *reach, side int, at landing) bool {
	far := *r
	far.advance(at.a, at.b)
	far.score = 0
	near := reach{from: far.from, room: [2]int{at.a, at.b}, step: -r.step, apart: math.MaxInt}
	near.low, near.high = -far.high, -far.low
	l.ahead = l.walk(l.ahead[:0], &far)
	near.score = far.score
	l.behind = l.walk(l.behind[:0], &near)
	skipA, skipB := near.room[0], near.room[1]
	if near.score < landingScore+(skipA+skipB)/landingShare {
		return false
	}
	// A few bases that stand in place of others are laid side by side, as mismatches cost fewer columns than two gaps.
	if facing := min(skipA, skipB); facing > 0 && facing < LongGap {
		l.sides[side] = l.sides[side].addFacing(l.unpack(r, 0, facing)[:facing], l.unpack(r, 1, facing))
		skipA, skipB = skipA-facing, skipB-facing
	}
	l.sides[side] = l.sides[side].Add(Insertion, skipA).Add(Deletion, skipB)
	l.sides[side] = l.sides[side].addBackward(l.behind).addAll(l.ahead)
	*r = far
	return true
}
