package dup

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/reprise/reprise/dup/internal/align"
	"github.com/reprise/reprise/dup/internal/homology"
	"github.com/reprise/reprise/dup/internal/match"
	"github.com/reprise/reprise/dup/internal/stream"
)

// An EditSearch finds whole patterns within some substitutions, insertions and deletions, in any unit but
// words and lines. It is exact: every stretch within Edits overlaps a match of that pattern and strand that
// has no more edits. Matches of one pattern and strand never overlap. The source must not be circular.
type EditSearch struct {
	Patterns [][]byte
	Edits    int
	// Literal is as in [Search].
	Literal bool
}

// An IdentitySearch finds local alignments of long patterns of DNA, such as genes. An ambiguity code is a
// mismatch on either side. Matches of one pattern never overlap. The source must not be circular.
//
// Every match is a true alignment, but finding them is a heuristic; docs/search.md says what it misses.
type IdentitySearch struct {
	Patterns [][]byte
	// Identity is from [MinSearchIdentity] to 1. The default is 0.9.
	Identity float64
	// MinLength is the fewest bases of both the pattern and the source, from [MinSearchLength]. A shorter
	// pattern has no match, and it is a [PatternError] if all are.
	MinLength int
}

// The least values that an [IdentitySearch] takes.
const (
	MinSearchIdentity = 0.7
	MinSearchLength   = 30
)

// DefaultSearchLength is the MinLength of an [IdentitySearch] that sets none.
const DefaultSearchLength = 100

// An AlignedMatch is a Match with the alignment that it rests on.
type AlignedMatch struct {
	Match
	// PatternStart and PatternEnd are the symbols that are aligned, half-open, in the pattern as it was given.
	PatternStart, PatternEnd int
	Matches, Columns         int
	// RecordLength is zero unless [AlignOptions] ask for it.
	RecordLength int64

	cigar align.Cigar // along the source
}

// Edits returns how many columns do not match.
func (m AlignedMatch) Edits() int { return m.Columns - m.Matches }

// Identity returns the share of the columns that match.
func (m AlignedMatch) Identity() float64 { return float64(m.Matches) / float64(max(m.Columns, 1)) }

// CIGAR spells the columns along the pattern and Text: = for a match, X for a mismatch, I for a symbol of the
// pattern alone, and D for one of Text. With alongSource, they run along the forward strand, as PAF has them.
func (m AlignedMatch) CIGAR(alongSource bool) string {
	return spellCigar(m.cigar, m.Reverse && !alongSource)
}

func spellCigar(cigar align.Cigar, backwards bool) string {
	if backwards {
		cigar = slices.Clone(cigar)
		slices.Reverse(cigar)
	}
	return string(cigar.Append(nil))
}

// AlignOptions say how aligned matches are listed. NoOverlap changes nothing.
type AlignOptions struct {
	LocateOptions
	// RecordLengths holds the matches of each record in memory until it ends, to give them its length.
	// They then have no Text.
	RecordLengths bool
}

// Count is [Count] for an EditSearch.
func (s EditSearch) Count(ctx context.Context, source Source, options CountOptions) iter.Seq2[Tally, error] {
	return countAligned(ctx, s, len(s.Patterns), source, options)
}

// Locate is [Locate] for an EditSearch. Each strand has its own matches, unless the pattern is the same on both.
func (s EditSearch) Locate(ctx context.Context, source Source, options AlignOptions) iter.Seq2[AlignedMatch, error] {
	return locateAligned(ctx, s, source, options)
}

// Count is [Count] for an IdentitySearch.
func (s IdentitySearch) Count(ctx context.Context, source Source, options CountOptions) iter.Seq2[Tally, error] {
	return countAligned(ctx, s, len(s.Patterns), source, options)
}

// Locate is [Locate] for an IdentitySearch.
func (s IdentitySearch) Locate(
	ctx context.Context, source Source, options AlignOptions,
) iter.Seq2[AlignedMatch, error] {
	return locateAligned(ctx, s, source, options)
}

func (s EditSearch) scan(ctx context.Context, scan alignedScan) error {
	switch unit := scan.source.Unit; {
	case s.Edits < 0:
		return errNegative
	case unit == Words || unit == Lines:
		return errors.New("dup: words and lines allow no edits")
	}
	options := match.EditOptions{
		BothStrands: scan.source.BothStrands, Literal: s.Literal, Edits: s.Edits, Align: scan.align,
	}
	matcher, err := match.CompileEdits(scan.env, scan.source.Unit, patternsFor(scan.source, s.Patterns), options)
	if err != nil {
		return exportPatternError(err)
	}
	var matches []AlignedMatch
	return matcher.Scan(ctx, scan.source, func(span stream.Span, batch []byte, hits []match.EditHit) error {
		matches = matches[:0]
		for _, h := range hits {
			m := AlignedMatch{Match: Match{Pattern: h.Pattern}}
			if scan.align {
				columns := (&align.Alignment{Cigar: h.Cigar}).Part(0, len(h.Cigar))
				m = newAlignedMatch(span, batch[span.From:], h.Start-span.From, h.End-span.From, columns)
				m.Pattern, m.Reverse = h.Pattern, h.Reverse
			}
			matches = append(matches, m)
		}
		return scan.visit(span, matches)
	})
}

// leastPieceScore is that of eleven equal bases. The pieces that are joined
// to a match may be short, and it is the identity and length that keep chance out.
const leastPieceScore = 99

func (s IdentitySearch) scan(ctx context.Context, scan alignedScan) error {
	const defaultIdentity = 0.9
	options := homology.Options{
		BothStrands: scan.source.BothStrands, MinScore: leastPieceScore,
		MinIdentity: cmp.Or(s.Identity, defaultIdentity), MinLength: cmp.Or(s.MinLength, DefaultSearchLength),
	}
	switch {
	case scan.source.Unit != DNA:
		return errors.New("dup: only DNA is searched by identity")
	case !(options.MinIdentity >= MinSearchIdentity && options.MinIdentity <= 1):
		return fmt.Errorf("dup: an identity of %g is not from %g to 1", s.Identity, MinSearchIdentity)
	case options.MinLength < MinSearchLength:
		return fmt.Errorf("dup: a length of %d is below %d", s.MinLength, MinSearchLength)
	}
	if err := s.checkPatterns(options.MinLength); err != nil {
		return err
	}
	library, err := homology.NewLibrary(scan.env, s.Patterns, options)
	if err != nil {
		return err
	}
	defer library.Free()
	var matches []AlignedMatch
	return library.Scan(ctx, scan.source, func(span stream.Span, letters []byte, hits []homology.Hit) error {
		matches = matches[:0]
		for _, h := range hits {
			h.A = library.QuerySpan(&h)
			m := newAlignedMatch(span, letters, h.B.Start, h.B.End, h.Alignment)
			m.Pattern, m.Reverse = h.Query, h.Reverse
			matches = append(matches, m)
		}
		return scan.visit(span, matches)
	})
}

// checkPatterns lets a library have some patterns that are too short, as most libraries do.
func (s IdentitySearch) checkPatterns(minLength int) error {
	longest := 0
	for i, pattern := range s.Patterns {
		if reason := match.CheckBases(pattern); reason != "" {
			return &PatternError{i, reason}
		}
		longest = max(longest, len(pattern))
	}
	if len(s.Patterns) > 0 && longest < minLength {
		return &PatternError{0, fmt.Sprintf("is shorter than the least length of a match, which is %d bases", minLength)}
	}
	return nil
}
