package tandem

import (
	"encoding/binary"
	"math"
	"math/bits"
	"slices"

	"github.com/reprise/reprise/dup/internal/align"
)

// This file aligns text with a block that wraps around. It is the greedy extension of package align, but one side
// has no end: wave d holds, for each diagonal, the most bases of the text that d differences reach. Diagonals
// that are a period apart are the same, so a short block needs only a few.

const (
	dead = math.MinInt32 / 2
	// wordBases are compared at once.
	wordBases = 8
	// forced is the cost of a difference with which an extension goes on to its bounds.
	forced = 0
)

// A wrapper aligns the bases of one window.
type wrapper struct {
	bases, backward []byte
	// claims are what other fits make of the bases. An extension also ends where it falls behind them.
	claims

	ring    []byte // the block as an extension meets it, and a word more
	cells   []int32
	waves   []wave
	found   []edit
	ballots []ballot
}

// A wave is some diagonals in a row. The cell of diagonal k, which has used k more columns than bases, is at zero+k.
type wave struct{ zero, leader int }

// An anchor says which column of a block the base at a position faces.
type anchor struct{ at, column int }

// A reach is an extension in one direction.
type reach struct {
	from, step int
	// bases are those that it may use, in the order that it meets them.
	bases        []byte
	period, cost int
	// earned is the score of the fit so far.
	earned int
	// ranOut is set once it has used all its bases.
	ranOut bool
}

// wrap returns the best fit through an anchor and within bounds, at a cost for each difference. Its edits last
// until the next.
func (w *wrapper) wrap(block []byte, a anchor, bounds span, cost int) fit {
	period, size := len(block), len(w.bases)
	w.ring = append(append(w.ring[:0], block[a.column:]...), block[:a.column]...)
	right := reach{a.at, 1, w.bases[a.at:bounds.End], period, cost, -baseScore * period, false}
	w.found = w.found[:0]
	after, _ := w.extend(&right)
	slices.Reverse(w.found)
	onRight := len(w.found)

	slices.Reverse(w.ring[:period])
	left := reach{a.at, -1, w.backward[size-a.at : size-bounds.Start], period, cost, right.earned, false}
	before, columns := w.extend(&left)
	onLeft := len(w.found) - onRight
	w.found = append(w.found, w.found[:onRight]...)
	return fit{
		span: span{Start: a.at - before, End: a.at + after}, block: block,
		column: (a.column + period - columns%period) % period, edits: w.found[onRight:][:onLeft+onRight],
		isCutShort: right.ranOut && bounds.End < size || left.ranOut && bounds.Start > 0,
	}
}

// extend adds the edits up to the best point to found, the furthest first. It returns the bases and the
// columns that lead there.
func (w *wrapper) extend(r *reach) (bases, columns int) {
	w.ring = w.ring[:r.period]
	for i := range wordBases {
		w.ring = append(w.ring, w.ring[i])
	}
	// The first wave follows one that would end just before the start.
	w.cells, w.waves = append(w.cells[:0], dead, dead, -1, dead, dead), w.waves[:0]
	previous, low, high := wave{zero: 2}, 0, 0
	best, bestWave := -1, 0
	var race race
	for d := 0; ; d++ {
		next := w.nextWave(r, previous, low, high)
		w.waves = append(w.waves, next)
		furthest := int(w.cells[next.zero+next.leader])
		score := baseScore*furthest - r.cost*d
		if score > best {
			best, bestWave = score, d
		}
		race.advance(&w.claims, r.between(race.bases, furthest), score)
		drop, earned := best-score, r.earned+max(race.bestLead, best/2)
		givesUp := r.cost != forced && max(drop, race.bestLead-race.lead) > r.patience(earned)
		r.ranOut = furthest == len(r.bases)
		if givesUp || r.ranOut {
			r.earned = earned
			break
		}
		low, high = w.pruned(r, next, low, high, drop)
		previous = next
	}
	last := w.waves[bestWave]
	bases = int(w.cells[last.zero+last.leader])
	w.traceBack(r, bestWave)
	return bases, bases + last.leader
}

// patience returns how far an extension may fall below its best. Copies of a longer block have longer gaps, and
// what has earned more may risk more.
func (r *reach) patience(earned int) int {
	const leastDifferences, mostFresh, mostDifferences, basesPerDifference = 3, 7, 30, 32
	fresh := min(leastDifferences+r.period/basesPerDifference, mostFresh)
	return min(fresh*r.cost+max(earned, 0)/3, mostDifferences*r.cost)
}

