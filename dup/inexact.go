package dup

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"

	"github.com/reprise/reprise/dup/internal/align"
	"github.com/reprise/reprise/dup/internal/fulltext"
	"github.com/reprise/reprise/dup/internal/inexact"
	"github.com/reprise/reprise/dup/internal/search"
	"github.com/reprise/reprise/internal/engine"
)

// MinIdentity is the least identity that a [Likeness] takes. Below it, unrelated DNA aligns too well.
const MinIdentity = 0.75

// A Likeness says when two stretches of DNA are copies of each other: both have at least MinLength bases, and they
// have an alignment in which at least the share Identity of the columns match. Such an alignment begins and ends
// with a match, and never aligns a base with itself. It goes on over an insertion, and over a run of fewer than 10
// barriers, which count as mismatches, as long as the whole keeps the Identity. A longer run of barriers ends it.
//
// Every result rests on an alignment, but the search is a heuristic. It misses few copies that are well above the
// Identity, and more of those that barely reach it; docs/search.md has the measured rates.
type Likeness struct {
	// Identity is from [MinIdentity] to 1. The default is 0.9.
	Identity float64
	// MinLength defaults to 250, or to 20 for arrays.
	MinLength int
}

func (c *Corpus) criteria(l Likeness, length int) (inexact.Criteria, error) {
	criteria := inexact.Criteria{Identity: cmp.Or(l.Identity, defaultIdentity), Length: cmp.Or(l.MinLength, length)}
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

const defaultIdentity, defaultCopyLength, defaultPartners = 0.9, 250, 50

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

// InexactRegions yields, in input order and without their Text, the merged intervals that copies cover. It finds
// every exact repeat of MinLength bases. An alignment does not cover an insertion of 50 bases or more that it goes
// on over. [Corpus.SelectRegions] has more options.
func (c *Corpus) InexactRegions(ctx context.Context, likeness Likeness) iter.Seq2[Region, error] {
	filter, identity := RepeatFilter{MinLength: likeness.MinLength}, cmp.Or(likeness.Identity, defaultIdentity)
	return c.SelectRegions(ctx, RegionOptions{RepeatFilter: filter, Identity: identity})
}

// Bases returns the bases of an occurrence, as they read on its strand. A barrier reads as N. It returns nil if the
// Corpus is not DNA, or has no such place.
func (c *Corpus) Bases(at Occurrence) []byte {
	length := c.RecordLength(at.Record)
	if c.unit != DNA || at.Start < 0 || at.Start > at.End || at.End > length || length == 0 {
		return nil
	}
	start := c.text.RecordStart(int(at.Record)) + int(at.Start)
	bases := c.text.Spelling(start, int(at.End-at.Start))
	align.MarkBarriers(c.text.Text, bases, start, 'N')
	if at.Reverse {
		return align.OtherStrand(bases)
	}
	return bases
}

// RecordLength returns the number of symbols in a record. It returns zero if there is no such record, or if the
// Corpus is not in memory.
func (c *Corpus) RecordLength(record int64) int64 {
	if c.checkInMemory() != nil || record < 0 || record >= int64(len(c.text.Records.Items)) {
		return 0
	}
	return int64(c.text.RecordEnd(int(record)) - c.text.RecordStart(int(record)))
}

// A Pair is two copies and their alignment, which has Matches matching columns out of Columns. A is never Reverse.
// A is the copy that starts first, or with [PairOptions.Against] the copy outside the reference.
type Pair struct {
	A, B             Occurrence
	Matches, Columns int
	cigar            align.Cigar
}

// Identity returns the share of the columns that match.
func (p Pair) Identity() float64 { return float64(p.Matches) / float64(max(p.Columns, 1)) }

// CIGAR returns the alignment as a CIGAR string that runs along A: = is a match, X a mismatch, I a base that only A
// has, and D one that only B has. With alongB, it runs along the forward strand of B instead, as PAF requires.
func (p Pair) CIGAR(alongB bool) string { return spellCigar(p.cigar, alongB && p.B.Reverse) }

// Pieces yields, in order, the parts of the pair that lie between its gaps of 50 bases or more. Such a gap lowers
// the identity of the whole pair, while the identity of a piece says how alike the aligned bases are.
func (p Pair) Pieces() iter.Seq[Pair] {
	return func(yield func(Pair) bool) {
		whole := align.Alignment{Matches: p.Matches, Columns: p.Columns, Cigar: p.cigar}
		whole.A.End, whole.B.End = int(p.A.End-p.A.Start), int(p.B.End-p.B.Start)
		for _, piece := range whole.Pieces() {
			if !yield(Pair{partOf(p.A, piece.A), partOf(p.B, piece.B), piece.Matches, piece.Columns, piece.Cigar}) {
				return
			}
		}
	}
}

// partOf returns a part of an occurrence, whose bounds count along the occurrence's strand.
func partOf(at Occurrence, part fulltext.Span) Occurrence {
	if at.Reverse {
		at.Start, at.End = at.End-int64(part.End), at.End-int64(part.Start)
	} else {
		at.Start, at.End = at.Start+int64(part.Start), at.Start+int64(part.End)
	}
	return at
}

// PairOptions choose pairs.
type PairOptions struct {
	Likeness
	// MaxPartners limits the number of pairs that one stretch is in. The default is 50.
	MaxPartners int
	// Limited, if set, is called before the first pair if MaxPartners left any pair out.
	Limited func()
	// Against, if not zero, takes that many files at the start of the source for a reference. Only pairs with one
	// copy in the reference and one in the other files are then found.
	Against int
}

// Pairs yields pairs of copies, each once, in input order. A tandem array of many copies is one pair: the array,
// and the same array shifted by one period.
func (c *Corpus) Pairs(ctx context.Context, options PairOptions) iter.Seq2[Pair, error] {
	return engine.Results(func(emit func(Pair) error) error {
		criteria, err := c.criteria(options.Likeness, defaultCopyLength)
		if err != nil || options.MaxPartners < 0 || options.Against < 0 {
			return cmp.Or(err, errNegative)
		}
		if c.hasEmptySide(options.Against) {
			return nil
		}
		criteria.Against = c.text.FileStart(options.Against)
		pairs, limited, err := inexact.Pairs(ctx, c.text, criteria, cmp.Or(options.MaxPartners, defaultPartners))
		if limited && options.Limited != nil {
			options.Limited()
		}
		for i := 0; i < len(pairs) && err == nil; i++ {
			err = emit(c.pair(&pairs[i]))
		}
		return err
	})
}

func (c *Corpus) pair(p *inexact.Pair) Pair {
	return Pair{c.place(p.A), c.place(p.B), p.Matches, p.Columns, p.Cigar}
}

// LongestPair returns the pair whose shorter copy is longest, the first of several such pairs, or the zero Pair if
// it finds none. It searches as [Corpus.Pairs] does, but in a million bases or more it looks only for pairs that
// are at least half as long as the longest exact repeat.
func (c *Corpus) LongestPair(ctx context.Context, likeness Likeness) (Pair, error) {
	criteria, err := c.criteria(likeness, defaultCopyLength)
	if err != nil {
		return Pair{}, err
	}
	if c.text.Forward >= c.text.Env.ScreenBases { // no shorter pair can win, and long ones need few extensions
		exact, err := c.text.Longest(ctx, search.Rule{MinCount: 2})
		if err != nil {
			return Pair{}, err
		}
		criteria.Length = max(criteria.Length, exact.Length/2)
	}
	longest, err := inexact.Longest(ctx, c.text, criteria, defaultPartners)
	if err != nil || longest.Columns == 0 {
		return Pair{}, err
	}
	return c.pair(&longest), nil
}
