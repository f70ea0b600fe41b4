package homology

import (
	"slices"

	"github.com/reprise/reprise/dup/internal/align"
	"github.com/reprise/reprise/dup/internal/fulltext"
)

const (
	// anchorOffset is a base near the middle of a seed that must match. Extensions start there.
	anchorOffset = 7
	// Rivals are counted for cells of so many bases.
	rivalCell = 16
	// failuresPerRival is how many extensions that score too little count as one rival. Without
	// this, every query that has a run of A would be tried at every such run of the text.
	failuresPerRival = 8
	// basesPerCandidate bounds the memory of the candidates by the size of a tile.
	basesPerCandidate = 8
)

// A Searcher belongs to one goroutine.
type Searcher struct {
	*Library
	// Wanted, if set, says which queries are extended. It does not change their hits unless they have rivals.
	Wanted func(query int) bool

	seeder seeder
	band   band
	matrix matrix
	// tried has a bit for each base of the text that an extension of a strand has covered.
	tried map[triedWord]uint64
	// effort is how much has been aligned over each cell of the text, in failures.
	effort      []uint16
	left, whole align.Cigar
	raw         []Hit
}

type triedWord struct{ strand, word int32 }

// NewSearcher returns one for the library.
func (l *Library) NewSearcher() *Searcher {
	s := &Searcher{Library: l, tried: map[triedWord]uint64{}}
	s.seeder.index, s.seeder.screen = &l.index, l.options.screen()
	s.seeder.mostCandidates = l.env.TileBases / basesPerCandidate
	s.seeder.cachedPlaces, s.matrix.mostCells = l.env.CachedSeeds, l.env.RepairCells
	return s
}

// Search returns the hits in a text of A, C, G, T and N, by place. Those of one query do not overlap.
func (s *Searcher) Search(text []byte) []Hit { return s.search(text, skipped{}) }

func (s *Searcher) search(text []byte, skip skipped) []Hit {
	var hits []Hit
	for segment := range segments(text) {
		first := len(hits)
		hits = s.appendHits(hits, text[segment.Start:segment.End], skipped{skip.bitmap, skip.start + segment.Start})
		for i := first; i < len(hits); i++ {
			hits[i].move(segment.Start)
		}
	}
	slices.SortFunc(hits, byPlace)
	return hits
}

// appendHits searches a text without assembly gaps.
func (s *Searcher) appendHits(hits []Hit, text []byte, skip skipped) []Hit {
	clear(s.tried)
	s.effort = append(s.effort[:0], make([]uint16, len(text)/rivalCell+1)...)
	s.raw = s.raw[:0]
	for candidates := range s.seeder.candidates(text, skip) {
		s.extendAll(candidates, text)
	}
	raw := s.raw
	slices.SortStableFunc(raw, func(a, b Hit) int { return a.Query - b.Query })
	for len(raw) > 0 {
		count := 1
		for count < len(raw) && raw[count].Query == raw[0].Query {
			count++
		}
		if s.options.MinIdentity > 0 {
			hits = s.appendCopies(hits, Disjoint(raw[:count], s.options.MinScore), text)
		} else {
			hits = appendDisjoint(hits, raw[:count], s.options.MinScore)
		}
		raw = raw[count:]
	}
	return hits
}

// extendAll adds to the raw hits.
func (s *Searcher) extendAll(candidates []candidate, text []byte) {
	for _, c := range candidates {
		if s.Wanted != nil && !s.Wanted(s.strands[c.strand].query) {
			continue
		}
		for _, seed := range [...]int32{c.first, c.last} {
			anchor := int(seed) + anchorOffset
			if s.isSettled(c.strand, anchor) {
				continue
			}
			hit := s.extend(&s.strands[c.strand], anchor-int(c.diagonal), text, anchor)
			covered := fulltext.Span{Start: anchor, End: anchor + 1}
			if hit.Columns > 0 {
				covered = fulltext.Span{Start: min(anchor, hit.B.Start), End: max(anchor+1, hit.B.End)}
			}
			if s.options.DeductBias && hit.Score >= s.options.MinScore {
				hit.Score -= bias(text[hit.B.Start:hit.B.End])
			}
			if hit.Columns == 0 || hit.Score < s.options.MinScore {
				s.markTried(c.strand, covered, 1)
				continue
			}
			s.markTried(c.strand, covered, failuresPerRival)
			hit.Cigar = slices.Clone(hit.Cigar)
			s.raw = append(s.raw, hit)
		}
	}
}

// isSettled reports whether a seed of a strand at an offset of the text is no longer worth extending.
func (s *Searcher) isSettled(strand int32, offset int) bool {
	if rivals := s.options.Rivals; rivals > 0 && int(s.effort[offset/rivalCell]) >= rivals*failuresPerRival {
		return true
	}
	return s.tried[triedWord{strand, int32(offset / 64)}]>>(offset%64)&1 != 0
}

func (s *Searcher) markTried(strand int32, text fulltext.Span, effort uint16) {
	for word := text.Start / 64; word*64 < text.End; word++ {
		from, to := max(text.Start-word*64, 0), min(text.End-word*64, 64)
		s.tried[triedWord{strand, int32(word)}] |= (1<<(to-from) - 1) << from
	}
	for i := text.Start / rivalCell; i*rivalCell < text.End; i++ {
		s.effort[i] += effort
	}
}

// extend aligns both ways from an offset of a strand and one of the text. The Cigar lasts until the next call.
func (s *Searcher) extend(query *strand, queryOffset int, text []byte, textOffset int) Hit {
	segment, length := query.segmentAt(queryOffset), len(query.backward)
	before := query.backward[length-queryOffset : length-segment.Start]
	after := query.backward[length-segment.End : length-queryOffset]

	var leftScore, rightScore int
	s.left, leftScore = s.band.extend(s.left[:0], leftwards(before, text[:textOffset]))
	s.whole = s.whole[:0]
	var found align.Alignment
	found.A.Start, found.B.Start = queryOffset, textOffset
	for _, run := range slices.Backward(s.left) {
		inQuery, inText := run.Bases()
		found.A.Start, found.B.Start = found.A.Start-inQuery, found.B.Start-inText
		s.whole = append(s.whole, run)
	}
	s.whole, rightScore = s.band.extend(s.whole, rightwards(after, text[textOffset:]))
	found.Cigar = s.whole
	return Hit{betweenMatches(found), query.query, query.reverse, leftScore + rightScore}
}
