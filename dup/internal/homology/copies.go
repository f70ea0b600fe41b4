package homology

import (
	"slices"

	"github.com/reprise/reprise/dup/internal/align"
	"github.com/reprise/reprise/dup/internal/fulltext"
)

// openChains is how many chains back a hit looks for one that it continues.
// Those between are hits within the insertion, as when the query has an Alu too.
const openChains = 8

// siteDuplication is the most bases that an element doubles where it inserts itself.
const siteDuplication = 20

// appendCopies joins the hits of one query over long insertions, and appends
// the parts that have the identity and length. The hits are disjoint, and ordered by place.
func (s *Searcher) appendCopies(copies, hits []Hit, text []byte) []Hit {
	chains := hits[:0]
	for _, h := range hits {
		if !s.continueChain(chains[max(len(chains)-openChains, 0):], &h, text) {
			chains = append(chains, h)
		}
	}
	var parts []Hit
	for _, chain := range chains {
		if chain.Length()+2*endSlack < s.options.MinLength {
			continue
		}
		count, query := len(parts), s.strandOf(&chain)
		chain.Alignment = s.matrix.repair(chain.Alignment, query, text)
		parts = s.appendPassing(parts, &chain)
		if len(parts) == count && chain.Columns > 0 {
			parts = s.appendWhole(parts, chain.withPart(toQueryEnds(chain.Alignment, query, text)))
		}
	}
	slices.SortFunc(parts, byPlace)
	end := 0
	for i := range parts {
		copies, end = s.appendAfter(copies, &parts[i], end)
	}
	return copies
}

// continueChain adds a hit to the latest chain that it can follow, and reports whether there is one.
func (l *Library) continueChain(chains []Hit, h *Hit, text []byte) bool {
	query := l.strandOf(h)
	segment := query.segmentAt(h.A.Start)
	// Not even a perfect copy of the whole query pays for a longer gap.
	longestGap := int(float64(segment.Length()) * (1/l.options.MinIdentity - 1))
	for i := len(chains) - 1; i >= 0; i-- {
		chain := &chains[i]
		sameSegment := chain.Reverse == h.Reverse && chain.A.Start >= segment.Start
		follows := chain.A.Start < h.A.Start && chain.A.End+sureMatch <= h.A.End
		shared := chain.A.End - h.A.Start
		if !sameSegment || !follows || max(shared, -shared, h.B.Start-chain.B.End) > longestGap {
			continue
		}
		rest := h.clip(chain.A.End, h.B)
		if rest.Columns == 0 {
			continue
		}
		joined := chain.Alignment
		joined.Cigar = bridge(slices.Clone(chain.Cigar), query, fulltext.Span{Start: chain.A.End, End: rest.A.Start},
			text[chain.B.End:rest.B.Start])
		joined.Cigar = appendRuns(joined.Cigar, rest.Cigar)
		joined = betweenMatches(joined)
		// A join that fails is cut again later, but what the two shared of the query would be lost.
		if shared > siteDuplication && joined.Identity() < l.options.MinIdentity {
			continue
		}
		chain.Alignment, chain.Score = joined, chain.Score+rest.Score
		return true
	}
	return false
}

// bridge appends columns for a stretch of a query and one of the text, with one gap where that leaves most matches.
func bridge(path align.Cigar, query *strand, between fulltext.Span, text []byte) align.Cigar {
	pairs := min(between.Length(), len(text))
	queryOnly, textOnly := between.Length()-pairs, len(text)-pairs
	pair := func(queryOffset, textOffset int) align.Op {
		return column(query.base(between.Start+queryOffset), text[textOffset])
	}
	gapAt, gain, bestGain := 0, 0, 0
	for i := range pairs {
		if pair(i, i) == align.Match {
			gain++
		}
		if pair(i+queryOnly, i+textOnly) == align.Match {
			gain--
		}
		if gain > bestGain {
			gapAt, bestGain = i+1, gain
		}
	}
	for i := range gapAt {
		path = path.Add(pair(i, i), 1)
	}
	path = path.Add(align.Insertion, queryOnly).Add(align.Deletion, textOnly)
	for i := gapAt; i < pairs; i++ {
		path = path.Add(pair(i+queryOnly, i+textOnly), 1)
	}
	return path
}

// appendPassing appends the parts of a hit that have the identity and length, by place.
func (l *Library) appendPassing(parts []Hit, h *Hit) []Hit {
	first := len(parts)
	align.Copies(h.Alignment, l.options.MinIdentity, l.options.MinLength, func(part align.Alignment) {
		parts = append(parts, h.withPart(part))
	})
	if len(parts) == first {
		return l.appendWhole(parts, *h) // it may be long enough only with its weak ends
	}
	slices.SortFunc(parts[first:], byPlace)
	return parts
}

func (l *Library) appendWhole(parts []Hit, h Hit) []Hit {
	if h.Length() >= l.options.MinLength && h.Identity() >= l.options.MinIdentity {
		return append(parts, h)
	}
	return parts
}

// endSlack is the most bases that toQueryEnds adds at each end.
const endSlack = 20

// toQueryEnds continues an alignment to the ends of the query that it nearly reaches, so that a whole copy
// is long enough even if its last bases differ. The result may begin or end with a mismatch.
func toQueryEnds(a align.Alignment, query *strand, text []byte) align.Alignment {
	segment := query.segmentAt(a.A.Start)
	before, after := a.A.Start-segment.Start, segment.End-a.A.End
	if before > min(endSlack, a.B.Start) {
		before = 0
	}
	if after > min(endSlack, len(text)-a.B.End) {
		after = 0
	}
	path := bridge(nil, query, fulltext.Span{Start: a.A.Start - before, End: a.A.Start}, text[a.B.Start-before:a.B.Start])
	path = appendRuns(path, a.Cigar)
	a.Cigar = bridge(path, query, fulltext.Span{Start: a.A.End, End: a.A.End + after}, text[a.B.End:a.B.End+after])
	a.A.Start, a.B.Start = a.A.Start-before, a.B.Start-before
	return a.Part(0, len(a.Cigar))
}

// appendAfter appends what counts of a hit from an offset of the text on, and returns where that ends.
func (l *Library) appendAfter(hits []Hit, h *Hit, offset int) (_ []Hit, end int) {
	if h.B.Start >= offset {
		return append(hits, *h), h.B.End
	}
	rest := h.Within(fulltext.Span{Start: offset, End: h.B.End})
	switch {
	case rest.Columns == 0:
		return hits, offset
	case l.options.MinIdentity > 0:
		hits = l.appendPassing(hits, &rest)
	case rest.Score >= l.options.MinScore:
		hits = append(hits, rest)
	}
	return hits, h.B.End
}
