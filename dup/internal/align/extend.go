// Package align extends a seed into a gapped alignment of two stretches of DNA.
//
// Idea: the greedy extension of Zhang, Schwartz, Wagner and Miller (2000). Wave d holds, for each
// diagonal, the furthest point that d differences reach. A point scores the bases that it has used
// of both stretches, less a cost for each difference. The extension ends at its best point, once the
// waves have fallen too far below that.
//
// Invariant: every cell is the end of a real path, so whatever is pruned, the alignment is true.
//
// Cost: the differences times the width of a wave. That stays near twenty while the stretches are
// alike, and grows only across a gap, the further the more the alignment has earned.
package align

import (
	"bytes"
	"encoding/binary"
	"math"
	"slices"

	"github.com/reprise/reprise/dup/internal/fulltext"
	"github.com/reprise/reprise/internal/kernel"
)

const (
	dead = math.MinInt32 / 2
	// A leg is the bases that are unpacked at once. The next starts at its best point, which bounds the memory.
	firstLeg, longestLeg = 96, 1 << 14
	// overshoot is how many waves may pass the end of a stretch, and padding what lies there.
	overshoot = 100
	padding   = 2*overshoot + kernel.Slack
	// narrowLag is how far a diagonal may be behind the leader, in bases of both stretches.
	narrowLag = 18
)

// An Extender belongs to one goroutine.
type Extender struct {
	scoring
	text *fulltext.Text
	// Patience is how many differences in a row end a fresh extension, and MostPatience one that has earned much.
	Patience, MostPatience int

	buffers  [2][]byte
	cells    []int32
	waves    []wave
	backward Cigar
	sides    [2]Cigar
	whole    Cigar
}

// A wave is the diagonals from low to high. The cell of diagonal k is at zero+k.
type wave struct{ zero, low, high int }

// NewExtender returns one for alignments of an identity.
func NewExtender(text *fulltext.Text, identity float64) *Extender {
	e := &Extender{scoring: scoringFor(identity), text: text, Patience: 7, MostPatience: 120}
	for i := range e.buffers {
		e.buffers[i] = make([]byte, firstLeg+8+padding)
	}
	return e
}

// Bounds keep an alignment within two stretches, and the offset from a base of A to the one that it faces within a range.
type Bounds struct {
	A, B                    fulltext.Span
	LeastOffset, MostOffset int
	// Hairpin is set if B is A on the other strand. The two arms then stop where they meet.
	Hairpin bool
}

// Within returns the Bounds of two stretches. A base is never aligned with itself.
func Within(a, b fulltext.Span, offset int) Bounds {
	if offset > 0 {
		return Bounds{A: a, B: b, LeastOffset: 1, MostOffset: math.MaxInt / 2}
	}
	return Bounds{A: a, B: b, LeastOffset: math.MinInt / 2, MostOffset: -1}
}

// Extend returns the best alignment that it finds through the bases at a and b. Its Cigar lasts until the next.
func (e *Extender) Extend(a, b int, bounds Bounds) Alignment {
	ends := e.walkBothWays(a, b, bounds)
	return e.join(&ends[1])
}

// walkBothWays fills the sides, and returns their ends: first the right one, and then the left.
func (e *Extender) walkBothWays(a, b int, bounds Bounds) [2]reach {
	from, low, high := [2]int{a, b}, bounds.LeastOffset-(b-a), bounds.MostOffset-(b-a)
	right := reach{from: from, room: [2]int{bounds.A.End - a, bounds.B.End - b}, step: 1, low: low, high: high}
	left := reach{from: from, room: [2]int{a - bounds.A.Start, b - bounds.B.Start}, step: -1, low: -high, high: -low}
	right.apart, left.apart = math.MaxInt, math.MaxInt
	switch loop := e.text.Size - a - b; {
	case bounds.Hairpin && loop >= 0:
		right.apart = loop
	case bounds.Hairpin:
		left.apart = -loop
	}
	e.sides[0] = e.walk(e.sides[0][:0], &right)
	left.score = right.score
	e.sides[1] = e.walk(e.sides[1][:0], &left)
	return [2]reach{right, left}
}

// join returns the best part of the two sides together.
func (e *Extender) join(left *reach) Alignment {
	e.whole = e.whole[:0].addBackward(e.sides[1]).addAll(e.sides[0])
	found := Alignment{A: fulltext.Span{Start: left.from[0]}, B: fulltext.Span{Start: left.from[1]}, Cigar: e.whole}
	return found.Part(e.bestScoring(e.whole, 0, len(e.whole)))
}

// A reach is an extension in one direction, at its best point so far.
type reach struct {
	from, room      [2]int
	step, low, high int
	score           int
	// apart is how many bases the two stretches have left together, if they are the arms of a hairpin.
	apart int
}

// limits returns how far each stretch may go without a leap.
func (r *reach) limits() (a, b int) { return min(r.room[0], r.apart/2), min(r.room[1], r.apart/2) }

// advance passes so many bases of each stretch.
func (r *reach) advance(a, b int) {
	for side, bases := range [2]int{a, b} {
		r.from[side], r.room[side] = r.from[side]+r.step*bases, r.room[side]-bases
	}
	r.low, r.high, r.apart = r.low-(b-a), r.high-(b-a), r.apart-a-b
}

