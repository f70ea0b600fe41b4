package align

import (
	"github.com/reprise/reprise/dup/internal/fulltext"
	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/internal/memory"
)

// AssemblyGap is the shortest run of ambiguity codes that ends an alignment. In a shorter one, each is a mismatch.
const AssemblyGap = 10

// Contigs are the stretches of a text, on both strands, that neither an assembly gap nor a record's end interrupts.
type Contigs struct {
	text *fulltext.Text
	// ofSegment has the contig of each segment. It stays empty if every segment is one.
	ofSegment memory.Array[fulltext.Span]
}

// NewContigs returns those of a text. They must be freed.
func NewContigs(text *fulltext.Text) (*Contigs, error) {
	c := &Contigs{text, memory.NewArray[fulltext.Span](text.Env.Budget)}
	segments := text.Segments.Items
	for first, end := 0, 1; first < len(segments); first, end = end, end+1 {
		for end < len(segments) && c.continues(segments[end-1], segments[end]) {
			end++
		}
		if end-first > 1 && len(c.ofSegment.Items) == 0 {
			if err := c.ofSegment.Append(segments...); err != nil {
				return nil, err
			}
		}
		for i := first; i < end && end-first > 1; i++ {
			c.ofSegment.Items[i] = fulltext.Span{Start: segments[first].Start, End: segments[end-1].End}
		}
	}
	return c, nil
}

// continues reports whether only a few ambiguity codes part two segments.
func (c *Contigs) continues(before, after fulltext.Span) bool {
	across := fulltext.Span{Start: before.End - 1, End: after.Start + 1}
	if codes := after.Start - before.End; codes == 0 || codes >= AssemblyGap {
		return false
	}
	if across.Start >= c.text.Forward {
		across = c.text.Mirrored(across)
	}
	return across.End <= c.text.Forward && c.text.RecordAt(across.Start) == c.text.RecordAt(across.End-1)
}

// At returns the contig that holds a position, or else the next one.
func (c *Contigs) At(position int) fulltext.Span {
	if len(c.ofSegment.Items) == 0 {
		return c.text.SegmentAt(position)
	}
	return c.ofSegment.Items[c.text.SegmentAfter(position)]
}

// Free releases their memory.
func (c *Contigs) Free() { c.ofSegment.Free() }

// MarkBarriers writes mark over the ambiguity codes among the bases from start on, which a text stores as some base.
func MarkBarriers(text *fulltext.Text, bases []byte, start int, mark byte) {
	segments := text.Segments.Items[text.SegmentAfter(start):]
	for at := 0; at < len(bases); segments = segments[1:] {
		next := len(bases)
		if len(segments) > 0 {
			next = min(next, segments[0].Start-start)
		}
		for ; at < next; at++ {
			bases[at] = mark
		}
		if len(segments) == 0 {
			return
		}
		at = segments[0].End - start
	}
}

// OtherStrand returns the reverse complement, with N where the bases have one.
func OtherStrand(bases []byte) []byte {
	other := make([]byte, len(bases))
	stream.ReverseComplement(other, bases)
	for i, base := range bases {
		if base == 'N' {
			other[len(other)-1-i] = 'N'
		}
	}
	return other
}
