// Package search answers the questions that need the whole input in memory: the
// longest duplicate, maximal repeats, repeated regions and tandem repeats. All but the
// last rest on one step, the probe, which groups the equal windows of one length among
// sampled positions. docs/search.md explains the method and why it is exact.
package search

import (
	"sort"

	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/memory"
)

// A span is the positions from start up to end.
type span struct{ start, end int }

func (s span) length() int { return s.end - s.start }

type record struct{ start, file int }

// A Text is all records joined, as symbols of one width. With both strands its
// reverse complement follows, so the search itself never thinks about strands.
// Positions and lengths count symbols.
type Text struct {
	symbols
	env     *engine.Env
	unit    stream.Unit
	store   memory.Array[byte] // behind the symbols
	size    int                // symbols on all strands
	forward int                // symbols on the forward strand
	// segments are the stretches, in order, that no barrier or record end interrupts.
	segments memory.Array[span]
	// segmentMarks holds, for every 1<<markShift positions, the first segment that ends after them.
	segmentMarks memory.Array[int]
	markShift    uint
	records      memory.Array[record]
	lexicon      *lexicon     // nil if symbols are the input's bytes
	index        fingerprints // built by the first probe that needs it
	// hashedWhole is the bytes that probes have hashed to put that off.
	hashedWhole int
	claimed     int // for the index
}

// Symbols returns the length of all records together.
func (t *Text) Symbols() int { return t.forward }

// Afford fails unless that many bytes are left of the memory limit.
func (t *Text) Afford(bytes int) error {
	if bytes > t.env.Budget.Available() {
		return t.env.Budget.Refuse(bytes)
	}
	return nil
}

// Free releases the text's memory.
func (t *Text) Free() {
	t.store.Free()
	t.segmentMarks.Free()
	t.segments.Free()
	t.records.Free()
	if t.lexicon != nil {
		t.lexicon.free()
	}
	t.env.Budget.Release(t.claimed)
	t.data, t.index, t.size, t.forward, t.claimed = nil, nil, 0, 0, 0
}

func (t *Text) bothStrands() bool { return t.size > t.forward }

// segmentAfter returns the index of the first segment that ends after position.
func (t *Text) segmentAfter(position int) int {
	segments, marks := t.segments.Items, t.segmentMarks.Items[position>>(t.markShift&63):]
	low, high := marks[0], marks[1]
	for low < high {
		if middle := (low + high) / 2; segments[middle].end <= position {
			low = middle + 1
		} else {
			high = middle
		}
	}
	return low
}

func (t *Text) segmentAt(position int) span { return t.segments.Items[t.segmentAfter(position)] }

func (t *Text) longestSegment() (longest int) {
	for _, segment := range t.segments.Items {
		longest = max(longest, segment.end-segment.start)
	}
	return longest
}

func (t *Text) recordAt(position int) int {
	records := t.records.Items
	return sort.Search(len(records), func(i int) bool { return records[i].start > position }) - 1
}

// commonLength returns how many symbols all positions share.
func (t *Text) commonLength(positions []int) (known int) {
	first := positions[0]
	limit := t.segmentAt(first).end - first
	// Doubling steps keep one long pair from being compared far past where a third differs.
	for step := 16; known < limit; step *= 2 {
		goal := min(known+step, limit)
		reach := goal
		for _, other := range positions[1:] {
			reach = min(reach, t.segmentAt(other).end-other)
			reach = known + t.ahead(first+known, other+known, reach-known)
		}
		known = reach
		if reach < goal {
			break
		}
	}
	return known
}
