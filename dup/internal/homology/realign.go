package homology

import (
	"math"
	"slices"

	"github.com/reprise/reprise/dup/internal/align"
)

// A gap that is wider than the band may still be crossed, by several shorter ones with chance matches between
// them. That misaligns bases that are equal, and costs so much identity that the far side may be cut off.
// So wherever gaps add up to a wide one, the whole matrix between two sure matches is filled.

const (
	// sureMatch is a run of matches that chance seldom gives beside a path.
	sureMatch = 14
	// wideGap is the least that the band may fail to hold.
	wideGap = 16
)

// A matrix aligns two short stretches whole, by Gotoh's algorithm.
type matrix struct {
	mostCells        int
	cells, gapsAbove []int32
	query            []byte
}

// repair returns an alignment with the same ends and the best columns around its wide gaps.
func (m *matrix) repair(a align.Alignment, query *strand, text []byte) align.Alignment {
	repaired := make(align.Cigar, 0, len(a.Cigar))
	queryAt, textAt := a.A.Start, a.B.Start
	for rest := a.Cigar; len(rest) > 0; {
		count, inQuery, inText := unsureRuns(rest)
		runs := rest[:count]
		if count > 1 && max(inQuery-inText, inText-inQuery) >= wideGap && (inQuery+1)*(inText+1) <= m.mostCells {
			m.query = m.query[:0]
			for i := range inQuery {
				m.query = append(m.query, query.base(queryAt+i))
			}
			runs = m.align(m.query, text[textAt:textAt+inText])
		}
		repaired = appendRuns(repaired, runs)
		rest, queryAt, textAt = rest[count:], queryAt+inQuery, textAt+inText
	}
	a.Cigar = repaired
	return betweenMatches(a)
}

// unsureRuns measures the runs before the first sure match, or that match if it is the first run.
func unsureRuns(c align.Cigar) (count, inQuery, inText int) {
	for _, run := range c {
		isSure := run.Op() == align.Match && run.Length() >= sureMatch
		if isSure && count > 0 {
			break
		}
		a, b := run.Bases()
		count, inQuery, inText = count+1, inQuery+a, inText+b
		if isSure {
			break
		}
	}
	return count, inQuery, inText
}

func appendRuns(path, runs align.Cigar) align.Cigar {
	for _, run := range runs {
		path = path.Add(run.Op(), run.Length())
	}
	return path
}

func (m *matrix) fill(query, text []byte) {
	const impossible = math.MinInt32 / 2
	width, open, extend := len(text)+1, int32(scores.GapOpen), int32(scores.GapExtend)
	m.cells = slices.Grow(m.cells[:0], width*(len(query)+1))[:width*(len(query)+1)]
	m.gapsAbove = slices.Grow(m.gapsAbove[:0], width)[:width]
	m.cells[0] = 0
	for j := 1; j < width; j++ {
		m.cells[j], m.gapsAbove[j] = int32(-gapCost(j)), impossible
	}
	for i, base := range query {
		above, row := m.cells[i*width:][:width], m.cells[(i+1)*width:][:width]
		row[0] = int32(-gapCost(i + 1))
		gapBeside := int32(impossible)
		for j := 1; j < width; j++ {
			m.gapsAbove[j] = max(m.gapsAbove[j]-extend, above[j]-open)
			gapBeside = max(gapBeside-extend, row[j-1]-open)
			row[j] = max(above[j-1]+int32(pairScore(base, text[j-1])), m.gapsAbove[j], gapBeside)
		}
	}
}

func (m *matrix) align(query, text []byte) (path align.Cigar) {
	m.fill(query, text)
	scoreAt := func(c cell) int {
		if c.rising < 0 || c.falling < 0 {
			return math.MinInt32
		}
		return int(m.cells[c.falling*(len(text)+1)+c.rising])
	}
	sides := rightwards(nil, nil)
	for at := (cell{len(text), len(query)}); at != (cell{}); {
		before := cell{at.rising - 1, at.falling - 1}
		if min(before.rising, before.falling) < 0 ||
			scoreAt(before)+pairScore(query[before.falling], text[before.rising]) != scoreAt(at) {
			path, at = sides.traceGap(path, at, scoreAt)
			continue
		}
		path, at = path.Add(column(query[before.falling], text[before.rising]), 1), before
	}
	slices.Reverse(path)
	return path
}

func column(queryBase, textBase byte) align.Op {
	if queryBase == textBase {
		return align.Match
	}
	return align.Mismatch
}
