package homology

import (
	"slices"

	"github.com/reprise/reprise/dup/internal/align"
	"github.com/reprise/reprise/internal/kernel"
)

const (
	// dropLimit is how far the score may fall below its best before an extension ends.
	// It pays for a gap of half the band's width.
	dropLimit = 200
	// legBlocks bounds the memory of an extension, and keeps its scores within 16 bits.
	// A longer one starts anew from its best cell.
	legBlocks = 128

	blockRows  = 2 * kernel.BandStride
	middleLane = kernel.BandLanes / 2
)

// A course is the letters that an extension may align, in the two orders that [kernel.FillBand] reads.
// Rightwards the text rises and the reversed query falls, and leftwards it is the other way round.
type course struct {
	rising, falling []byte // to be read from the start, and from the end
	// risingCode and fallingCode stand for the letters beyond the ends.
	risingCode, fallingCode byte
	// risingOp and fallingOp are the columns that have a letter of that sequence alone.
	risingOp, fallingOp align.Op
}

func rightwards(backwardQuery, text []byte) course {
	return course{text, backwardQuery, textCode, queryCode, align.Deletion, align.Insertion}
}

func leftwards(backwardQuery, text []byte) course {
	return course{backwardQuery, text, queryCode, textCode, align.Insertion, align.Deletion}
}

// A cell is how many letters of each sequence a path has used.
type cell struct{ rising, falling int }

// A band extends alignments. Row r of block n is antidiagonal n*blockRows+r-1, and in lane x of
// antidiagonal t a path has used t/2-shifts[n]-x falling letters.
type band struct {
	course
	blocks   []kernel.BandBlock
	shifts   []int
	edge     kernel.BandEdge
	windows  [2][kernel.BandWindow]byte
	backward align.Cigar
}

var unreachedRow = func() (row kernel.BandRow) {
	for x := range row {
		row[x] = kernel.Unreached
	}
	return row
}()

// extend appends the columns of the best path that it finds, in the order that they are met.
func (b *band) extend(path align.Cigar, c course) (_ align.Cigar, score int) {
	b.course = c
	for more := true; more && len(b.rising) > 0 && len(b.falling) > 0; {
		var end cell
		var gain int
		end, gain, more = b.runLeg()
		if gain == 0 {
			break
		}
		path, score = b.traceBack(path, end), score+gain
		b.rising, b.falling = b.rising[end.rising:], b.falling[:len(b.falling)-end.falling]
	}
	return path, score
}

// runLeg returns the best cell and its score, and whether the blocks ran out before the score did.
func (b *band) runLeg() (end cell, best int, more bool) {
	b.begin()
	bestBlock, bestLane := 0, 0
	for n := 0; ; n++ {
		nextRising := n*kernel.BandStride + b.shifts[n]
		usedFalling := n*kernel.BandStride - b.shifts[n]
		rising := window(&b.windows[0], b.rising, nextRising, b.risingCode)
		falling := window(&b.windows[1], b.falling, len(b.falling)-usedFalling-kernel.BandStride, b.fallingCode)
		peaks := kernel.FillBand(&b.blocks[n], &b.edge, rising, falling, &scores)
		if int(peaks.Best) > best {
			best, bestBlock, bestLane = int(peaks.Best), n, int(peaks.BestLane)
		}
		// Once every lane has passed an end, no score can rise.
		ended := nextRising+kernel.BandStride >= len(b.rising) ||
			usedFalling+kernel.BandStride-kernel.BandLanes >= len(b.falling)
		more = !ended && int(peaks.Last) >= best-dropLimit
		if !more || n+1 == legBlocks {
			break
		}
		b.follow(int(peaks.LastLane) - middleLane)
	}
	for row := 2; best > 0; row++ {
		if int(b.blocks[bestBlock][row][bestLane]) == best {
			antidiagonal := bestBlock*blockRows + row - 1
			falling := antidiagonal/2 - b.shifts[bestBlock] - bestLane
			return cell{antidiagonal - falling, falling}, best, more
		}
	}
	return cell{}, 0, false
}

// begin starts the first block with the empty path in its middle.
func (b *band) begin() {
	b.shifts = append(b.shifts[:0], -middleLane)
	b.blocks = slices.Grow(b.blocks[:0], 1)[:1]
	first := &b.blocks[0]
	first[0], first[1], b.edge.Rising, b.edge.Falling = unreachedRow, unreachedRow, unreachedRow, unreachedRow
	first[1][middleLane] = 0
	b.edge.Rising[middleLane], b.edge.Falling[middleLane] = -scores.GapOpen, -scores.GapOpen
}