// pruned drops the diagonals of a wave that lag, or that are half a period from the leader. It returns those of
// the next wave.
func (w *wrapper) pruned(r *reach, last wave, low, high, drop int) (nextLow, nextHigh int) {
	const leastLag = 8 // in bases; while the score is down, a gap may be open, so diagonals may lag further
	cells := w.cells
	least := cells[last.zero+last.leader] - int32(leastLag+2*drop/differenceCost)
	for cells[last.zero+low] < least || low < last.leader-r.period/2 {
		low++
	}
	for cells[last.zero+high] < least || high > last.leader+r.period/2 {
		high--
	}
	cells[last.zero+low-2], cells[last.zero+low-1] = dead, dead
	cells[last.zero+high+1], cells[last.zero+high+2] = dead, dead
	if r.period == 1 { // in a run of one base, a gap gains nothing
		return low, high
	}
	return low - 1, high + 1
}

// between returns the positions of the bases from one count of them up to another.
func (r *reach) between(from, to int) span {
	if r.step < 0 {
		return span{Start: r.from - to, End: r.from - from}
	}
	return span{Start: r.from + from, End: r.from + to}
}

// nextWave takes each diagonal one difference further, and then along its matches.
func (w *wrapper) nextWave(r *reach, previous wave, low, high int) wave {
	const border = 2 // dead cells on each side
	start, width := len(w.cells)+border, high-low+1
	w.cells = slices.Grow(w.cells, width+2*border)[:start+width+border]
	cells, before := w.cells[start:start+width], w.cells[previous.zero+low-1:][:width+2]
	bases, ring, period := r.bases[:len(r.bases)+wordBases], w.ring, uint32(r.period)
	// The leader is the furthest. Of equals, the one nearest to the last leader has the fewest gaps.
	const field = 1<<16 - 1
	leading := int64(0)
	for x := range cells {
		k := low + x
		used := int(max(before[x], before[x+1]+1, before[x+2]+1))
		for used < len(r.bases) {
			column := uint32(used+k) % period
			differ := binary.LittleEndian.Uint64(bases[used:]) ^ binary.LittleEndian.Uint64(ring[column:])
			used += bits.TrailingZeros64(differ) / 8
			if differ != 0 {
				break
			}
		}
		used = min(used, len(r.bases))
		cells[x] = int32(used)
		distance := max(k-previous.leader, previous.leader-k)
		leading = max(leading, int64(used)<<32|int64(field-distance)<<16|int64(x))
	}
	return wave{start - low, low + int(leading&field)}
}

func (w *wrapper) traceBack(r *reach, last int) {
	k := w.waves[last].leader
	for _, before := range slices.Backward(w.waves[:last]) {
		cells := w.cells[before.zero+k-1:]
		op, used := align.Mismatch, cells[1]
		if cells[2] > used {
			op, used = align.Insertion, cells[2]
		}
		if cells[0] > used+1 {
			op, used = align.Deletion, cells[0]
		}
		e := edit{int(used), op}
		e.at = r.between(e.at, e.end()).Start
		w.found = append(w.found, e)
		k -= e.shift()
	}
}

// withTwoCopies takes a fit that is short of two copies further, at the better end, whatever that costs. Two copies
// that differ mostly at one end align over less than their length.
func (w *wrapper) withTwoCopies(f fit) fit {
	missing, best := 2*f.period()-f.Length(), f
	if missing <= 0 {
		return f
	}
	if f.End+missing <= len(w.bases) {
		rest := w.wrap(f.block, anchor{f.End, f.columnAt(f.End)}, span{Start: f.End, End: f.End + missing}, forced)
		best = f.followedBy(&rest)
	}
	if f.Start >= missing {
		rest := w.wrap(f.block, anchor{f.Start, f.column}, span{Start: f.Start - missing, End: f.Start}, forced)
		if best.span == f.span || len(rest.edits)+len(f.edits) < len(best.edits) {
			best = rest.followedBy(&f)
		}
	}
	return best
}

// withMatchingEnds lets a fit go on at both ends for as long as the bases match.
func (w *wrapper) withMatchingEnds(f fit) fit {
	period := f.period()
	for column := f.columnAt(f.End); f.End < len(w.bases) && w.bases[f.End] == f.block[column]; f.End++ {
		column = f.nextColumn(column)
	}
	for f.Start > 0 && w.bases[f.Start-1] == f.block[(f.column+period-1)%period] {
		f.Start, f.column = f.Start-1, (f.column+period-1)%period
	}
	return f
}
