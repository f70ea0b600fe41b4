package family

import (
	"cmp"
	"slices"

	"github.com/reprise/reprise/dup/internal/inexact"
	"github.com/reprise/reprise/internal/kernel"
)

const (
	// mostLanes are enough for a majority to be right, even among copies at 70% identity.
	mostLanes = 32
	// Lanes that end within cliffWidth columns of one end together.
	cliffWidth = 25
	// longestBridge is how many columns growth goes on past a cliff, to see whether the fallen lanes rejoin.
	// That spans the spacers of a bacterium's rRNA operons, which are of two kinds.
	longestBridge = 600
	// A lane rejoins after an insertion of up to longestInsertion bases, in which an L1 fits.
	// It takes up to rejoinColumns to meet an anchor.
	longestInsertion, rejoinColumns = 10_000, 150
	// longestSide bounds the growth in each direction, and with that the memory of one family.
	longestSide = 1 << 19
	// reviewColumns is how often the lanes are checked for what changes slowly.
	reviewColumns = 16
)

// A growth lengthens a consensus at its right end, by the vote of its lanes.
type growth struct {
	*founder
	consensus sequence
	// recent and earlier are the last bases of the consensus, and those before them.
	recent, earlier uint64
	// lanes are all that ever joined, the seed's first. active are those that run or have just fallen.
	lanes, active []*lane
	running       int
	wantedLanes   int
	// leftwards is set if the lanes run on the other strand than the seed.
	leftwards bool
	// mayBridge lets lanes rejoin after a stretch that differs, and bridged says that one did.
	mayBridge, bridged bool
	// cliff is the column at which growth ends, unless lanes rejoin before the deadline. Both are zero if there is none.
	cliff, deadline int
	// claimedSince is the column from which the lanes have been in other families, or zero.
	claimedSince int
	// period is set if the consensus came back to its start, because the lane at inArray is in an array.
	period, inArray int
}

// grow lengthens a consensus from lanes that stand at its end, and cuts it to where they support it.
func (g *growth) grow(consensus sequence, positions []int) {
	start := len(consensus)
	g.consensus = consensus
	g.recent, g.earlier = consensus.wordBefore(start), consensus.wordBefore(max(start-wordBases, 0))
	for _, position := range positions {
		g.add(newLane(g.text, point{start, position}))
	}
	var first uint64
	for g.running > 0 && g.period == 0 && (g.deadline == 0 || len(g.consensus) < g.deadline) {
		changed := g.step()
		if len(g.consensus) >= wordBases+stepBases {
			if first == 0 {
				first = g.consensus.wordBefore(wordBases)
			}
			g.lookForPeriod(first)
		}
		if len(g.active) > g.running || g.running < g.wantedLanes {
			changed = g.recruit() || changed
		}
		if changed {
			g.findCliff()
		}
		if (len(g.consensus)-start)%reviewColumns == 0 && !g.review(start) {
			break
		}
	}
	g.cut(start)
}

func (g *growth) add(l *lane) {
	g.lanes, g.active, g.running = append(g.lanes, l), append(g.active, l), g.running+1
}

// step adds the bases that the lanes vote for, and reports whether a lane fell.
func (g *growth) step() (fell bool) {
	bases := g.vote()
	g.consensus = g.consensus.with(bases, stepBases)
	g.earlier, g.recent = g.earlier<<(2*stepBases)|g.recent>>(64-2*stepBases), g.recent<<(2*stepBases)|bases
	toll := 0
	if len(g.consensus) >= wordBases {
		toll = tollFor(g.recent)
	}
	for _, l := range g.active {
		if l.state != running {
			continue
		}
		l.advance(g.text, g.scoring, g.recent, toll)
		if l.state != running {
			g.running, fell = g.running-1, true
		}
	}
	return fell
}

// vote weighs each lane by how near it is to its best score. So where the lanes part
// into two groups, one group wins and the consensus is no blend. Ties go to the earliest lane.
func (g *growth) vote() (bases uint64) {
	var votes [stepBases][4]int
	for rank, l := range g.active {
		if l.state != running || l.at.position >= l.limit {
			continue
		}
		weight := (g.scoring.patience-l.peakScore+l.score+1)*mostLanes*mostLanes + max(mostLanes-rank, 0)
		next := g.text.wordBefore(l.at.position + stepBases)
		for column := range votes {
			votes[column][next>>(2*(stepBases-1-column))&3] += weight
		}
	}
	for column := range votes {
		best := 0
		for base, count := range &votes[column] {
			if count > votes[column][best] {
				best = base
			}
		}
		bases = bases<<2 | uint64(best)
	}
	return bases
}

