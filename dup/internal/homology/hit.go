package homology

import (
	"cmp"
	"slices"

	"github.com/reprise/reprise/dup/internal/align"
	"github.com/reprise/reprise/dup/internal/fulltext"
)

// A Hit aligns a part of a query, A, with a stretch of the text, B. If Reverse is set,
// A counts on the query's reverse complement; see [Library.QuerySpan].
type Hit struct {
	align.Alignment
	Query   int
	Reverse bool
	Score   int
}

// Within returns the part of a hit that lies over a stretch of the text. It has no Columns if no match lies there.
func (h *Hit) Within(text fulltext.Span) Hit {
	if text.Start <= h.B.Start && h.B.End <= text.End {
		return *h
	}
	return h.clip(h.A.Start, text)
}

// clip is Within that also leaves out the query before an offset.
func (h *Hit) clip(queryStart int, text fulltext.Span) Hit {
	var part align.Alignment
	a, b := h.A.Start, h.B.Start
	for _, run := range h.Cigar {
		if b >= text.End {
			break
		}
		inA, inB := run.Bases()
		switch skipped := max(queryStart-a, text.Start-b, 0); {
		case run.Op() == align.Match && skipped < min(inB, text.End-b):
			if len(part.Cigar) == 0 {
				part.A.Start, part.B.Start = a+skipped, b+skipped
			}
			part.Cigar = part.Cigar.Add(align.Match, min(inB, text.End-b)-skipped)
		case len(part.Cigar) > 0:
			part.Cigar = append(part.Cigar, run)
		}
		a, b = a+inA, b+inB
	}
	return h.withPart(betweenMatches(part))
}

// withPart returns a hit for a part of the alignment, which has its share of the score.
func (h *Hit) withPart(part align.Alignment) Hit {
	return Hit{part, h.Query, h.Reverse, h.Score * part.Matches / h.Matches}
}

// betweenMatches completes an alignment of which the starts and the Cigar are known, from its first match to its last.
func betweenMatches(a align.Alignment) align.Alignment {
	from, to := 0, len(a.Cigar)
	for from < to && a.Cigar[from].Op() != align.Match {
		from++
	}
	for from < to && a.Cigar[to-1].Op() != align.Match {
		to--
	}
	return a.Part(from, to)
}

func (h *Hit) move(bases int) { h.B.Start, h.B.End = h.B.Start+bases, h.B.End+bases }

func byPlace(a, b Hit) int { return cmp.Or(a.B.Start-b.B.Start, a.Query-b.Query) }

// Disjoint gives each base of the text to the hit of the highest score that covers it. The others are cut to
// what is left, and parts that fall below minScore are dropped. It reorders hits, and returns them by place.
func Disjoint(hits []Hit, minScore int) []Hit { return appendDisjoint(nil, hits, minScore) }

func appendDisjoint(kept, hits []Hit, minScore int) []Hit {
	slices.SortStableFunc(hits, byPlace)
	for len(hits) > 0 {
		count, end := 1, hits[0].B.End
		for ; count < len(hits) && hits[count].B.Start < end; count++ {
			end = max(end, hits[count].B.End)
		}
		kept = append(kept, share(hits[:count], minScore)...)
		hits = hits[count:]
	}
	return kept
}

// share is Disjoint for hits that overlap in a chain.
func share(hits []Hit, minScore int) []Hit {
	if len(hits) == 1 && hits[0].Score >= minScore {
		return hits
	}
	slices.SortStableFunc(hits, func(a, b Hit) int { return b.Score - a.Score })
	// Indexes keep the insertions cheap where a satellite makes the chain long.
	var parts []Hit
	var order []int32 // of the parts, by place
	for _, h := range hits {
		next, _ := slices.BinarySearchFunc(order, h.B.Start, func(i int32, start int) int {
			return parts[i].B.End - 1 - start
		})
		for free := h.B; free.Start < h.B.End; next++ {
			resume := h.B.End
			free.End = h.B.End
			if next < len(order) {
				taken := parts[order[next]].B
				free.End, resume = min(taken.Start, h.B.End), taken.End
			}
			if free.Length()*matchScore >= max(minScore, 1) {
				if part := h.Within(free); part.Columns > 0 && part.Score >= minScore {
					order, parts = slices.Insert(order, next, int32(len(parts))), append(parts, part)
					next++
				}
			}
			free.Start = resume
		}
	}
	slices.SortFunc(parts, byPlace)
	return parts
}
