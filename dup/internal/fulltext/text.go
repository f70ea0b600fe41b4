// Package fulltext holds a whole input in memory, packed, for the searches that compare any place with any other.
package fulltext

import (
	"sort"

	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/memory"
)

// A Span is the positions from start up to end.
type Span struct{ Start, End int }

// Length returns how many there are.
func (s Span) Length() int { return s.End - s.Start }

type record struct{ Start, File int }

// A Text is all records joined, as symbols of one width. With both strands its
// reverse complement follows, so the search itself never thinks about strands.
// Positions and lengths count symbols.
type Text struct {
	Packed
	Env     *engine.Env
	Unit    stream.Unit
	store   memory.Array[byte] // behind the symbols
	Size    int                // symbols on all strands
	Forward int                // symbols on the forward strand
	// Segments are the stretches, in order, that no barrier or record end interrupts.
	Segments memory.Array[Span]
	// segmentMarks holds, for every 1<<markShift positions, the first segment that ends after them.
	segmentMarks memory.Array[int]
	markShift    uint
	Records      memory.Array[record]
	Lexicon      *lexicon // nil if symbols are the input's bytes
	claimed      int      // for the index of fingerprints that a search may build
}

// Symbols returns the length of all records together.
func (t *Text) Symbols() int { return t.Forward }

// Afford fails unless that many bytes are left of the memory limit.
func (t *Text) Afford(bytes int) error {
	if bytes > t.Env.Budget.Available() {
		return t.Env.Budget.Refuse(bytes)
	}
	return nil
}

// Free releases the text's memory.
func (t *Text) Free() {
	t.store.Free()
	t.segmentMarks.Free()
	t.Segments.Free()
	t.Records.Free()
	if t.Lexicon != nil {
		t.Lexicon.free()
	}
	t.Env.Budget.Release(t.claimed)
	t.Data, t.Size, t.Forward, t.claimed = nil, 0, 0, 0
}

// BothStrands reports whether the reverse complement follows.
func (t *Text) BothStrands() bool { return t.Size > t.Forward }

// SegmentAfter returns the index of the first segment that ends after position.
func (t *Text) SegmentAfter(position int) int {
	segments, marks := t.Segments.Items, t.segmentMarks.Items[position>>(t.markShift&63):]
	low, high := marks[0], marks[1]
	for low < high {
		if middle := (low + high) / 2; segments[middle].End <= position {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return low
}

// SegmentAt returns the stretch without barriers that holds a position.
func (t *Text) SegmentAt(position int) Span { return t.Segments.Items[t.SegmentAfter(position)] }

// LongestSegment returns the length that no repeat can exceed.
func (t *Text) LongestSegment() (longest int) {
	for _, segment := range t.Segments.Items {
		longest = max(longest, segment.End-segment.Start)
	}
	return longest
}

// RecordAt returns the record of a position on the forward strand.
func (t *Text) RecordAt(position int) int {
	records := t.Records.Items
	return sort.Search(len(records), func(i int) bool { return records[i].Start > position }) - 1
}

// CommonLength returns how many symbols all positions share.
func (t *Text) CommonLength(positions []int) (known int) {
	first := positions[0]
	limit := t.SegmentAt(first).End - first
	// Doubling steps keep one long pair from being compared far past where a third differs.
	for step := 16; known < limit; step *= 2 {
		goal := min(known+step, limit)
		reach := goal
		for _, other := range positions[1:] {
			reach = min(reach, t.SegmentAt(other).End-other)
			reach = known + t.Ahead(first+known, other+known, reach-known)
		}
		known = reach
		if reach < goal {
			break
		}
	}
	return known
}
