package reference

import (
	"math/bits"

	"github.com/reprise/reprise/dup/internal/fulltext"
	"github.com/reprise/reprise/dup/internal/minimizer"
	"github.com/reprise/reprise/dup/internal/probing"
	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/internal/kernel"
)

// A Screener belongs to one goroutine.
type Screener struct {
	*Index
	// strands are the present bases packed, and their reverse complement once that is needed.
	strands [2][]byte
	bases   []byte
	mirror  []byte
	mers    minimizer.Batch
	// found has a bit for each of their k-mers.
	found  [tileKmers/64 + 1]uint64
	passed []seed
	inners []uint32
}

// tileKmers is how many are judged at once.
const tileKmers = minimizer.BatchKmers + minimizer.MaxPieceGrams - MaxK

// NewScreener returns one for a worker.
func (x *Index) NewScreener() *Screener { return &Screener{Index: x} }

// Count returns how many windows of some folded letters the reference has.
func (s *Screener) Count(letters []byte) (count int) {
	for from, to := range stream.Stretches(stream.DNA, letters) {
		for ; from+s.K <= to; from += tileKmers {
			s.bases = letters[from:min(from+tileKmers+s.K-1, to)]
			count += s.countTile()
		}
	}
	return count
}

func (s *Screener) countTile() (count int) {
	s.strands[0], s.mirror, s.mers.Size = minimizer.Resized(s.strands[0], len(s.bases)/4+1), s.mirror[:0], 0
	kernel.PackBases(s.strands[0], s.bases)
	s.strands[0] = s.strands[0][:cap(s.strands[0])]
	s.mers.Append(s.strands[0], 0, len(s.bases)-s.m+1, stream.GramSettings{K: s.m, BothStrands: s.bothStrands})
	// No branch and no store's address depends on the sieve, so its cache misses overlap.
	sieve, hashes, words := s.sieve.Items, s.mers.Heads[:s.mers.Size], s.mers.Tails[:s.mers.Size]
	s.inners = minimizer.Resized(s.inners, len(s.bases)-s.inner()+1)
	kernel.MerHashes(s.inners, s.strands[0], s.inner())
	for at, least := range kernel.SlidingMin(s.inners, s.m-s.inner()+1) {
		hashes[at] = s.hash(hashes[at])
		words[at] = uint64(s.sieveWord(least, hashes[at]))
	}
	for at, word := range words {
		words[at] = sieve[word]
	}
	passed := s.passed[:0]
	for at, hash := range hashes {
		if probing.SieveBits(hash)&^words[at] == 0 {
			passed = append(passed, seed{at: at, hash: hash})
		}
	}
	n := len(passed)
	if s.passed = passed; n == 0 {
		return 0
	}
	for _, p := range passed[:min(n, 8)] {
		kernel.Prefetch(s.seeds.Items[probing.Home(p.hash, len(s.seeds.Items)):][:1])
	}
	clear(s.found[:])
	for _, p := range passed {
		s.lookUp(p)
	}
	for _, word := range s.found {
		count += bits.OnesCount64(word)
	}
	return count
}

func (s *Screener) has(kmer int) bool { return s.found[kmer/64]>>(kmer%64)&1 != 0 }

// firstMissing returns the first k-mer from one on that is not found, or the end.
func (s *Screener) firstMissing(kmer, end int) int {
	for kmer < end && s.has(kmer) {
		kmer++
	}
	return kmer
}

func (s *Screener) lookUp(p seed) {
	kmers := len(s.bases) - s.K + 1
	first, end := max(p.at-(s.K-s.m), 0), min(p.at+1, kmers)
	slots, copies := s.seeds.Items, 0
	for slot := probing.Home(p.hash, len(slots)); ; slot = probing.After(slot, len(slots)) {
		if first = s.firstMissing(first, end); first == end {
			return
		}
		if slots[slot] == 0 {
			break
		}
		if hasTag(slots[slot], p.hash) {
			copies++
			s.extend(p.at, positionOf(slots[slot]))
		}
	}
	for kmer := first; kmer < end && copies >= listedCopies; kmer = s.firstMissing(kmer+1, end) {
		if s.isCrowded(s.strands[0], kmer) || s.bothStrands && s.isCrowded(s.otherStrand(), kmers-1-kmer) {
			s.found[kmer/64] |= 1 << (kmer % 64)
		}
	}
}

func (s *Screener) isCrowded(packed []byte, at int) bool {
	return *s.findCrowded(packed, at, s.kmerHash(packed, at)) != 0
}

func (s *Screener) otherStrand() []byte {
	if len(s.mirror) == 0 {
		s.mirror, s.strands[1] = minimizer.Resized(s.mirror, len(s.bases)), minimizer.Resized(s.strands[1], len(s.bases)/4+1)
		stream.ReverseComplement(s.mirror, s.bases)
		kernel.PackBases(s.strands[1], s.mirror)
	}
	return s.strands[1][:cap(s.strands[1])]
}

// extend marks the k-mers of the exact match through a seed, on either strand.
func (s *Screener) extend(at, position int) {
	size := len(s.bases)
	if start, end := s.match(s.strands[0], at, position); end-start >= s.K {
		s.mark(start, end-s.K+1)
	}
	if !s.bothStrands {
		return
	}
	if start, end := s.match(s.otherStrand(), size-at-s.m, position); end-start >= s.K {
		s.mark(size-end, size-start-s.K+1)
	}
}

// match returns the bounds in a strand of what equals the reference around a seed, or none.
func (s *Screener) match(packed []byte, at, position int) (start, end int) {
	if sameAhead(packed, at, s.Data, position, s.m) < s.m {
		return 0, 0
	}
	segment := s.SegmentAt(position)
	end = at + sameAhead(packed, at, s.Data, position, min(len(s.bases)-at, segment.End-position))
	for start = at; ; {
		step := min(start, position-segment.Start, 32)
		differ := (kernel.BasesAt(packed, start-step) ^ kernel.BasesAt(s.Data, position-step)) >> (64 - 2*step)
		if step == 0 || differ != 0 {
			return start - min(bits.TrailingZeros64(differ)/2, step), end
		}
		start, position = start-step, position-step
	}
}

func (s *Screener) mark(first, end int) {
	for word, mask := range (fulltext.Span{Start: first, End: end}).Masks() {
		s.found[word] |= mask
	}
}
