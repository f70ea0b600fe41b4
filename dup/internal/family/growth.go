package family

import (
	"cmp"
	"slices"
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
	// cliff is the column at which growth ends, unless lanes rejoin before the deadline. Both are zero if there
	// is none.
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

// lookForPeriod sets the period if the last step repeated the first bases of the consensus, and a lane goes on
// as that did.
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
