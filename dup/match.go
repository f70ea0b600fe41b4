package dup

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/reprise/reprise/dup/internal/match"
	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/internal/engine"
)

// A PatternError reports a pattern that is empty, over 256 MiB, no longer than the
// mismatches or edits allowed, shorter than a match must be, or not DNA where the source is.
type PatternError struct {
	// Index is the pattern's place in the list.
	Index int
	// Reason completes a sentence that starts with the pattern.
	Reason string
}

func (e *PatternError) Error() string { return fmt.Sprintf("dup: pattern %d %s", e.Index, e.Reason) }

// A Search finds patterns, either exactly or with some mismatches.
type Search struct {
	Patterns [][]byte
	// Mismatches is the greatest number of symbols in which an occurrence may differ from its pattern, without
	// gaps. A barrier is always a mismatch. Words and lines allow no mismatches.
	Mismatches int
	// Literal makes every byte of a sequence match itself, in either case: there are
	// no barriers and no ambiguity codes.
	Literal bool
}

// CountOptions say how occurrences are counted.
type CountOptions struct {
	Options
	// NoOverlap keeps only occurrences of a pattern that do not overlap, and chooses them from left to right.
	NoOverlap bool
	By        Grouping
}

// of returns the group that a span is counted in.
func (g Grouping) of(span stream.Span) int64 {
	switch g {
	case ByFile:
		return int64(span.File)
	case ByRecord:
		return span.FirstField()
	default:
		return 0
	}
}

// A Tally is how often each pattern occurs in one group.
type Tally struct {
	// Group is the file or record; see [Grouping].
	Group int64
	// Counts are in the order of the patterns.
	Counts []uint64
}

// Count yields one Tally for the whole source, or one for each file or record in it. Patterns are literal, of any
// lengths, and in the source's unit; in DNA an ambiguity code stands for its bases. Memory depends on the patterns
// and not on the source.
//
// If the source folds case, Count folds the patterns too. If the source is masked or split into words, pass the
// patterns through read.Input.Prepare first.
func Count(ctx context.Context, source Source, patterns [][]byte, options CountOptions) iter.Seq2[Tally, error] {
	return Search{Patterns: patterns}.Count(ctx, source, options)
}

// Count yields the tallies of the Search's patterns, as [Count] does.
func (s Search) Count(ctx context.Context, source Source, options CountOptions) iter.Seq2[Tally, error] {
	return engine.Results(func(emit func(Tally) error) error {
		source, matcher, err := s.compile(source, options.Options)
		if err != nil {
			return err
		}
		if options.By > ByRecord {
			return errUnknown
		}
		empty := true
		err = matcher.Count(ctx, source, options.NoOverlap, options.By.of, func(group int64, counts []uint64) error {
			empty = false
			return emit(Tally{group, slices.Clone(counts)})
		})
		if err == nil && empty && options.By == Together {
			return emit(Tally{Counts: make([]uint64, len(s.Patterns))})
		}
		return err
	})
}

// LocateOptions say which occurrences are listed.
type LocateOptions struct {
	Options
	// NoOverlap is as in [CountOptions].
	NoOverlap bool
	// Passed, if set, is told now and then of a place before which no further match
	// will start, so that a caller can let go of the input. An error ends the search.
	Passed func(record, offset int64) error
}

func (o LocateOptions) passed() func(record, offset int64) error {
	if o.Passed == nil {
		return func(int64, int64) error { return nil }
	}
	return o.Passed
}

// A Match is one occurrence of a pattern.
type Match struct {
	Occurrence
	// Pattern is the index of the pattern that matched.
	Pattern int
	// Text is what matched, as it reads on its strand. The next Match overwrites it.
	Text []byte
}

// Locate yields the occurrences that [Count] counts, in input order and at one start
// in pattern order. A place that matches on both strands is yielded once, as forward.
func Locate(ctx context.Context, source Source, patterns [][]byte, options LocateOptions) iter.Seq2[Match, error] {
	return func(yield func(Match, error) bool) {
		Search{Patterns: patterns}.Locate(ctx, source, options)(func(near NearMatch, err error) bool { return yield(near.Match, err) })
	}
}

// A NearMatch is a Match, and the number of symbols in which its Text differs from the pattern.
type NearMatch struct {
	Match
	Mismatches int
}

// Locate yields the matches of the Search's patterns, as [Locate] does. If both strands match at a place, it yields
// the strand with fewer mismatches.
func (s Search) Locate(ctx context.Context, source Source, options LocateOptions) iter.Seq2[NearMatch, error] {
	return engine.Results(func(emit func(NearMatch) error) error {
		source, matcher, err := s.compile(source, options.Options)
		if err != nil {
			return err
		}
		return matcher.Locate(ctx, source, options.NoOverlap, func(m match.Match) error {
			return emit(NearMatch{Match{m.Occurrence, m.Pattern, m.Text}, m.Mismatches})
		}, options.passed())
	})
}

// compile returns the source as the options complete it, and a matcher for that.
func (s Search) compile(source Source, options Options) (Source, *match.Matcher, error) {
	source, env, err := options.prepare(source)
	switch {
	case err != nil:
		return source, nil, err
	case s.Mismatches < 0:
		return source, nil, errNegative
	case s.Mismatches > 0 && (source.Unit == Words || source.Unit == Lines):
		return source, nil, errors.New("dup: words and lines allow no mismatches")
	}
	settings := match.Options{BothStrands: source.BothStrands, Literal: s.Literal, Mismatches: s.Mismatches}
	matcher, err := match.Compile(env, source.Unit, patternsFor(source, s.Patterns), settings)
	return source, matcher, exportPatternError(err)
}

func exportPatternError(err error) error {
	if fault, ok := errors.AsType[*match.PatternError](err); ok {
		return (*PatternError)(fault)
	}
	return err
}

// patternsFor folds the patterns as the source was folded, so that one with a capital is not counted as absent.
func patternsFor(source Source, given [][]byte) [][]byte {
	spell := stream.OriginOf(source).Spell
	if spell == nil {
		return given
	}
	patterns := make([][]byte, len(given))
	for i, pattern := range given {
		patterns[i] = spell(pattern)
	}
	return patterns
}
