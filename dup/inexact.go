package dup

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/reprise/reprise/dup/internal/align"
	"github.com/reprise/reprise/dup/internal/fulltext"
	"github.com/reprise/reprise/dup/internal/inexact"
	"github.com/reprise/reprise/dup/internal/search"
	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/internal/engine"
)

// MinIdentity is the least identity that can be asked for. Below it, unrelated DNA aligns too well.
const MinIdentity = 0.75

// A Likeness says which stretches of DNA are copies: those of at least MinLength bases that have an
// alignment in which the share Identity of the columns match. Such an alignment begins and ends with
// a match, never aligns a base with itself, and crosses no barrier.
//
// All that is reported rests on an alignment. Finding them is a heuristic, which misses few copies
// well above the Identity, and more of those at it; docs/search.md has the measured rates.
type Likeness struct {
	// Identity is from [MinIdentity] to 1. The default is 0.9.
	Identity float64
	// MinLength defaults to 250, or to 20 for arrays.
	MinLength int
}

func (c *Corpus) criteria(l Likeness, length int) (inexact.Criteria, error) {
	criteria := inexact.Criteria{Identity: cmp.Or(l.Identity, 0.9), Length: cmp.Or(l.MinLength, length)}
	switch {
	case c.unit != DNA:
		return criteria, errors.New("dup: only DNA has inexact repeats")
	case !(criteria.Identity >= MinIdentity && criteria.Identity <= 1):
		return criteria, fmt.Errorf("dup: an identity of %g is not from %g to 1", l.Identity, MinIdentity)
	case l.MinLength < 0:
		return criteria, errNegative
	default:
		return criteria, c.checkInMemory()
	}
}

const defaultCopyLength = 250

// place returns where a stretch of either strand is.
func (c *Corpus) place(s fulltext.Span) Occurrence {
	reverse := s.Start >= c.text.Forward
	if reverse {
		s = c.text.Mirrored(s)
	}
	at := c.text.Place(s.Start, s.End)
	at.Reverse = reverse
	return at
}

// InexactRegions yields, in input order, the merged intervals under any copy. It finds every exact repeat of MinLength.
func (c *Corpus) InexactRegions(ctx context.Context, likeness Likeness) iter.Seq2[Region, error] {
	return engine.Results(func(emit func(Region) error) error {
		criteria, err := c.criteria(likeness, defaultCopyLength)
		if err != nil {
			return err
		}
		return inexact.Regions(ctx, c.text, criteria, func(start, end int) error {
			return emit(Region{Occurrence: c.place(fulltext.Span{Start: start, End: end}), Length: end - start})
		})
	})
}

// Bases returns those of an occurrence in DNA, as they read on its strand, or nil if there is no such place.
// A barrier reads as some base.
func (c *Corpus) Bases(at Occurrence) []byte {
	if c.unit != DNA || at.Start < 0 || at.Start > at.End || at.End > c.RecordLength(at.Record) || c.RecordLength(at.Record) == 0 {
		return nil
	}
	bases := c.text.Spelling(c.text.RecordStart(int(at.Record))+int(at.Start), int(at.End-at.Start))
	if at.Reverse {
		stream.ReverseComplement(bases, slices.Clone(bases))
	}
	return bases
}

// RecordLength returns the symbols of a record in memory, or zero if there is no such record.
func (c *Corpus) RecordLength(record int64) int64 {
	if c.checkInMemory() != nil || record < 0 || record >= int64(len(c.text.Records.Items)) {
		return 0
	}
	end := c.text.Forward
	if int(record)+1 < len(c.text.Records.Items) {
		end = c.text.RecordStart(int(record) + 1)
	}
	return int64(end - c.text.RecordStart(int(record)))
}

// A Pair is two copies and their alignment. A starts first, and is never Reverse.
type Pair struct {
	A, B             Occurrence
	Matches, Columns int
	cigar            align.Cigar
}

// Identity returns the share of the columns that match.
func (p Pair) Identity() float64 { return float64(p.Matches) / float64(max(p.Columns, 1)) }

// CIGAR spells the columns along A, and along B as it reads on its strand: = for a match, X for a
// mismatch, I for a base of A alone, and D for one of B. With alongB, they run along B's forward
// strand instead, as PAF has them.
func (p Pair) CIGAR(alongB bool) string {
	cigar := p.cigar
	if alongB && p.B.Reverse {
		cigar = slices.Clone(cigar)
		slices.Reverse(cigar)
	}
	return string(cigar.Append(nil))
}

// PairOptions choose pairs.
type PairOptions struct {
	Likeness
	// MaxPartners is in how many pairs a stretch may be. The default is 50.
	MaxPartners int
	// Limited, if set, is called before the first pair if that left any out.
	Limited func()
}

// Pairs yields pairs of copies, each once, in input order. A tandem array of many copies is one
// pair: the array, and itself a period on.
func (c *Corpus) Pairs(ctx context.Context, options PairOptions) iter.Seq2[Pair, error] {
	return engine.Results(func(emit func(Pair) error) error {
		criteria, err := c.criteria(options.Likeness, defaultCopyLength)
		if err != nil || options.MaxPartners < 0 {
			return cmp.Or(err, errNegative)
		}
		pairs, limited, err := inexact.Pairs(ctx, c.text, criteria, cmp.Or(options.MaxPartners, 50))
		if limited && options.Limited != nil {
			options.Limited()
		}
		for i := 0; i < len(pairs) && err == nil; i++ {
			p := &pairs[i]
			err = emit(Pair{c.place(p.A), c.place(p.B), p.Matches, p.Columns, p.Cigar})
		}
		return err
	})
}

// LongestPair returns the pair with the longest shorter side that is found, the first of several, or the zero Pair.
func (c *Corpus) LongestPair(ctx context.Context, likeness Likeness) (longest Pair, err error) {
	criteria, err := c.criteria(likeness, defaultCopyLength)
	if err != nil {
		return longest, err
	}
	// No pair much shorter than the longest exact repeat can win, and long ones need few anchors.
	exact, err := c.text.Longest(ctx, search.Rule{MinCount: 2})
	if err != nil {
		return longest, err
	}
	const partners = 8
	length := func(p Pair) int64 { return min(p.A.End-p.A.Start, p.B.End-p.B.Start) }
	for pair, err := range c.Pairs(ctx, PairOptions{Likeness: Likeness{criteria.Identity, max(criteria.Length, exact.Length/2)}, MaxPartners: partners}) {
		if err != nil {
			return Pair{}, err
		}
		if length(pair) > length(longest) {
			longest = pair
		}
	}
	return longest, nil
}
