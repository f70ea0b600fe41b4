package align

// This file makes one gap of an insertion that the waves have crossed. They count every difference alike, so they
// scatter the bases after an insertion over it, wherever those happen to match.

const (
	// solidRun is a number of matches in a row that chance does not give within an insertion.
	solidRun = 12
	// gapsPerMatch is how many gaps must be saved for each match that is lost.
	gapsPerMatch = 2
)

// gatherGaps lays each stretch between two solid runs with a single gap, where that loses hardly any matches.
// The Cigar lasts until the next call.
func (l *Leaper) gatherGaps(whole Alignment) Alignment {
	l.gathered = l.gathered[:0]
	at := [2]int{whole.A.Start, whole.B.Start}
	var open stretch
	for i, run := range whole.Cigar {
		inA, inB := run.Bases()
		isEnd := i == 0 || i == len(whole.Cigar)-1
		if run.Op() == Match && (run.Length() >= solidRun || isEnd) {
			l.addStretch(open, whole.Cigar[i-open.runs:i])
			l.gathered = l.gathered.Add(Match, run.Length())
			open = stretch{from: [2]int{at[0] + inA, at[1] + inB}}
		} else {
			open.add(run)
		}
		at = [2]int{at[0] + inA, at[1] + inB}
	}
	whole.Cigar = l.gathered
	return whole.Part(0, len(whole.Cigar))
}

// A stretch is the runs between two solid ones.
type stretch struct {
	from, size          [2]int
	runs, matches, gaps int
}

func (s *stretch) add(run Run) {
	inA, inB := run.Bases()
	s.size, s.runs = [2]int{s.size[0] + inA, s.size[1] + inB}, s.runs+1
	switch run.Op() {
	case Match:
		s.matches += run.Length()
	case Insertion, Deletion:
		s.gaps++
	default:
	}
}

// addStretch adds its runs, or else its bases side by side around one gap.
func (l *Leaper) addStretch(s stretch, runs Cigar) {
	facing := min(s.size[0], s.size[1])
	// Two long gaps stand for bases that have nothing in common.
	if s.gaps < 2 || s.size[0] == s.size[1] || facing >= LongGap && s.matches < facing/2 {
		l.gathered = l.gathered.addAll(runs)
		return
	}
	r := &reach{from: s.from, step: 1}
	a, b := l.unpack(r, 0, s.size[0])[:s.size[0]], l.unpack(r, 1, s.size[1])[:s.size[1]]
	before, matches := bestSplit(a, b)
	if (s.matches-matches)*gapsPerMatch >= s.gaps {
		l.gathered = l.gathered.addAll(runs)
		return
	}
	after := facing - before
	l.gathered = l.gathered.addFacing(a[:before], b).Add(Insertion, len(a)-facing).Add(Deletion, len(b)-facing)
	l.gathered = l.gathered.addFacing(a[len(a)-after:], b[len(b)-after:])
}

// bestSplit returns after how many columns a single gap leaves the most matches, and their number.
func bestSplit(a, b []byte) (before, most int) {
	facing := min(len(a), len(b))
	endA, endB := a[len(a)-facing:], b[len(b)-facing:]
	matches := 0
	for i := range facing {
		if endA[i] == endB[i] {
			matches++
		}
	}
	most = matches
	for i := range facing { // column i moves from after the gap to before it
		if endA[i] == endB[i] {
			matches--
		}
		if a[i] == b[i] {
			matches++
		}
		if matches > most {
			before, most = i+1, matches
		}
	}
	return before, most
}