// follow starts the next block, moved by some lanes.
func (b *band) follow(lanes int) {
	n := len(b.blocks)
	b.shifts = append(b.shifts, b.shifts[n-1]+lanes)
	b.blocks = slices.Grow(b.blocks, 1)[:n+1]
	next := &b.blocks[n]
	next[0], next[1] = b.blocks[n-1][blockRows], b.blocks[n-1][blockRows+1]
	if lanes == 0 {
		return
	}
	for _, row := range [...]*kernel.BandRow{&next[0], &next[1], &b.edge.Rising, &b.edge.Falling} {
		padded := [3 * kernel.BandLanes]int16{}
		*(*kernel.BandRow)(padded[:]), *(*kernel.BandRow)(padded[2*kernel.BandLanes:]) = unreachedRow, unreachedRow
		*(*kernel.BandRow)(padded[kernel.BandLanes:]) = *row
		*row = kernel.BandRow(padded[kernel.BandLanes+lanes:])
	}
}

// window returns the letters from an offset, with code for those that lie outside.
func window(spare *[kernel.BandWindow]byte, letters []byte, from int, code byte) *[kernel.BandWindow]byte {
	if from >= 0 && from+kernel.BandWindow <= len(letters) {
		return (*[kernel.BandWindow]byte)(letters[from:])
	}
	for i := range spare {
		spare[i] = code
	}
	if from > -kernel.BandWindow && from < len(letters) {
		copy(spare[max(-from, 0):], letters[max(from, 0):])
	}
	return spare
}

// locate returns where a cell was computed. The lane may lie outside the band.
func (b *band) locate(c cell) (block, row, lane int) {
	antidiagonal := c.rising + c.falling
	block = max(antidiagonal-1, 0) / blockRows
	return block, antidiagonal - block*blockRows + 1, antidiagonal/2 - b.shifts[block] - c.falling
}

func (b *band) scoreAt(c cell) int {
	if c.rising < 0 || c.falling < 0 {
		return kernel.Unreached
	}
	block, row, lane := b.locate(c)
	if lane < 0 || lane >= kernel.BandLanes {
		return kernel.Unreached
	}
	return int(b.blocks[block][row][lane])
}

// traceBack appends the path to a cell. Only scores were kept, so it finds each step by what that must have cost.
func (b *band) traceBack(path align.Cigar, at cell) align.Cigar {
	b.backward = b.backward[:0]
	for at != (cell{}) {
		before := b.tracePairs(at)
		if before == at {
			b.backward, before = b.traceGap(b.backward, at, b.scoreAt)
		}
		at = before
	}
	for _, run := range slices.Backward(b.backward) {
		path = path.Add(run.Op(), run.Length())
	}
	return path
}

// tracePairs follows a diagonal back to a gap, or to the start of the block.
func (b *band) tracePairs(at cell) cell {
	n, row, lane := b.locate(at)
	block, matches := &b.blocks[n], 0
	for ; row >= 2 && at.rising > 0 && at.falling > 0; row -= 2 {
		pair := pairScore(b.rising[at.rising-1], b.falling[len(b.falling)-at.falling])
		if int(block[row-2][lane])+pair != int(block[row][lane]) {
			break
		}
		at = cell{at.rising - 1, at.falling - 1}
		if pair == matchScore {
			matches++
		} else {
			b.backward, matches = b.backward.Add(align.Match, matches).Add(align.Mismatch, 1), 0
		}
	}
	b.backward = b.backward.Add(align.Match, matches)
	return at
}

// traceGap appends the gap that ends at a cell, and returns the cell at which it opened.
func (c *course) traceGap(backward align.Cigar, at cell, scoreAt func(cell) int) (align.Cigar, cell) {
	score := scoreAt(at)
	for length := 1; length <= max(at.rising, at.falling); length++ {
		if from := (cell{at.rising - length, at.falling}); scoreAt(from)-gapCost(length) == score {
			return backward.Add(c.risingOp, length), from
		}
		if from := (cell{at.rising, at.falling - length}); scoreAt(from)-gapCost(length) == score {
			return backward.Add(c.fallingOp, length), from
		}
	}
	panic("homology: no path leads to a cell")
}
