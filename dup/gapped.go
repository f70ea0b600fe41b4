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

// An EditSearch finds whole patterns with at most Edits substitutions, insertions and deletions, in any unit but
// words and lines. It is exact: every stretch that is within Edits of a pattern overlaps a match of that pattern
// and strand that has no more edits than the stretch. Matches of one pattern and strand never overlap. The source
// must not be circular.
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
	// Identity is the least share of an alignment's columns that match, from [MinSearchIdentity] to 1. The default
	// is 0.9.
	Identity float64
	// MinLength is the least number of bases that a match spans, in both the pattern and the source. It is at least
	// [MinSearchLength], and the default is [DefaultSearchLength]. A shorter pattern has no match. If all patterns
	// are shorter, the search ends with a [*PatternError].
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
	// Columns is the length of the alignment, and Matches the number of columns that match.
	Matches, Columns int
	// RecordLength is zero unless [AlignOptions.RecordLengths] is set.
	RecordLength int64

	cigar align.Cigar // along the source
}

// Edits returns how many columns do not match.
func (m AlignedMatch) Edits() int { return m.Columns - m.Matches }

// Identity returns the share of the columns that match.
func (m AlignedMatch) Identity() float64 { return float64(m.Matches) / float64(max(m.Columns, 1)) }

// CIGAR returns the alignment as a CIGAR string that runs along the pattern: = is a match, X a mismatch, I a symbol
// that only the pattern has, and D one that only Text has. With alongSource, it runs along the forward strand of
// the source instead, as PAF requires.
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
	// RecordLengths sets [AlignedMatch.RecordLength]. The matches of a record then wait in memory until the record
	// ends, and have no Text.
	RecordLengths bool
}

// Count yields the tallies of the matches, grouped as [Count] groups them. NoOverlap changes nothing.
func (s EditSearch) Count(ctx context.Context, source Source, options CountOptions) iter.Seq2[Tally, error] {
	return countAligned(ctx, s, len(s.Patterns), source, options)
}

// Locate yields the matches in input order. Each strand has its own matches, unless the pattern is its own reverse
// complement.
func (s EditSearch) Locate(ctx context.Context, source Source, options AlignOptions) iter.Seq2[AlignedMatch, error] {
	return locateAligned(ctx, s, source, options)
}

// Count yields the tallies of the matches, grouped as [Count] groups them. NoOverlap changes nothing.
func (s IdentitySearch) Count(ctx context.Context, source Source, options CountOptions) iter.Seq2[Tally, error] {
	return countAligned(ctx, s, len(s.Patterns), source, options)
}

// Locate yields the matches in input order.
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
		reason := fmt.Sprintf("is shorter than the least length of a match, which is %d bases", minLength)
		return &PatternError{0, reason}
	}
	return nil
}
