package homology

import (
	"encoding/binary"
	"iter"
	"math"
	"math/bits"
	"slices"

	"github.com/reprise/reprise/internal/kernel"
)

// A screen limits the distance between the surroundings of a seed in the text and in a query; see [distance].
// Chance gives about 33 a side, and a copy at 65% identity at most 16. One good side is enough,
// since a gap or the copy's end may spoil the other.
type screen struct{ oneSide, bothSides int }

func (o Options) screen() screen {
	// A shorter alignment may fill neither side.
	const screenedLength = 2 * wordBases
	const closeIdentity = 0.8
	switch {
	case o.MinIdentity > 0 && o.MinLength < screenedLength:
		return screen{math.MaxInt, math.MaxInt}
	case o.MinIdentity >= closeIdentity:
		return screen{16, 42} // about one seed in 5,000 passes by chance
	default:
		return screen{20, 49} // and here one in 150
	}
}

const (
	// lookupBatch is how many seeds are looked up together, so that their cache misses overlap.
	lookupBatch  = 1024
	prefetchLead = 12

	// runBreak is the distance from which two seeds on a diagonal are extended apart.
	runBreak = 64
	// diagonalSlots is how many diagonals may gather seeds at once.
	diagonalSlots = 1 << 12
)

// A candidate is a run of seeds on one diagonal.
type candidate struct {
	strand      int32
	diagonal    int32 // a seed's offset in the text, less that in the strand
	first, last int32 // offsets of seeds in the text
	seeds       int32
}

// A lookup is a seed of the text that passed the filter.
type lookup struct {
	surroundings
	offset   int32
	from, to uint32 // its bucket
}

// A seeder finds the candidates in a text.
type seeder struct {
	index  *index
	screen screen
	// mostCandidates is about how many are ranked together. A satellite has several for each base.
	mostCandidates int
	cachedPlaces   int
	packed         packedBases
	lookups        [lookupBatch]lookup
	latest         [diagonalSlots]int32 // the candidate that last had each hash of a diagonal
	found          []candidate
	sorted         []candidate
}

// candidates yields those of one stretch of the text after another. In
// each, those with more seeds come first, and otherwise the earlier.
func (s *seeder) candidates(text []byte, skip skipped) iter.Seq[[]candidate] {
	return func(yield func([]candidate) bool) {
		s.packed.set(text)
		s.found = s.found[:0]
		seeds := len(text) - seedLength + 1
		for from := 0; from < seeds; from += lookupBatch {
			to := min(from+lookupBatch, seeds)
			s.compare(s.filter(from, to, skip))
			if len(s.found) > s.mostCandidates || len(s.found) > 0 && to == seeds {
				if !yield(s.ranked()) {
					return
				}
				s.found = s.found[:0]
			}
		}
	}
}

// filter returns the seeds in a range that the library may have.
func (s *seeder) filter(from, to int, skip skipped) []lookup {
	lookups := s.lookups[:0]
	for first := from; first < to; first += 64 {
		marks := s.index.mark(s.packed[(wordBases+first)/4:]) & (1<<min(to-first, 64) - 1)
		for ; marks != 0; marks &= marks - 1 {
			offset := first + bits.TrailingZeros64(marks)
			if skip.bitmap == nil || !skip.bitmap.Has(skip.start+offset) {
				lookups = append(lookups, lookup{surroundings: s.packed.around(offset), offset: int32(offset)})
			}
		}
	}
	return lookups
}

// mark returns a bit for each of the first 64 seeds of packed bases, set if it is in the filter.
// The loads have a short loop of their own, so that many cache misses overlap.
func (x *index) mark(packed []byte) (marks uint64) {
	var seeds [64]uint32
	for at := range len(seeds) / 4 {
		word := binary.BigEndian.Uint64(packed[at:]) >> (64 - 2*seedLength - 6)
		*(*[4]uint32)(seeds[4*at:]) = [4]uint32{seedOf(word >> 6), seedOf(word >> 4), seedOf(word >> 2), seedOf(word)}
	}
	filter, mask := x.filter.Items, x.filterMask
	for _, seed := range &seeds {
		marks = marks>>1 | filter[seed&mask/64]>>(seed%64)<<63
	}
	return marks
}

// compare adds the places that pass the screen to the candidates.
func (s *seeder) compare(lookups []lookup) {
	starts, places := s.index.starts.Items, s.index.places.Items
	for i := range lookups {
		bucket := lookups[i].seed() & s.index.bucketMask
		lookups[i].from, lookups[i].to = starts[bucket], starts[bucket+1]
	}
	for i := range lookups {
		if len(places) > s.cachedPlaces && i+prefetchLead < len(lookups) {
			ahead := &lookups[i+prefetchLead]
			kernel.Prefetch(places[ahead.from:ahead.to])
		}
		here := &lookups[i]
		for _, p := range places[here.from:here.to] {
			left, right := distance(here.left, p.left), distance(here.right, p.right)
			alike := min(left, right) <= s.screen.oneSide || left+right <= s.screen.bothSides
			if alike && here.seed() == p.seed() {
				s.add(p.strand, here.offset-p.offset, here.offset)
			}
		}
	}
}

// distance counts each transition between two words once and each transversion, which changes the low bit, twice.
func distance(a, b uint64) int {
	const lowBits = 0x5555555555555555
	differ := a ^ b
	return bits.OnesCount64(differ | differ&lowBits<<1)
}

func (s *seeder) add(strand, diagonal, offset int32) {
	latest := &s.latest[uint32(diagonal+strand*0x2545f491)%diagonalSlots]
	if int(*latest) < len(s.found) {
		c := &s.found[*latest]
		if c.strand == strand && c.diagonal == diagonal && offset-c.last < runBreak {
			c.last = offset
			c.seeds++
			return
		}
	}
	*latest = int32(len(s.found))
	s.found = append(s.found, candidate{strand, diagonal, offset, offset, 1})
}

// ranked sorts the candidates by counting.
func (s *seeder) ranked() []candidate {
	if len(s.found) < 2 {
		return s.found
	}
	// Ranks are exact up to 128 seeds, and coarser from there.
	const exact, coarseness, ranks = 128, 32, 256
	rank := func(c candidate) int32 { return ranks - 1 - min(c.seeds, exact+c.seeds/coarseness, ranks-1) }
	var next [ranks + 1]int32
	for _, c := range s.found {
		next[rank(c)+1]++
	}
	for i := range ranks {
		next[i+1] += next[i]
	}
	s.sorted = slices.Grow(s.sorted[:0], len(s.found))[:len(s.found)]
	for _, c := range s.found {
		s.sorted[next[rank(c)]] = c
		next[rank(c)]++
	}
	return s.sorted
}
