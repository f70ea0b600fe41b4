package tandem

import (
	"bytes"
	"slices"

	"github.com/reprise/reprise/dup/internal/align"
)

// letters are the bases in the order of code.
const letters = "ACTG"

func code(base byte) int { return int(base >> 1 & 3) }

// A ballot counts what the copies have at one column of a block, and before it.
type ballot struct {
	bases, inserted [4]int32
	deleted         int32
}

// A lengthRule says whether a vote may add columns to a block and drop them.
type lengthRule bool

const anyLength, sameLength lengthRule = true, false

// gapVoters is how many copies it takes to vote on gaps. Fewer would mostly follow where their gaps happen to be put.
const gapVoters = 8

// consensus returns the primitive block that most copies of a fit agree with, and an anchor to align it by.
func (w *wrapper) consensus(f *fit, rule lengthRule) ([]byte, anchor) {
	ballots, sure := w.vote(f)
	copies := int32(f.Length() / f.period())
	gapsCount := rule == anyLength && copies >= gapVoters
	block, sureColumn := make([]byte, 0, f.period()), 0
	for column, b := range ballots {
		if gapsCount && winsNearby(ballots, column, copies, ballot.insertions) {
			block = append(block, elected(b.inserted, letters[0]))
		}
		if column == sure.column {
			sureColumn = len(block)
		} else if gapsCount && winsNearby(ballots, column, copies, ballot.deletions) {
			continue
		}
		block = append(block, elected(b.bases, f.block[column]))
	}
	block = primitiveRoot(block)
	return block, anchor{sure.at, sureColumn % len(block)}
}

func (b ballot) insertions() int32 { return total(b.inserted) }
func (b ballot) deletions() int32  { return b.deleted }

// winsNearby reports whether most copies have a kind of gap at a column, or three in four near it and the most
// there. Where the block is also wrong in a base, the gap has several places that are equally good.
func winsNearby(ballots []ballot, column int, copies int32, gaps func(ballot) int32) bool {
	const nearby = 6
	own := gaps(ballots[column])
	if 2*own > copies || 4*own <= copies {
		return 2*own > copies
	}
	pooled, reach := own, min(nearby, (len(ballots)-1)/2)
	for distance := 1; distance <= reach; distance++ {
		before := gaps(ballots[(column+len(ballots)-distance)%len(ballots)])
		after := gaps(ballots[(column+distance)%len(ballots)])
		if before >= own || after > own {
			return false
		}
		pooled += before + after
	}
	return 4*pooled > 3*copies
}

// usualCopy returns a copy whose length is the commonest distance from a matching base to its like in the next copy.
func (f *fit) usualCopy() (usual span) {
	period, column := f.period(), f.column
	latest := slices.Repeat([]int{dead}, period) // the place of a match in each column
	matches := make([]int32, 3*period/2+1)       // by distance; a longer one has skipped a copy
	for i, run := range f.matches() {
		for at := run.Start; at < run.End; at, column = at+1, f.nextColumn(column) {
			between := span{Start: latest[column], End: at}
			latest[column] = at
			if between.Length() >= len(matches) {
				continue
			}
			matches[between.Length()]++
			if matches[between.Length()] > matches[usual.Length()] {
				usual = between
			}
		}
		if i < len(f.edits) && f.edits[i].op != align.Insertion {
			column = f.nextColumn(column)
		}
	}
	return usual
}

// vote also returns the middle of the longest run of matches, which is the surest place of the alignment.
func (w *wrapper) vote(f *fit) (ballots []ballot, sure anchor) {
	period, column, longest := f.period(), f.column, -1
	w.ballots = zeroed(w.ballots, period)
	ballots = w.ballots
	for i, run := range f.matches() {
		if run.Length() > longest {
			longest = run.Length()
			sure = anchor{run.Start + longest/2, (column + longest/2) % period}
		}
		for _, base := range w.bases[run.Start:run.End] {
			ballots[column].bases[code(base)]++
			column = f.nextColumn(column)
		}
		if i == len(f.edits) {
			break
		}
		op, base := f.edits[i].op, w.bases[run.End]
		switch {
		case op == align.Deletion:
			ballots[f.startOfRun(column, f.block[column])].deleted++
		case base == unknown:
		case op == align.Mismatch:
			ballots[column].bases[code(base)]++
		case run.Length() > 0: // a copy votes only for the first base of its insertion
			ballots[f.startOfRun(column, base)].inserted[code(base)]++
		}
		if op != align.Insertion {
			column = f.nextColumn(column)
		}
	}
	return ballots, sure
}

// startOfRun goes back from a column over those that have a base. A gap could stand anywhere in such a run, and
// its votes would be split if they were not all cast at the start.
func (f *fit) startOfRun(column int, base byte) int {
	for range f.period() - 1 {
		before := (column + f.period() - 1) % f.period()
		if f.block[before] != base {
			break
		}
		column = before
	}
	return column
}

func total(votes [4]int32) int32 { return votes[0] + votes[1] + votes[2] + votes[3] }

// elected returns the base with most votes. The present one stays on a tie, or against a single copy.
func elected(votes [4]int32, present byte) byte {
	for other, count := range votes {
		if count > max(votes[code(present)], 1) {
			present = letters[other]
		}
	}
	return present
}

// primitiveRoot returns the shortest block of which this one is copies: it is found in itself again that far on.
func primitiveRoot(block []byte) []byte {
	return block[:1+bytes.Index(slices.Concat(block[1:], block), block)]
}

// turnedTo returns the rotation of a block that is most like the first copy of its array.
func turnedTo(block, first []byte) []byte {
	const compared = 32
	twice := slices.Concat(block, block)
	best, mostSame := bytes.Index(twice, first), -1
	if best >= 0 {
		return rotated(block, best)
	}
	first = first[:min(len(first), compared)]
	for column := range block {
		same := 0
		for i, base := range first {
			if twice[column+i] == base {
				same++
			}
		}
		if same > mostSame {
			best, mostSame = column, same
		}
	}
	return rotated(block, best)
}
