package family

import (
	"cmp"
	"slices"

	"github.com/reprise/reprise/dup/internal/align"
)

// A draft is a consensus that has grown from a seed, before its copies are searched for.
type draft struct {
	consensus sequence
	// sample are the copies that held the seed.
	sample []stretch
	// aligned is what they cover on the forward strand, without their insertions.
	aligned []span
	// right grew first. The consensus of left is the reverse complement of the whole. An array has neither.
	right, left *growth
}

// A stretch is a copy on either strand, as far as it followed a consensus, and how well.
type stretch struct {
	span
	score int
	// skipped is how many of its bases follow nothing.
	skipped int
}

// draft grows a consensus from the places at which a k-mer starts.
func (f *founder) draft(starts []int) draft {
	d := f.growBothWays(starts, true)
	// A bridge may have led from one copy over a short spacer into the next.
	if d.right != nil && (d.right.bridged || d.left.bridged) && f.overlaps(d.sample) {
		d = f.growBothWays(starts, false)
	}
	return d
}

func (f *founder) growBothWays(starts []int, mayBridge bool) draft {
	wantedLanes := max(len(starts), f.wantedLanes)
	positions := make([]int, len(starts))
	for i, start := range starts {
		positions[i] = start + f.k
	}
	right := &growth{founder: f, wantedLanes: wantedLanes, mayBridge: mayBridge}
	right.grow(sequence(nil).with(f.text.wordBefore(positions[0]), f.k), positions)
	if right.period > 0 {
		return f.draftOfArray(right)
	}
	for i, start := range starts {
		positions[i] = f.text.across(start)
	}
	left := &growth{founder: f, wantedLanes: wantedLanes, mayBridge: mayBridge, leftwards: true}
	left.grow(right.consensus.reverseComplement(), positions)
	if left.period > 0 {
		return f.draftOfArray(left)
	}
	d := draft{consensus: left.consensus.reverseComplement(), right: right, left: left}
	for i := range starts {
		before, after := left.lanes[i], right.lanes[i]
		first, last := left.lastPoint(before).position, right.lastPoint(after).position
		s := stretch{span: intersection(span{Start: f.text.across(first), End: last}, f.text.strandOf(starts[i]))}
		s.score, s.skipped = f.k*matchScore+left.scoreOf(before)+right.scoreOf(after), s.Length()
		seed := span{Start: starts[i], End: starts[i] + f.k}
		pieces := slices.Concat(f.text.allMirrored(before.aligned(first)), []span{seed}, after.aligned(last))
		for _, piece := range pieces {
			piece = intersection(piece, s.span)
			if piece.Length() > 0 {
				d.aligned, s.skipped = append(d.aligned, f.text.forward(piece)), s.skipped-piece.Length()
			}
		}
		d.sample = append(d.sample, s)
	}
	return d
}

// scoreOf returns a lane's score up to the end of the consensus.
func (g *growth) scoreOf(l *lane) int {
	// Past the end, the few lanes that went on made the consensus, and so matched it.
	return l.peakScore - max(l.peak.column-len(g.consensus), 0)*matchScore
}

func (f *founder) overlaps(sample []stretch) bool {
	for i, a := range sample {
		for _, b := range sample[:i] {
			if overlap(a.span, b.span) > 2*cliffWidth {
				return true
			}
		}
	}
	return false
}

// draftOfArray returns the first period of an array, so that all its copies but the last are whole.
// Of a period that is too short for a family, it takes as few as are long enough.
func (f *founder) draftOfArray(g *growth) draft {
	two := f.text.forward(span{Start: g.inArray - g.period, End: g.inArray + wordBases})
	contig := f.text.contigAt(two.Start)
	bounds := align.Within(contig, contig, g.period)
	bounds.LeastOffset, bounds.MostOffset = g.period-g.period/4, g.period+g.period/4
	found := f.extenders[0].Extend(two.Start+wordBases/2, two.Start+wordBases/2+g.period, bounds)
	array, period := span{Start: found.A.Start, End: found.B.End}, found.B.Start-found.A.Start
	if found.Columns == 0 {
		array, period = two, g.period
	}
	periods := (f.minLength + period - 1) / period
	if periods > 1 {
		period = g.period // the consensus knows it better than the first copy does
		periods = (f.minLength + period - 1) / period
	}
	first := span{Start: array.Start, End: array.Start + periods*period}
	if first.End+f.minLength > array.End && periods > 1 || first.End > array.End {
		return draft{aligned: []span{array}}
	}
	consensus := f.text.sequenceAt(first)
	sample := []stretch{{span: first, score: len(consensus) * matchScore}}
	return draft{consensus: consensus, sample: sample, aligned: []span{array}}
}

// bestCopy returns the real copy that is most like the consensus, the first of several, on the forward strand.
func (f *founder) bestCopy(d draft) span {
	var candidates []stretch
	for _, s := range d.sample {
		// A model cannot hold an assembly gap, so a lane that crossed one offers the longer of its ends.
		inside := intersection(s.span, f.text.contigAt(s.Start))
		if last := intersection(s.span, f.text.contigAt(s.End-1)); last.Length() > inside.Length() {
			inside = last
		}
		score := s.score - s.skipped*matchScore // an insertion would cut the family in two
		candidates = append(candidates, stretch{span: inside, score: score * inside.Length() / max(s.Length(), 1)})
	}
	if d.right != nil && len(d.consensus) <= LongestElement {
		candidates = f.appendRecruits(candidates, d.left, d.consensus, len(d.sample))
		candidates = f.appendRecruits(candidates, d.right, d.left.consensus, len(d.sample))
	}
	best := slices.MaxFunc(candidates, func(a, b stretch) int {
		return cmp.Or(a.score-b.score, f.text.forwardBase(b.Start)-f.text.forwardBase(a.Start))
	})
	return f.text.forward(best.span)
}

// appendRecruits adds the last copies that joined a growth, each followed back along the whole consensus.
// Where most copies of an element are truncated, the whole ones are among these.
func (f *founder) appendRecruits(candidates []stretch, g *growth, backwards sequence, seedLanes int) []stretch {
	for _, l := range g.lanes[max(seedLanes, len(g.lanes)-2*mostLanes):] {
		last := g.lastPoint(l)
		if last.column <= l.start.column {
			continue
		}
		from := point{len(g.consensus) - last.column, f.text.across(last.position)}
		back := follow(f.text, f.scoring, backwards, from)
		at := span{Start: from.position, End: back.end(f.text, f.scoring, backwards).position}
		candidates = append(candidates, stretch{span: at, score: back.peakScore})
	}
	return candidates
}
