package homology

import (
	"cmp"
	"slices"

	"github.com/reprise/reprise/dup/internal/align"
	"github.com/reprise/reprise/dup/internal/fulltext"
)

const (
	// lookBack is how many hits back one looks for the hit that it continues.
	// Those between are hits within the insertion, as when the query has an Alu too.
	lookBack = 8
	// siteDuplication is the most bases that an element doubles where it inserts itself.
	siteDuplication = 20
	// gapWeight makes the chain with the shorter gaps the better, of two with about the same matches.
	gapWeight = 0.01
)

// A link is the best chain of hits that ends with one.
type link struct {
	hit, previous int // indexes of hits; there is no previous one if it is negative
	matches       float64
}

// joined returns the hits of one query, which are disjoint and ordered by place, with those
// that follow each other in both the query and the text made one. They may lack the identity.
func (l *Library) joined(hits []Hit, text []byte) (chains []Hit) {
	if len(hits) == 1 {
		return hits
	}
	links := l.links(hits)
	bestFirst := slices.Clone(links)
	slices.SortStableFunc(bestFirst, func(a, b link) int { return cmp.Compare(b.matches, a.matches) })
	taken := make([]bool, len(hits))
	var members []int
	for _, last := range bestFirst {
		members = members[:0]
		for i := last.hit; i >= 0 && !taken[i]; i = links[i].previous {
			members, taken[i] = append(members, i), true
		}
		first := len(chains)
		for _, i := range slices.Backward(members) {
			if len(chains) == first || !l.join(&chains[len(chains)-1], &hits[i], text) {
				chains = append(chains, hits[i])
			}
		}
	}
	return chains
}

func (l *Library) links(hits []Hit) []link {
	links := make([]link, len(hits))
	for i := range hits {
		h := &hits[i]
		links[i] = link{i, -1, float64(h.Matches)}
		segment := l.strandOf(h).segmentAt(h.A.Start)
		// Not even a perfect copy of the whole query pays for a longer gap.
		longestGap := int(float64(segment.Length()) * (1/l.options.MinIdentity - 1))
		for j := max(i-lookBack, 0); j < i; j++ {
			before := &hits[j]
			sameSegment := before.Reverse == h.Reverse && before.A.Start >= segment.Start
			follows := before.A.Start < h.A.Start && before.A.End+sureMatch <= h.A.End
			shared := max(before.A.End-h.A.Start, 0)
			gap := max(h.A.Start-before.A.End, h.B.Start-before.B.End+shared)
			matches := links[j].matches + float64(h.Matches-shared) - gapWeight*float64(gap)
			if sameSegment && follows && gap <= longestGap && matches > links[i].matches {
				links[i].previous, links[i].matches = j, matches
			}
		}
	}
	return links
}

// join adds a hit to the chain that it follows, and reports whether it did.
func (l *Library) join(chain, h *Hit, text []byte) bool {
	rest := h.clip(chain.A.End, h.B)
	if rest.Columns == 0 {
		return false
	}
	whole, between := chain.Alignment, fulltext.Span{Start: chain.A.End, End: rest.A.Start}
	whole.Cigar = bridge(slices.Clone(chain.Cigar), l.strandOf(h), between, text[chain.B.End:rest.B.Start])
	whole.Cigar = appendRuns(whole.Cigar, rest.Cigar)
	whole = betweenMatches(whole)
	// A join that fails is cut again later, but what the two shared of the query would be lost.
	if chain.A.End-h.A.Start > siteDuplication && whole.Identity() < l.options.MinIdentity {
		return false
	}
	chain.Alignment, chain.Score = whole, chain.Score+rest.Score
	return true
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
