package kernel

import "math"

// A band is the cells of a gapped alignment's matrix that lie near its path. It is computed by
// antidiagonals, whose cells do not depend on each other. The cells of one lie on every second
// diagonal, so that BandLanes of them span twice as many.
//
// Along an antidiagonal one sequence is read forwards and the other backwards. To have both in the
// order of memory, the first is given as it is (rising), and the second reversed (falling).
const (
	BandLanes = 32
	// BandStride is how many bases of each sequence a BandBlock advances.
	BandStride = 16
	// BandWindow is how many bases of each sequence it reads.
	BandWindow = BandLanes + BandStride
	// Unreached is the score of a cell that no path leads to.
	Unreached = math.MinInt16
)

// A BandRow is the scores of one antidiagonal.
type BandRow [BandLanes]int16

// A BandBlock is successive antidiagonals. The first two are given. Lane x of an even row lies on
// the diagonal between those of lanes x and x+1 of an odd row.
type BandBlock [2 + 2*BandStride]BandRow

// BandScores are the terms of an alignment's score.
type BandScores struct {
	// Pairs scores two letters, by the low four bits of their exclusive or.
	Pairs [16]int8
	// GapOpen is the cost of a gap's first base, and GapExtend that of each further one.
	GapOpen, GapExtend int16
}

// BandEdge is what one block hands to the next besides its last two rows.
type BandEdge struct {
	// Rising and Falling are the scores after one more base of that sequence alone.
	Rising, Falling BandRow
}

// BandPeaks are the greatest scores of a block's new rows, and of its last two, with the first lanes that have them.
type BandPeaks struct{ Best, BestLane, Last, LastLane int32 }

// FillBand computes the rows of a block after the first two, and moves the edge to its end. In step k, lane x
// pairs rising[k+x] with falling[BandStride-k+x] for the even row, and with the letter before that for the odd one.
// Scores must stay below the greatest int16.
func FillBand(block *BandBlock, edge *BandEdge, rising, falling *[BandWindow]byte, scores *BandScores) BandPeaks {
	if peaks, done := fillBandVector(block, edge, rising, falling, scores); done {
		return peaks
	}
	// The gaps that lead into a row come from neighbouring lanes, which a shift of these slices brings in line.
	var risingGaps, fallingGaps [BandLanes + BandStride]int16
	for x := range risingGaps {
		risingGaps[x], fallingGaps[x] = Unreached, Unreached
	}
	copy(risingGaps[BandStride:], edge.Rising[:])
	copy(fallingGaps[:], edge.Falling[:])
	var best BandRow
	for x := range best {
		best[x] = Unreached
	}
	for row := 2; row < len(block); row++ {
		step, odd := row/2-1, row%2
		up, down := (*BandRow)(risingGaps[BandStride-step-odd:]), (*BandRow)(fallingGaps[step+1:])
		first, second := (*[BandLanes]byte)(rising[step:]), (*[BandLanes]byte)(falling[BandStride-step-odd:])
		before, cells := &block[row-2], &block[row]
		for x := range cells {
			cell := max(int(before[x])+int(scores.Pairs[(first[x]^second[x])&15]), int(up[x]), int(down[x]))
			opened := max(cell-int(scores.GapOpen), Unreached)
			up[x] = int16(max(opened, int(up[x])-int(scores.GapExtend)))
			down[x] = int16(max(opened, int(down[x])-int(scores.GapExtend)))
			cells[x], best[x] = int16(cell), max(best[x], int16(cell))
		}
	}
	copy(edge.Rising[:], risingGaps[:])
	copy(edge.Falling[:], fallingGaps[BandStride:])
	var last BandRow
	for x := range last {
		last[x] = max(block[len(block)-2][x], block[len(block)-1][x])
	}
	var peaks BandPeaks
	peaks.Best, peaks.BestLane = best.peak()
	peaks.Last, peaks.LastLane = last.peak()
	return peaks
}

func (r *BandRow) peak() (score, lane int32) {
	for x := range r {
		if r[x] > r[lane] {
			lane = int32(x)
		}
	}
	return int32(r[lane]), lane
}
