package family

import (
	"slices"
	"unsafe"

	"github.com/reprise/reprise/dup/internal/align"
	"github.com/reprise/reprise/dup/internal/homology"
)

// A part is an alignment of a copy, or of a piece of one, with a family's sequence.
type part struct {
	homology.Hit
	// of is the stretch of that sequence, counted on its own strand, where A counts on the strand that aligns.
	of span
}

func partOf(h homology.Hit, length int) part {
	if h.Reverse {
		return part{h, span{Start: length - h.A.End, End: length - h.A.Start}}
	}
	return part{h, h.A}
}

// with returns the part for a piece of its alignment.
func (p *part) with(piece homology.Hit) part {
	before, after := piece.A.Start-p.A.Start, p.A.End-piece.A.End
	if p.Reverse {
		before, after = after, before
	}
	return part{piece, span{Start: p.of.Start + before, End: p.of.End - after}}
}

// within returns what aligns with a stretch of the family. It has no Columns if nothing does.
func (p *part) within(of span) part {
	kept := intersection(p.of, of)
	before, after := kept.Start-p.of.Start, p.of.End-kept.End
	switch {
	case kept == p.of:
		return *p
	case kept.Length() == 0:
		return part{}
	case p.Reverse:
		before, after = after, before
	}
	return p.with(p.Within(span{Start: p.facing(p.A.Start + before), End: p.facing(p.A.End - after)}))
}

// facing returns the position of the text that the alignment has reached with an offset of the family.
func (p *part) facing(offset int) int {
	a, b := p.A.Start, p.B.Start
	for _, run := range p.Cigar {
		inA, inB := run.Bases()
		if a+inA > offset {
			return b + min(offset-a, inB)
		}
		a, b = a+inA, b+inB
	}
	return b
}

func (p *part) bytes() int {
	return int(unsafe.Sizeof(*p)) + cap(p.Cigar)*int(unsafe.Sizeof(align.Run(0)))
}

func byPlace(a, b part) int { return a.B.Start - b.B.Start }

func byColumn(a, b part) int { return a.of.Start - b.of.Start }

// A chain is one copy: parts that follow each other both in the text and in the family.
type chain struct {
	parts []part
	// of is from the first base of the family that it has to the last, and bases how many of the text it has.
	of    span
	bases int
}

// chainsOf joins parts, which are ordered by place, over insertions and stretches that differ.
func chainsOf(text strands, parts []part) (chains []chain) {
	// openChains is how many back a part looks for its own. Those between lie in the insertion.
	const openChains = 8
	for _, p := range parts {
		i := len(chains) - 1
		for i >= max(len(chains)-openChains, 0) && !chains[i].goesOnWith(text, &p) {
			i--
		}
		if i < max(len(chains)-openChains, 0) {
			chains = append(chains, chain{[]part{p}, p.of, p.B.Length()})
			continue
		}
		c := &chains[i]
		c.parts, c.bases = append(c.parts, p), c.bases+p.B.Length()
		c.of = span{Start: min(c.of.Start, p.of.Start), End: max(c.of.End, p.of.End)}
	}
	return chains
}

func (c *chain) goesOnWith(text strands, next *part) bool {
	last := &c.parts[len(c.parts)-1]
	columns, bases := next.A.Start-last.A.End, next.B.Start-last.B.End
	// An insertion often doubles the bases at its site. Two fragments may be far apart only if they are long.
	inOrder := last.Reverse == next.Reverse && columns >= -min(2*cliffWidth, next.A.Length()/2)
	near := bases <= longestInsertion && columns <= longestInsertion &&
		min(columns, bases) <= max(longestBridge, c.bases+next.B.Length())
	return inOrder && near && text.RecordAt(last.B.Start) == text.RecordAt(next.B.Start)
}

func partsOf(chains []chain) (parts []part) {
	for _, c := range chains {
		parts = append(parts, c.parts...)
	}
	slices.SortFunc(parts, byPlace)
	return parts
}

// coveredBy returns the longest stretches that lie under at least so many of some spans, ascending.
func coveredBy(spans []span, depth int) (covered []span) {
	starts, ends := make([]int, len(spans)), make([]int, len(spans))
	for i, s := range spans {
		starts[i], ends[i] = s.Start, s.End
	}
	slices.Sort(starts)
	slices.Sort(ends)
	// A base lies under enough spans if depth more have started than have ended.
	for i := 0; i+depth <= len(spans); i++ {
		s := span{Start: starts[i+depth-1], End: ends[i]}
		switch last := len(covered) - 1; {
		case s.Length() <= 0:
		case last >= 0 && s.Start <= covered[last].End:
			covered[last].End = s.End
		default:
			covered = append(covered, s)
		}
	}
	return covered
}

// supported returns the stretches of a family that two parts align with, and that so many copies span.
func supported(chains []chain, copies int) (stretches []span) {
	var aligned, spanned []span
	for _, c := range chains {
		spanned = append(spanned, c.of)
		end := 0
		for _, p := range slices.SortedFunc(slices.Values(c.parts), byColumn) {
			// Where two parts of one copy share bases of the family, it counts once.
			aligned = append(aligned, span{Start: max(p.of.Start, end), End: max(p.of.End, end)})
			end = max(p.of.End, end)
		}
	}
	twice := coveredBy(aligned, 2)
	for _, s := range coveredBy(spanned, copies) {
		for _, t := range twice {
			if overlap(s, t) > 0 {
				stretches = append(stretches, intersection(s, t))
			}
		}
	}
	return stretches
}

// describe fills in the copies of a family that is a stretch of what they were aligned with.
func (f *Family) describe(chains []chain, of span) {
	for _, c := range chains {
		if 10*c.of.Length() >= 9*of.Length() {
			f.Whole++
		}
	}
	for _, p := range partsOf(chains) {
		inFamily := span{Start: p.of.Start - of.Start, End: p.of.End - of.Start}
		f.Copies = append(f.Copies, Copy{p.B, inFamily, p.Reverse, p.Matches, p.Columns, p.Score})
		f.Covered += p.B.Length()
	}
}

// bytes returns the memory of a family, and of the result that is made of it.
func (f *Family) bytes() int {
	return 2 * (int(unsafe.Sizeof(*f)) + len(f.Consensus) + len(f.Copies)*int(unsafe.Sizeof(Copy{})))
}
