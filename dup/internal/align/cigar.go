package align

import (
	"slices"
	"strconv"

	"github.com/reprise/reprise/dup/internal/fulltext"
)

// An Op is a kind of column.
type Op uint32

// The ops. Insertion has a base of a alone, and Deletion one of b.
const (
	Match Op = iota
	Mismatch
	Insertion
	Deletion
)

// A Run is columns of one kind: their number above the Op.
type Run uint32

// Op returns their kind.
func (r Run) Op() Op { return Op(r & 3) }

// Length returns their number.
func (r Run) Length() int { return int(r >> 2) }

// Bases returns how many the run has of a and of b.
func (r Run) Bases() (a, b int) {
	return r.Length() * int(0b0111>>r.Op()&1), r.Length() * int(0b1011>>r.Op()&1)
}

// A Cigar is the columns of an alignment, in order.
type Cigar []Run

const longestRun = 1<<30 - 1

// Add appends columns.
func (c Cigar) Add(op Op, length int) Cigar {
	switch last := len(c) - 1; {
	case length == 0:
	case last >= 0 && c[last].Op() == op && c[last].Length()+length <= longestRun:
		c[last] += Run(length << 2)
	default:
		c = append(c, Run(length<<2)|Run(op))
	}
	return c
}

func (c Cigar) addAll(runs Cigar) Cigar {
	for _, run := range runs {
		c = c.Add(run.Op(), run.Length())
	}
	return c
}

// addFacing adds a column for each base of a, with that of b.
func (c Cigar) addFacing(a, b []byte) Cigar {
	for i, base := range a {
		if base == b[i] {
			c = c.Add(Match, 1)
		} else {
			c = c.Add(Mismatch, 1)
		}
	}
	return c
}

func (c Cigar) addBackward(runs Cigar) Cigar {
	for _, run := range slices.Backward(runs) {
		c = c.Add(run.Op(), run.Length())
	}
	return c
}

// Append spells it with =, X, I and D.
func (c Cigar) Append(text []byte) []byte {
	for _, run := range c {
		text = append(strconv.AppendInt(text, int64(run.Length()), 10), "=XID"[run.Op()])
	}
	return text
}

// An Alignment lays two stretches of a text side by side. It begins and ends with a match, or is empty.
type Alignment struct {
	A, B             fulltext.Span
	Cigar            Cigar
	Matches, Columns int
}

// Identity returns the share of the columns that match.
func (a *Alignment) Identity() float64 { return float64(a.Matches) / float64(max(a.Columns, 1)) }

// Length returns that of the shorter stretch.
func (a *Alignment) Length() int { return min(a.A.Length(), a.B.Length()) }

// Part returns the runs from one up to another, which share the Cigar.
func (a *Alignment) Part(from, to int) Alignment {
	part := Alignment{Cigar: a.Cigar[from:to]}
	endA, endB := a.A.Start, a.B.Start
	for i, run := range a.Cigar[:to] {
		if i == from {
			part.A.Start, part.B.Start = endA, endB
		}
		inA, inB := run.Bases()
		if endA, endB = endA+inA, endB+inB; i < from {
			continue
		}
		if part.Columns += run.Length(); run.Op() == Match {
			part.Matches += run.Length()
		}
	}
	if from < to {
		part.A.End, part.B.End = endA, endB
	}
	return part
}

// Offsets returns the least and greatest distance from a base of A to the one of B that it faces.
func (a *Alignment) Offsets() (least, most int) {
	offset := a.B.Start - a.A.Start
	least, most = offset, offset
	for _, run := range a.Cigar {
		inA, inB := run.Bases()
		offset += inB - inA
		least, most = min(least, offset), max(most, offset)
	}
	return least, most
}
