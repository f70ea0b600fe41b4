package tandem

import "slices"

// A piece is the stretch that a rival gets.
type piece struct {
	span
	of *rival
}

// A path is some pieces in a row: the last, and the path before that.
type path struct {
	piece
	score  int
	before *path
}

// An openPath is the best path that ends in one rival, at the present base.
type openPath struct {
	path
	cost int
	// edits are those of the rival from the present base on.
	edits []edit
}

// briefest gives each base under some rivals to one of them or to none, so that the pieces score most after their
// costs. So a multiple of a period wins only if it explains many differences, and a change of motif starts a row
// only if it lasts for several copies. This is Viterbi's algorithm. The rivals come by start.
func briefest(rivals []rival) (pieces []piece) {
	var open []openPath
	var best path
	var shared *path // a copy of best for other paths to follow, made when one does
	for at := rivals[0].Start; len(rivals) > 0 || len(open) > 0; at++ {
		for ; len(rivals) > 0 && rivals[0].Start == at; rivals = rivals[1:] {
			r := &rivals[0]
			open = append(open, openPath{path{piece: piece{of: r}, score: dead}, r.pieceCost(), r.edits})
		}
		leader, someEnd := &best, false
		for i := range open {
			o := &open[i]
			if best.score-o.cost > o.score {
				if shared == nil {
					shared = new(best)
				}
				o.Start, o.score, o.before = at, best.score-o.cost, shared
			}
			o.takeBase(at)
			if o.score > leader.score {
				leader = &o.path
			}
			someEnd = someEnd || o.End == o.of.End
		}
		if leader != &best {
			best, shared = *leader, nil
		}
		if someEnd {
			open = slices.DeleteFunc(open, func(o openPath) bool { return o.End == o.of.End })
		}
	}
	for p := &best; p.of != nil; p = p.before {
		pieces = append(pieces, p.piece)
	}
	slices.Reverse(pieces)
	return pieces
}

func (o *openPath) takeBase(at int) {
	o.End, o.score = at+1, o.score+baseScore
	for ; len(o.edits) > 0 && o.edits[0].at == at; o.edits = o.edits[1:] {
		o.score -= differenceCost
	}
}
