package homology

import (
	"slices"

	"github.com/reprise/reprise/dup/internal/align"
	"github.com/reprise/reprise/dup/internal/fulltext"
)

// appendCopies joins the hits of one query over long insertions, and appends
// the parts that have the identity and length. The hits are disjoint, and ordered by place.
func (s *Searcher) appendCopies(copies, hits []Hit, text []byte) []Hit {
	var parts []Hit
	for _, chain := range s.joined(hits, text) {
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
	head := fulltext.Span{Start: a.A.Start - before, End: a.A.Start}
	tail := fulltext.Span{Start: a.A.End, End: a.A.End + after}
	path := appendRuns(bridge(nil, query, head, text[a.B.Start-before:a.B.Start]), a.Cigar)
	a.Cigar = bridge(path, query, tail, text[a.B.End:a.B.End+after])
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