// findCliff looks for the first column at which half of the lanes ended, or after which too few go on.
func (g *growth) findCliff() {
	g.cliff, g.deadline = 0, 0
	for _, l := range g.active {
		if l.state != fallen || g.cliff != 0 && l.peak.column >= g.cliff {
			continue
		}
		// Truncated copies may end near each other by chance, so a bare half must end sharply.
		sharply, others := g.lanesAt(l.peak.column-cliffWidth/2, l.peak.column+cliffWidth/2)
		ended, passed := g.lanesAt(l.peak.column-cliffWidth, l.peak.column+2*cliffWidth)
		if sharply < others && ended < 2*passed && passed >= g.support {
			continue
		}
		g.cliff, g.deadline = l.peak.column, l.peak.column
		// A few lanes among many are a duplication that holds the element, and a short draft is not worth the wait.
		if 3*passed >= ended && g.cliff >= rejoinColumns {
			g.deadline += longestBridge
		}
	}
}

// lanesAt counts the lanes that reached some columns: those that ended there, and those that went on.
func (g *growth) lanesAt(from, to int) (ended, passed int) {
	for _, l := range g.active {
		switch {
		case l.state == retired || l.start.column > from+cliffWidth:
		case l.state == running || l.peak.column > to:
			passed++
		case l.peak.column >= from:
			ended++
		}
	}
	return ended, passed
}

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

// lookForPeriod sets the period if the last step repeated the first bases of the consensus, and a lane goes on as that did.
func (g *growth) lookForPeriod(first uint64) {
	const mostDiffering, checkedColumns = wordBases / 8, 1000
	for back := stepBases - 1; back >= 0; back-- {
		word := g.recent>>(2*back) | g.earlier<<(64-2*back)
		if differences(word, first, lastBases(wordBases)) > mostDiffering {
			continue
		}
		period := len(g.consensus) - back - wordBases
		if g.cliff != 0 && g.cliff < period-cliffWidth {
			continue
		}
		checked := g.consensus[:min(max(period, wordBases), checkedColumns)]
		for _, l := range g.active {
			again := l.at.position - back - wordBases
			if l.state != running || again-period < g.text.contigAt(l.limit-1).Start {
				continue
			}
			if 10*follow(g.text, g.scoring, checked, point{0, again}).peak.column >= 8*len(checked) {
				g.period, g.inArray = period, again
				return
			}
		}
	}
}

// review drops the lanes that can no longer matter, and reports whether growth may go on.
func (g *growth) review(start int) bool {
	column := len(g.consensus)
	g.retireTwins()
	g.active = slices.DeleteFunc(g.active, func(l *lane) bool {
		return l.state == retired || l.state == fallen && l.peak.column < column-longestBridge-4*cliffWidth
	})
	inOthers := 0
	for _, l := range g.active {
		if l.state == running && g.claimed.Has(max(g.text.forwardBase(min(l.at.position, l.limit)-1), 0)) {
			inOthers++
		}
	}
	switch {
	case 2*inOthers <= g.running:
		g.claimedSince = 0
	case g.claimedSince == 0:
		g.claimedSince = column - reviewColumns/2
	case column-g.claimedSince > g.longestClaimed:
		g.cliff = cmp.Or(g.cliff, g.claimedSince)
		return false
	}
	return column-start < longestSide
}

// retireTwins retires one of two lanes that follow the same copy. They
// slip together in a tandem array, and meet head on in the middle of a palindrome.
func (g *growth) retireTwins() {
	for i, l := range g.active {
		isTwin := func(other *lane) bool {
			passedBy := other.at.position - g.text.across(l.at.position)
			meets := passedBy >= 0 && passedBy < 2*(reviewColumns+longestShift)
			return other.state == running && (meets || other.at.position == l.at.position)
		}
		if l.state == running && slices.ContainsFunc(g.active[:i], isTwin) {
			l.state, g.running = retired, g.running-1
			if g.running < g.support && g.cliff == 0 {
				g.cliff, g.deadline = len(g.consensus), len(g.consensus)
			}
		}
	}
}

// cut ends the consensus in the middle of its cliff, and no later than enough lanes go.
func (g *growth) cut(start int) {
	var ends, atCliff []int
	for _, l := range g.lanes {
		l.peak = l.end(g.text, g.scoring, g.consensus)
		ends = append(ends, l.peak.column)
		if l.state != retired && distance(l.peak.column, g.cliff) <= 2*cliffWidth {
			atCliff = append(atCliff, l.peak.column)
		}
	}
	slices.Sort(ends)
	slices.Sort(atCliff)
	end := ends[max(len(ends)-g.support, 0)]
	switch {
	case len(atCliff) > 0 && g.cliff != 0:
		end = min(end, atCliff[len(atCliff)/2])
	case g.cliff != 0:
		end = min(end, g.cliff)
	}
	g.consensus = g.consensus[:max(end, start)]
}

// lastPoint returns where a lane left the consensus, or passed its end.
func (g *growth) lastPoint(l *lane) point {
	if l.peak.column <= len(g.consensus) {
		return l.peak
	}
	return l.pointAt(len(g.consensus))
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
