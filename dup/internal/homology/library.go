// Package homology finds local alignments of many DNA queries in a text, down to about 65% identity.
//
// A Library indexes every place of every query by a spaced seed. A search looks up each place of the
// text, and screens what it finds by comparing the packed bases around the seed. Seeds that pass are
// gathered by diagonal, and extended in a band with gaps, those with the most seeds first.
//
// The search is a heuristic: it misses an alignment that holds no seed. What it reports is always true.
//
// Cost: a look-up for each base of the text, and an extension for each alignment. A seed is not extended
// where its query is already aligned, so a satellite costs no more than any other text of its length.
package homology

import (
	"bytes"
	"errors"
	"iter"
	"math"
	"slices"

	"github.com/reprise/reprise/dup/internal/align"
	"github.com/reprise/reprise/dup/internal/fulltext"
	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/kernel"
)

// Options say which alignments are wanted.
type Options struct {
	BothStrands bool
	// MinScore is the least score; see [scores].
	MinScore int
	// DeductBias lowers a score by what the composition of its bases explains.
	DeductBias bool
	// Rivals, unless zero, is how many alignments may cover a place before its other seeds are passed over.
	// A seed that very many queries share is then kept only for the earliest. This makes a redundant library cheap.
	Rivals int
	// MinIdentity, unless zero, joins alignments over long insertions, and cuts them to the parts
	// that have this identity and MinLength.
	MinIdentity float64
	MinLength   int
}

// stride returns the distance between the places of a query that are indexed.
// Long, close copies hold so many seeds that a part of them is enough.
func (o Options) stride() int {
	const wantedSeeds, longestStride = 16, 16
	expectedSeeds := float64(o.MinLength-seedLength+1) * math.Pow(o.MinIdentity, seedWeight)
	return min(max(int(expectedSeeds/wantedSeeds), 1), longestStride)
}

// A Library is indexed queries. Many goroutines may search it at once.
type Library struct {
	options Options
	env     *engine.Env
	strands []strand
	lengths []int // of the queries
	index   index
	claimed int
}

// A strand is a query, or its reverse complement.
type strand struct {
	query   int
	reverse bool
	// backward is its letters from last to first, as the band reads them, with queryCode for ambiguity codes.
	backward []byte
	segments []fulltext.Span
}

func (s *strand) base(offset int) byte { return s.backward[len(s.backward)-1-offset] }

// segmentAt returns the stretch between assembly gaps that holds an offset.
func (s *strand) segmentAt(offset int) fulltext.Span {
	i, _ := slices.BinarySearchFunc(s.segments, offset, func(segment fulltext.Span, offset int) int {
		return segment.End - 1 - offset
	})
	return s.segments[i]
}

var errTooLarge = errors.New("the queries have more than 1,000 million bases together")

// NewLibrary indexes queries, whose letters may have either case. Ambiguity codes match nothing.
func NewLibrary(env *engine.Env, queries [][]byte, options Options) (*Library, error) {
	l := &Library{options: options, env: env}
	strands, bases := 1, 0
	if options.BothStrands {
		strands = 2
	}
	for _, query := range queries {
		l.lengths = append(l.lengths, len(query))
		bases += len(query)
	}
	if bases > math.MaxInt32/2 {
		return nil, errTooLarge
	}
	if err := env.Budget.Reserve(strands * bases); err != nil {
		return nil, err
	}
	l.claimed = strands * bases
	for i, query := range queries {
		letters := slices.Clone(query)
		kernel.FoldBases(letters)
		if options.BothStrands {
			l.addStrand(i, false, slices.Clone(letters))
			reverseComplement(letters)
		}
		l.addStrand(i, options.BothStrands, letters)
	}
	if err := l.index.build(env.Budget, l.strands, options.stride(), options.Rivals > 0); err != nil {
		l.Free()
		return nil, err
	}
	return l, nil
}

// addStrand takes over the letters.
func (l *Library) addStrand(query int, reverse bool, letters []byte) {
	s := strand{query: query, reverse: reverse, backward: letters, segments: slices.Collect(segments(letters))}
	slices.Reverse(letters)
	for i, letter := range letters {
		if letter == textCode {
			letters[i] = queryCode
		}
	}
	l.strands = append(l.strands, s)
}

// strandOf returns the strand that a hit aligns.
func (l *Library) strandOf(h *Hit) *strand {
	switch {
	case h.Reverse:
		return &l.strands[2*h.Query+1]
	case l.options.BothStrands:
		return &l.strands[2*h.Query]
	default:
		return &l.strands[h.Query]
	}
}

// Free releases the library's memory.
func (l *Library) Free() {
	l.index.free()
	l.env.Budget.Release(l.claimed)
	l.claimed = 0
}

// QuerySpan returns the aligned part of a hit's query, counted on the query as it was given.
func (l *Library) QuerySpan(h *Hit) fulltext.Span {
	if length := l.lengths[h.Query]; h.Reverse {
		return fulltext.Span{Start: length - h.A.End, End: length - h.A.Start}
	}
	return h.A
}

func reverseComplement(letters []byte) {
	complement := [256]byte{'A': 'T', 'C': 'G', 'G': 'C', 'T': 'A', textCode: textCode}
	slices.Reverse(letters)
	for i, letter := range letters {
		letters[i] = complement[letter]
	}
}

var assemblyGap = bytes.Repeat([]byte{textCode}, align.AssemblyGap)

// segments yields the stretches between assembly gaps.
func segments(letters []byte) iter.Seq[fulltext.Span] {
	return func(yield func(fulltext.Span) bool) {
		for start := 0; start < len(letters); {
			length := bytes.Index(letters[start:], assemblyGap)
			if length < 0 {
				length = len(letters) - start
			}
			if length > 0 && !yield(fulltext.Span{Start: start, End: start + length}) {
				return
			}
			for start += length; start < len(letters) && letters[start] == textCode; {
				start++
			}
		}
	}
}
