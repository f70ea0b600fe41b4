package tandem

import (
	"bytes"
	"iter"
	"slices"

	"github.com/reprise/reprise/dup/internal/align"
	"github.com/reprise/reprise/dup/internal/fulltext"
	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/internal/kernel"
)

// unknown stands for any ambiguity code. No block has it, so it never matches.
const unknown = 'N'

// unknownComplement is what the complement of letters makes of it.
var unknownComplement = reverseComplement([]byte{unknown})[0]

// A contig is a part of a record without an assembly gap. It is read on the strand that comes first in the
// alphabet, so a record and its reverse complement are searched alike, down to how ties are broken.
type contig struct {
	span
	text    *fulltext.Text
	flipped bool
}

func (c contig) reverseComesFirst() bool {
	const step = 64
	var own, other []byte
	forward, flipped := contig{c.span, c.text, false}, contig{c.span, c.text, true}
	for at := 0; at < c.Length() && bytes.Equal(own, other); at += step {
		part := span{Start: at, End: min(at+step, c.Length())}
		own, other = forward.read(own, part), flipped.read(other, part)
	}
	return bytes.Compare(other, own) < 0
}

// inText returns the positions in the text of some offsets into the contig as it is read.
func (c contig) inText(offsets span) span {
	if c.flipped {
		return span{Start: c.End - offsets.End, End: c.End - offsets.Start}
	}
	return span{Start: c.Start + offsets.Start, End: c.Start + offsets.End}
}

// offsetsOf undoes inText.
func (c contig) offsetsOf(where span) span {
	if c.flipped {
		return span{Start: c.End - where.End, End: c.End - where.Start}
	}
	return span{Start: where.Start - c.Start, End: where.End - c.Start}
}

// onItsStrand turns bases of the text into those of the contig as it is read, and back.
func (c contig) onItsStrand(bases []byte) []byte {
	if c.flipped {
		return reverseComplement(bases)
	}
	return bases
}

// read returns the letters at some offsets, in the room of buffer. kernel.Slack bytes may be read after them.
func (c contig) read(buffer []byte, offsets span) []byte {
	where := c.inText(offsets)
	packed := c.text.Data[where.Start/4 : (where.End+3)/4]
	buffer = slices.Grow(buffer[:0], 8*len(packed)+kernel.Slack)[:8*len(packed)]
	letters, unpacked := buffer[:where.Length()], buffer[4*len(packed):]
	kernel.UnpackBases(unpacked, packed)
	forward := unpacked[where.Start%4:][:where.Length()]
	align.MarkBarriers(c.text, forward, where.Start, unknown)
	if !c.flipped {
		copy(letters, forward)
		return letters
	}
	stream.ReverseComplement(letters, forward)
	for rest := letters; ; {
		at := bytes.IndexByte(rest, unknownComplement)
		if at < 0 {
			return letters
		}
		rest[at], rest = unknown, rest[at:]
	}
}

// appendArrays puts some rows on the forward strand of the text, in order.
func (c contig) appendArrays(arrays []Array, rows []row) []Array {
	if c.flipped {
		slices.Reverse(rows)
	}
	for _, r := range rows {
		where, period := c.inText(r.span), len(r.block)
		block := turnedTo(c.onItsStrand(r.block), c.text.Spelling(where.Start, period))
		arrays = append(arrays, Array{Span: where, Period: period, Identity: r.identity(period), Consensus: block})
	}
	return arrays
}

// A tile is a part of a contig that is searched on its own. Its rows are those that reach into its core. Its
// window adds a margin on each side, with room for two copies of any block.
type tile struct {
	contig       contig
	core, window span
}

// leastMargin lets an array of a short block show beyond a core.
const leastMargin = 256

// A layout divides a text into tiles.
type layout struct {
	text                   *fulltext.Text
	core, margin, shortest int
}

func layoutFor(text *fulltext.Text, criteria Criteria) layout {
	margin := leastMargin + 5*criteria.MaxPeriod/2
	return layout{text, max(text.Env.TileBases, 4*margin), margin, criteria.Length}
}

// finderBytes is about the memory that it takes to search one tile, but for its alignments.
func (l layout) finderBytes() int {
	const perBase = 8
	return perBase * min(l.core+2*l.margin, l.text.Forward)
}

// tiles yields those of the forward strand, in order.
func (l layout) tiles(contigs *align.Contigs) iter.Seq[tile] {
	return func(yield func(tile) bool) {
		c := contig{text: l.text}
		for _, segment := range l.text.Segments.Items {
			if segment.Start < c.End || segment.Start >= l.text.Forward {
				continue
			}
			c.span = contigs.At(segment.Start)
			c.flipped = c.reverseComesFirst()
			for start := 0; start < c.Length() && c.Length() >= l.shortest; start += l.core {
				core := span{Start: start, End: min(start+l.core, c.Length())}
				if !yield(tile{c, core, widened(core, l.margin, c.Length())}) {
					return
				}
			}
		}
	}
}

// widened adds a margin on each side of a span, as far as it stays between zero and size.
func widened(s span, margin, size int) span {
	return span{Start: max(s.Start-margin, 0), End: min(s.End+margin, size)}
}
