// Package family finds the repeat families of DNA: elements and duplications, each with its copies.
//
// Idea: the commonest k-mer that no family has claimed is a seed. A sample of its places are the lanes, and a
// consensus grows from the seed by their vote, in both directions (as in RepeatScout: Price, Jones and Pevzner, 2005).
// Lanes that fall away are replaced by other copies. Growth ends at a cliff, where half of the lanes fall away
// together, so an element ends where its copies do, whatever longer duplications they lie in. The copies of
// the draft are then claimed, and found no other family.
//
// [Find] lists the copies of one real copy of each draft. [Annotate] searches for the consensus itself, which
// also finds copies that are too far from each other.
//
// Invariant: every copy rests on an alignment. Families are founded one at a time, in an order that only the
// text decides, so the result is always the same.
//
// Cost: 8 bytes for each anchor, a step for each base of each lane, and an alignment for each copy.
package family

import "github.com/reprise/reprise/dup/internal/fulltext"

type span = fulltext.Span

// LongestElement is the length above which a repeat is taken for a duplication. The longest retrotransposons,
// those of plants, reach 25,000 bases.
const LongestElement = 25_000

// A Family is a sequence and the stretches that are copies of it or of a part of it.
type Family struct {
	// Model is the real copy that [Find] aligned the others with.
	Model span
	// Query is the index of the known element that [Annotate] was given, or -1.
	Query     int
	Consensus []byte
	// Copies are by position, and do not overlap. One that an insertion interrupts stands here as its parts.
	Copies []Copy
	// Whole is the number of copies that span 90% of the family, and Covered the bases under all.
	Whole, Covered int
}

// A Copy lies on the forward strand, though it may be a copy of the other.
type Copy struct {
	span
	// Of is the part of the family that it aligns with.
	Of               span
	Reverse          bool
	Matches, Columns int
	Score            int
}

// Span returns where it is.
func (c Copy) Span() fulltext.Span { return c.span }

// Identity returns the share of its alignment's columns that match.
func (c Copy) Identity() float64 { return float64(c.Matches) / float64(c.Columns) }

func intersection(a, b span) span {
	start := max(a.Start, b.Start)
	return span{Start: start, End: max(min(a.End, b.End), start)}
}

func overlap(a, b span) int { return intersection(a, b).Length() }

func distance(a, b int) int { return max(a-b, b-a) }
