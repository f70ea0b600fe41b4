package family

import (
	"math"
	"math/bits"
)

const (
	// stepBases is how many columns the lanes take at once: a byte of packed bases.
	stepBases  = 4
	matchScore = 9
	// longestShift is the longest gap that a lane crosses by itself. After a longer one it rejoins at an anchor.
	longestShift = 16
	// A lane looks for a gap by comparing so many of the last bases on the diagonals nearby.
	shortWindow, longWindow = 12, 20
)

// A scoring values the columns of a lane. The costs are positive.
type scoring struct {
	transition, transversion, gapOpen, gapBase int
	// patience is how far a lane may fall below its best score.
	patience int
	// steps has the score of each difference between two bytes of bases.
	steps [256]int16
}

// distantScoring breaks even near 55% identity, and favours transitions, which are the commoner mutations.
func distantScoring() *scoring { return newScoring(6, 15) }

// scoringAt breaks even some way below an identity.
func scoringAt(identity float64) *scoring {
	breakEven := max(min(identity-0.1, 0.85), 0.68)
	mismatch := int(math.Round(matchScore * breakEven / (1 - breakEven)))
	return newScoring(mismatch, mismatch)
}

func newScoring(transition, transversion int) *scoring {
	s := &scoring{transition: transition, transversion: transversion, gapOpen: transversion + 10, gapBase: 5}
	s.patience = 11 * transversion
	for differ := range s.steps {
		s.steps[differ] = int16(s.last(uint64(differ), stepBases))
	}
	return s
}

// last returns the score of the last bases of two words, given their exclusive or. A transition sets only the high bit.
func (s *scoring) last(differ uint64, count int) int {
	mask := lowBits & lastBases(count)
	transversions, transitions := bits.OnesCount64(differ&mask), bits.OnesCount64(differ>>1&^differ&mask)
	return matchScore*count - (matchScore+s.transition)*transitions - (matchScore+s.transversion)*transversions
}

// A point is where a lane stands before a column of the consensus.
type point struct{ column, position int }

// A lane follows one copy along a consensus. It keeps to one diagonal until another fits the last bases better.
type lane struct {
	at    point
	limit int // the end of its contig
	// start is where it joined, and peak where its score was best.
	start, peak      point
	score, peakScore int
	turns            []turn
	state            laneState
}

// A turn is where a lane left one diagonal, and where it took the next.
type turn struct{ from, to point }

type laneState uint8

const (
	running laneState = iota
	// fallen lanes no longer fit, and may rejoin.
	fallen
	// retired lanes follow a copy that another lane has too.
	retired
)

func newLane(text strands, at point) *lane {
	l := &lane{start: at, peak: at}
	l.join(text, at)
	return l
}

// join sets a lane running from a point that follows a matching base.
func (l *lane) join(text strands, at point) {
	l.limit, l.turns = text.contigAt(at.position-1).End, append(l.turns, turn{l.peak, at})
	l.at, l.peak, l.score, l.state = at, at, l.peakScore, running
}

// advance takes the last step of a consensus whose latest bases are in recent. Each step also costs toll.
func (l *lane) advance(text strands, s *scoring, recent uint64, toll int) {
	if l.at.position >= l.limit {
		l.state = fallen
		return
	}
	l.at = point{l.at.column + stepBases, l.at.position + stepBases}
	differ := text.wordBefore(l.at.position) ^ recent
	l.score += int(s.steps[byte(differ)]) - toll
	if byte(differ) != 0 && s.last(differ, shortWindow) < 2*matchScore {
		l.shift(text, s, recent)
	}
	switch {
	case l.score > l.peakScore:
		l.peak, l.peakScore = l.at, l.score
	case l.score < l.peakScore-s.patience:
		l.state = fallen
	}
}

// shift moves to the diagonal that gains most on the last bases, if any gains more than its gap costs.
func (l *lane) shift(text strands, s *scoring, recent uint64) {
	straight := l.at.column - l.turns[len(l.turns)-1].to.column
	if straight < shortWindow {
		return
	}
	windows := [2]int{shortWindow, min(longWindow, straight)}
	here := text.wordBefore(l.at.position) ^ recent
	scores := [2]int{s.last(here, windows[0]), s.last(here, windows[1])}
	bestGain, bestShift, bestWindow := 0, 0, 0
	word, later := text.wordBefore(l.at.position-longestShift), text.wordBefore(l.at.position+longestShift)
	for shift := -longestShift; shift <= min(longestShift, l.limit-l.at.position); shift++ {
		if differences(word, recent, lastBases(shortWindow)) <= shortWindow/3 {
			for i, window := range windows {
				gain := s.last(word^recent, window) - scores[i] - s.gapOpen - s.gapBase*distance(shift, 0)
				if gain > bestGain {
					bestGain, bestShift, bestWindow = gain, shift, window
				}
			}
		}
		word, later = word<<2|later>>62, later<<2
	}
	if bestGain > 0 {
		l.at.position, l.score = l.at.position+bestShift, l.score+bestGain
		to := point{l.at.column - bestWindow, l.at.position - bestWindow}
		l.turns = append(l.turns, turn{point{to.column, to.position - bestShift}, to})
	}
}

// pointAt returns where the lane stood before a column that it has passed, or where it fell if it skipped that.
func (l *lane) pointAt(column int) point {
	i := len(l.turns) - 1
	for ; i > 0 && l.turns[i].to.column >= column; i-- {
		if l.turns[i].from.column < column {
			return l.turns[i].from
		}
	}
	return point{column, l.turns[i].to.position + column - l.turns[i].to.column}
}

// aligned returns the stretches that the lane followed up to a position, without those that it skipped to rejoin.
func (l *lane) aligned(end int) (stretches []span) {
	start := l.start.position
	for _, t := range l.turns {
		if t.from.position < end && t.to.position-t.from.position > longestShift {
			stretches, start = append(stretches, span{Start: start, End: t.from.position}), t.to.position
		}
	}
	return append(stretches, span{Start: start, End: max(end, start)})
}

// end returns the lane's peak to the base, where peak only knows the step.
func (l *lane) end(text strands, s *scoring, consensus sequence) point {
	back := min(stepBases, l.peak.column-l.start.column)
	at := point{l.peak.column - back, l.peak.position - back}
	end, score, bestScore := at, 0, 0
	for at.column < min(l.peak.column+stepBases, len(consensus)) && at.position < l.limit {
		score += s.last(text.wordBefore(at.position+1)^uint64(consensus[at.column]), 1)
		at = point{at.column + 1, at.position + 1}
		if score > bestScore {
			end, bestScore = at, score
		}
	}
	return end
}

// follow runs a lane along a finished consensus.
func follow(text strands, s *scoring, consensus sequence, from point) *lane {
	l := &lane{at: from, start: from, peak: from, limit: text.contigAt(from.position).End, turns: []turn{{from, from}}}
	recent := consensus.wordBefore(from.column)
	for l.state == running && l.at.column+stepBases <= len(consensus) {
		for _, base := range consensus[l.at.column:][:stepBases] {
			recent = recent<<2 | uint64(base)
		}
		l.advance(text, s, recent, 0)
	}
	return l
}

// tollFor returns what a step gains by chance where the bases are as uneven as those of a word.
// Without it, lanes would run on through unrelated stretches that are rich in A and T.
func tollFor(word uint64) int {
	const (
		// usualEqual of the pairs of a random word's bases are equal, or fewer.
		usualEqual = wordPairs * 3 / 10
		// matchGain is what a match gains over an average mismatch.
		matchGain = 21
	)
	return max(equalPairs(word)-usualEqual, 0) * matchGain * stepBases / wordPairs
}
