// Package search answers the questions that need the whole input in memory: the
// longest duplicate, maximal repeats and repeated regions. All rest on one step,
// the probe, which groups the equal windows of one length among a set of candidate
// positions. docs/search.md explains the method and why it is exact.
package search

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"sort"

	"github.com/reprise/reprise/dup/internal/engine"
	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/hashing"
	"github.com/reprise/reprise/internal/memory"
)

// A span is the positions from start up to end.
type span struct{ start, end int }

type record struct{ start, file int }

// A Text is all records joined, as symbols of one width. With both strands its
// reverse complement follows, so the search itself never thinks about strands.
// Positions and lengths count symbols.
type Text struct {
	env     *engine.Env
	unit    stream.Unit
	data    memory.Array[byte]
	shift   uint // a symbol is 1<<shift bytes wide
	size    int  // symbols on all strands
	forward int  // symbols on the forward strand
	// segments are the stretches, in order, that no barrier or record end interrupts.
	segments memory.Array[span]
	records  memory.Array[record]
	lexicon  *lexicon       // nil if symbols are the input's bytes
	index    *hashing.Index // built by the first probe that needs it
	// hashedWhole is the bytes that probes have hashed to put that off.
	hashedWhole int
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
	t.data.Free()
	t.segments.Free()
	t.records.Free()
	if t.lexicon != nil {
		t.lexicon.free()
	}
	t.index, t.size, t.forward = nil, 0, 0
}

func (t *Text) bothStrands() bool { return t.size > t.forward }

func (t *Text) window(start, length int) []byte {
	return t.data.Items[start<<t.shift : (start+length)<<t.shift]
}

func (t *Text) symbol(position int) uint32 {
	switch data := t.data.Items[position<<t.shift:]; t.shift {
	case 0:
		return uint32(data[0])
	case 1:
		return uint32(binary.LittleEndian.Uint16(data))
	default:
		return binary.LittleEndian.Uint32(data)
	}
}

// segmentAfter returns the index of the first segment that ends after position.
func (t *Text) segmentAfter(position int) int {
	segments := t.segments.Items
	low, high := 0, len(segments)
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

// commonLength returns how many symbols all positions share, given that they share known.
func (t *Text) commonLength(positions []int, known int) int {
	first := positions[0]
	limit := t.segmentAt(first).end - first
	// Doubling steps keep one long pair from being compared far past where a third differs.
	for step := 16; known < limit; step *= 2 {
		goal := min(known+step, limit)
		reach := goal
		for _, other := range positions[1:] {
			reach = min(reach, t.segmentAt(other).end-other)
			reach = known + commonPrefix(t.window(first+known, reach-known), t.window(other+known, reach-known))>>t.shift
			if reach == known {
				break
			}
		}
		if known = reach; reach < goal {
			break
		}
	}
	return known
}

// commonPrefix returns how many leading bytes two slices of one length share.
func commonPrefix(a, b []byte) int {
	const leap = 512
	i := 0
	for i+leap <= len(a) && bytes.Equal(a[i:i+leap], b[i:i+leap]) {
		i += leap
	}
	for ; i+8 <= len(a); i += 8 {
		if differ := binary.LittleEndian.Uint64(a[i:]) ^ binary.LittleEndian.Uint64(b[i:]); differ != 0 {
			return i + bits.TrailingZeros64(differ)/8
		}
	}
	for i < len(a) && a[i] == b[i] {
		i++
	}
	return i
}
