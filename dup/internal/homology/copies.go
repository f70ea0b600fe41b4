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
func (l *Library) appendCopies(copies, hits []Hit, text []byte) []Hit {
	chains := hits[:0]
	for _, h := range hits {
		if !l.continueChain(chains[max(len(chains)-openChains, 0):], &h, text) {
			chains = append(chains, h)
		}
	}
	var parts []Hit
	for i := range chains {
		parts = l.appendPassing(parts, &chains[i])
	}
	slices.SortFunc(parts, byPlace)
	end := 0
	for i := range parts {
		copies, end = l.appendAfter(copies, &parts[i], end)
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
		follows := chain.Reverse == h.Reverse && chain.A.Start >= segment.Start && chain.A.End < (h.A.Start+h.A.End)/2
		if !follows || max(h.A.Start-chain.A.End, h.B.Start-chain.B.End) > longestGap {
			continue
		}
		rest := h.clip(chain.A.End, h.B)
		if rest.Columns == 0 {
			continue
		}
		joined := chain.Alignment
		joined.Cigar = bridge(slices.Clone(chain.Cigar), query, fulltext.Span{Start: chain.A.End, End: rest.A.Start},
			text[chain.B.End:rest.B.Start])
		for _, run := range rest.Cigar {
			joined.Cigar = joined.Cigar.Add(run.Op(), run.Length())
		}
		joined = betweenMatches(joined)
		// A join that fails is cut again later, but what the two shared of the query would be lost.
		if chain.A.End-h.A.Start > siteDuplication && joined.Identity() < l.options.MinIdentity {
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
	column := func(queryOffset, textOffset int) align.Op {
		if query.base(between.Start+queryOffset) == text[textOffset] {
			return align.Match
		}
		return align.Mismatch
	}
	gapAt, gain, bestGain := 0, 0, 0
	for i := range pairs {
		if column(i, i) == align.Match {
			gain++
		}
		if column(i+queryOnly, i+textOnly) == align.Match {
			gain--
		}
		if gain > bestGain {
			gapAt, bestGain = i+1, gain
		}
	}
	for i := range gapAt {
		path = path.Add(column(i, i), 1)
	}
	path = path.Add(align.Insertion, queryOnly).Add(align.Deletion, textOnly)
	for i := gapAt; i < pairs; i++ {
		path = path.Add(column(i+queryOnly, i+textOnly), 1)
	}
	return path
}

// appendPassing appends the parts of a hit that have the identity and length, by place.
func (l *Library) appendPassing(parts []Hit, h *Hit) []Hit {
	first := len(parts)
	align.Copies(h.Alignment, l.options.MinIdentity, l.options.MinLength, func(part align.Alignment) {
		parts = append(parts, h.withPart(part))
	})
	slices.SortFunc(parts[first:], byPlace)
	return parts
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