func (e *Extender) walk(path Cigar, r *reach) Cigar {
	for leg, more := firstLeg, true; more && min(r.room[0], r.room[1], r.apart/2) > 0; leg = min(4*leg, longestLeg) {
		var waves, diagonal int
		waves, diagonal, more = e.runLeg(r, leg)
		used := int(e.cells[e.waves[waves].zero+diagonal])
		more = more && (used > 0 || leg < longestLeg)
		path = e.traceBack(path, waves, diagonal)
		r.advance(used, used+diagonal)
	}
	return path
}

var endMarks = [2][]byte{bytes.Repeat([]byte{'a'}, padding), bytes.Repeat([]byte{'b'}, padding)}

// barrierMarks stand for ambiguity codes, which match nothing either.
const barrierMarks = "mn"

// unpack returns the next bases of one side in the order that they are met, before marks that match nothing.
func (e *Extender) unpack(r *reach, side, count int) []byte {
	start := r.from[side] + min(r.step, 0)*count
	packed := e.text.Data[start/4 : (start+count+3)/4]
	if len(e.buffers[side]) < count+8+padding {
		e.buffers[side] = make([]byte, count+8+padding)
	}
	kernel.UnpackBases(e.buffers[side], packed)
	bases := e.buffers[side][start%4:]
	MarkBarriers(e.text, bases[:count], start, barrierMarks[side])
	for low, high := 0, count; r.step < 0 && low < high; {
		if high-low < 16 {
			slices.Reverse(bases[low:high])
			break
		}
		first, last := binary.LittleEndian.Uint64(bases[low:]), binary.LittleEndian.Uint64(bases[high-8:])
		binary.BigEndian.PutUint64(bases[low:], last)
		binary.BigEndian.PutUint64(bases[high-8:], first)
		low, high = low+8, high-8
	}
	copy(bases[count:], endMarks[side])
	return bases
}

// runLeg returns the wave and diagonal of the best point, and whether the bases ran out before the score did.
func (e *Extender) runLeg(r *reach, leg int) (bestWave, bestDiagonal int, more bool) {
	limitA, limitB := r.limits()
	sizeA, sizeB := min(leg, limitA), min(leg, limitB)
	a, b := e.unpack(r, 0, sizeA), e.unpack(r, 1, sizeB)
	// The first wave follows one that would end just before the start.
	e.cells, e.waves = append(e.cells[:0], dead, dead, -1, dead, dead), e.waves[:0]
	previous, low, high := 2, 0, 0
	best, grace := -1, overshoot
	for d := 0; ; d++ {
		start, width := len(e.cells), high-low+1
		if cap(e.cells) < start+width+kernel.Slack {
			e.cells = slices.Grow(e.cells, start+width+kernel.Slack)
		}
		cells, zero := e.cells[:start+width+2], start-low
		furthest := kernel.NextWave(cells[start:start+width], cells[previous+low-1:], a, b, low)
		e.cells, e.waves = cells, append(e.waves, wave{zero, low, high})
		score := furthest - d*e.cost
		if score > best {
			best, bestWave, bestDiagonal = score, d, furthest
		}
		endsA, endsB := furthest-low >= 2*sizeA, furthest+high >= 2*sizeB
		more = endsA && sizeA < limitA || endsB && sizeB < limitB
		if endsA || endsB {
			grace--
		}
		drop := best - score
		if more || grace == 0 || drop > min(e.Patience*e.cost+(r.score+best)/3, e.MostPatience*e.cost) {
			break
		}
		for least := furthest - narrowLag - drop*5/e.cost; ; {
			if 2*int(cells[zero+low])+low < least {
				low++
			} else if 2*int(cells[zero+high])+high < least {
				high--
			} else {
				break
			}
		}
		cells[zero+low-2], cells[zero+low-1], cells[zero+high+1], cells[zero+high+2] = dead, dead, dead, dead
		previous, low, high = zero, max(low-1, r.low), min(high+1, r.high)
	}
	r.score += best
	// Of the diagonals that got furthest, the one nearest to the start has the fewest gaps.
	w, furthest := e.waves[bestWave], bestDiagonal
	bestDiagonal = math.MaxInt32
	for k := w.low; k <= w.high; k++ {
		if 2*int(e.cells[w.zero+k])+k == furthest && k*k < bestDiagonal*bestDiagonal {
			bestDiagonal = k
		}
	}
	return bestWave, bestDiagonal, more
}

// traceBack appends the path to a cell.
func (e *Extender) traceBack(path Cigar, waves, k int) Cigar {
	e.backward = e.backward[:0]
	used := e.cells[e.waves[waves].zero+k]
	for _, before := range slices.Backward(e.waves[:waves]) {
		cells := e.cells[before.zero+k-1:]
		op, start, next := Mismatch, cells[1]+1, k
		if cells[2]+1 > start {
			op, start, next = Insertion, cells[2]+1, k+1
		}
		if cells[0] > start {
			op, start, next = Deletion, cells[0], k-1
		}
		e.backward = e.backward.Add(Match, int(used-start)).Add(op, 1)
		used, k = cells[1+next-k], next
	}
	return path.Add(Match, int(used)).addBackward(e.backward)
}
