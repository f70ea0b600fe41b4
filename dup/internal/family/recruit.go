package family

import (
	"slices"

	"github.com/reprise/reprise/dup/internal/inexact"
	"github.com/reprise/reprise/internal/kernel"
)

// This file finds lanes for a growth, at the places of the k-mers that its consensus has just gained.

// recruit looks up the k-mers of the last step. It lets fallen lanes rejoin at their
// places, and starts new lanes at others. It reports whether any rejoined.
func (g *growth) recruit() (rejoined bool) {
	if len(g.consensus) < 2*wordBases {
		return false
	}
	for back := range stepBases {
		found := g.placesOf(g.recent>>(2*back), g.leftwards)
		if len(found.Class) == 0 {
			continue
		}
		for _, l := range g.active {
			if l.state == fallen && g.rejoin(l, found, back) {
				g.running, rejoined = g.running+1, true
			}
		}
		if g.running < g.wantedLanes && g.cliff == 0 {
			g.recruitFrom(found, back)
		}
	}
	return rejoined
}

// rejoin sets a lane running at the next place of a k-mer that ended back columns ago, if that fits.
func (g *growth) rejoin(l *lane, found places, back int) bool {
	column := len(g.consensus)
	position, exists := found.firstEndFrom(l.peak.position - cliffWidth)
	position += back
	columns, bases := column-l.peak.column, position-l.peak.position
	isBridge := min(columns, bases) > rejoinColumns
	switch {
	case !exists || bases > longestInsertion:
		return false
	case isBridge && (!g.mayBridge || bases > 2*longestBridge):
		return false
	case (isBridge || len(g.active) > 2) && g.lanesThatFit() < 2:
		// One lane has left the element alone. The others would rejoin if they lay in the same host.
		return false
	case differences(g.text.wordBefore(position), g.recent, lastBases(wordBases)) > (wordBases-g.k)/4:
		return false
	case !g.isFree(position) || g.recordAt(position-back-1) != g.recordAt(l.start.position-1):
		return false
	case position > g.text.contigAt(position-back-1).End:
		return false
	}
	g.bridged = g.bridged || isBridge
	l.join(g.text, point{column, position})
	return true
}

// lanesThatFit counts those that were at their best a moment ago.
func (g *growth) lanesThatFit() (count int) {
	for _, l := range g.active {
		if l.state == running && l.peak.column >= len(g.consensus)-cliffWidth {
			count++
		}
	}
	return count
}

// recordAt tells the records apart, and their strands.
func (g *growth) recordAt(position int) int {
	return 2*g.text.RecordAt(g.text.forwardBase(position)) + position/g.text.Forward
}

// recruitFrom starts a lane at the best of a few places of a k-mer that ended back columns ago.
func (g *growth) recruitFrom(found places, back int) {
	const tries = 8
	column, size := len(g.consensus), len(found.Class)
	best, fewest := 0, g.mostDifferences(2*wordBases-g.k)+1
	for try := range min(tries, size) {
		// The column turns the sample, so that the k-mers of one element do not all offer the same copies.
		end := found.end((column + try*max(size/tries, 1)) % size)
		position := end + back
		count := differences(g.text.wordBefore(position), g.recent, lastBases(wordBases)) +
			differences(g.text.wordBefore(position-wordBases), g.earlier, lastBases(wordBases))
		if count < fewest && position <= g.text.contigAt(end-1).End && g.isFree(position) {
			best, fewest = position, count
		}
	}
	// In a tandem array, new lanes could otherwise take over from the old ones for ever.
	hasPassed := func(l *lane) bool { return l.start.position-wordBases <= best && best <= l.peak.position+wordBases }
	if best != 0 && !slices.ContainsFunc(g.lanes, hasPassed) {
		g.add(newLane(g.text, point{column, best}))
	}
}

// isFree reports whether no family has the base before a position, and no running lane is near it.
func (g *growth) isFree(position int) bool {
	base := g.text.forwardBase(position - 1)
	if base < 0 || g.claimed.Has(base) {
		return false
	}
	return !slices.ContainsFunc(g.active, func(l *lane) bool {
		return l.state == running && distance(g.text.forwardBase(l.at.position-1), base) < 2*wordBases
	})
}

// places are where a k-mer reads, on the strands that are searched.
type places struct {
	inexact.Class
	text strands
	k    int
	// mirrored is set if the class is that of the reverse complement.
	mirrored bool
}

// placesOf looks up the last k-mer of a word. With leftwards it reads on the other strand than the one that is indexed.
func (f *founder) placesOf(word uint64, leftwards bool) places {
	if leftwards {
		word = kernel.ReverseComplement(word) >> (2 * (wordBases - f.k))
	}
	class, reverse := f.classes.Of(word)
	return places{class, f.text, f.k, reverse != leftwards}
}

// end returns the position after a member's k-mer.
func (p places) end(member int) int {
	if p.mirrored {
		return p.text.across(p.Position(member))
	}
	return p.Position(member) + p.k
}

// firstEndFrom returns the least end that is not before a position.
func (p places) firstEndFrom(position int) (end int, exists bool) {
	member := len(p.Class) - len(p.From(position-p.k))
	if p.mirrored {
		member = len(p.Class) - len(p.From(p.text.across(position)+1)) - 1
	}
	if member < 0 || member == len(p.Class) {
		return 0, false
	}
	return p.end(member), true
}
