package family

import (
	"context"
	"math"
	"slices"

	"github.com/reprise/reprise/dup/internal/homology"
)

// search returns the parts of the copies of each query, by place. Each base goes to the query that fits it best.
func (a *annotator) search(ctx context.Context, queries [][]byte) ([][]part, error) {
	if len(queries) == 0 {
		return nil, nil
	}
	options := homology.Options{BothStrands: a.text.BothStrands(), MinScore: minScore, DeductBias: true, Rivals: rivals}
	library, err := homology.NewLibrary(a.text.Env, queries, options)
	if err != nil {
		return nil, err
	}
	defer library.Free()
	found := make([][]part, len(queries))
	// The hits come in batches, and one may reach into the next. Those wait in open.
	var open []homology.Hit
	settle := func(hits []homology.Hit) error {
		bytes := 0
		for _, h := range homology.Disjoint(a.outsideKnown(hits), minScore) {
			h.Cigar = slices.Clone(h.Cigar)
			p := partOf(h, len(queries[h.Query]))
			found[h.Query], bytes = append(found[h.Query], p), bytes+p.bytes()
		}
		return a.reserve(bytes)
	}
	err = library.SearchText(ctx, a.text.Text, a.seedless, "searching", func(hits []homology.Hit) error {
		open = append(open, slices.DeleteFunc(hits, a.isSimple)...)
		closed := beforeLastOverlap(open)
		err := settle(open[:closed])
		open = slices.Delete(open, 0, closed)
		return err
	})
	if err == nil {
		err = settle(open)
	}
	for i := range found {
		found[i] = a.withoutChance(found[i], len(queries[i]))
	}
	return found, err
}

// withoutChance drops the parts of a query that score too little. Below sureScore, it
// keeps those of which chance would give one for every 200 copies that are sure.
func (a *annotator) withoutChance(parts []part, length int) []part {
	// Chance gives about pairs * exp(-lambda * score) / 10 alignments with gaps.
	const lambda, falseShare = 0.125, 0.005
	sure := 0
	for i := range parts {
		if parts[i].Score >= sureScore {
			sure++
		}
	}
	pairs := 2 * float64(length) * float64(a.text.Forward)
	least := min(math.Log(pairs/10/(falseShare*float64(sure)))/lambda, sureScore)
	return slices.DeleteFunc(parts, func(p part) bool {
		isChance := float64(p.Score) < least
		if isChance {
			a.release(p.bytes())
		}
		return isChance
	})
}

// outsideKnown cuts hits to their parts between the copies of the known elements.
func (a *annotator) outsideKnown(hits []homology.Hit) (parts []homology.Hit) {
	if len(a.known) == 0 {
		return hits
	}
	for _, h := range hits {
		next, _ := slices.BinarySearchFunc(a.known, h.B.Start, func(s span, start int) int { return s.End - 1 - start })
		for start := h.B.Start; start < h.B.End; next++ {
			taken := span{Start: h.B.End, End: h.B.End}
			if next < len(a.known) {
				taken = a.known[next]
			}
			if start < taken.Start {
				parts = append(parts, h.Within(span{Start: start, End: taken.Start}))
			}
			start = taken.End
		}
	}
	return parts
}

// beforeLastOverlap returns how many of some hits, which are by place, end before the last group that overlaps starts.
func beforeLastOverlap(hits []homology.Hit) (count int) {
	end := 0
	for i := range hits {
		if hits[i].B.Start >= end {
			count = i
		}
		end = max(end, hits[i].B.End)
	}
	return count
}

// isSimple reports whether a hit would score too little without the arrays in it.
func (a *annotator) isSimple(h homology.Hit) bool {
	length := h.B.Length()
	return h.Score*(length-a.simple.CountIn(h.B)) < minScore*length
}

// forget releases the memory of what a search found.
func (a *annotator) forget(found [][]part) {
	for _, parts := range found {
		for i := range parts {
			a.release(parts[i].bytes())
		}
	}
}
