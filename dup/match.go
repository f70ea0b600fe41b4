package dup

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/reprise/reprise/dup/internal/match"
	"github.com/reprise/reprise/dup/internal/stream"
)

// A PatternError reports a pattern that is empty, over 256 MiB, or not DNA where the source is.
type PatternError struct {
	// Index is the pattern's place in the list.
	Index int
	// Reason completes a sentence that starts with the pattern.
	Reason string
}

func (e *PatternError) Error() string { return fmt.Sprintf("dup: pattern %d %s", e.Index, e.Reason) }

// CountOptions say how occurrences are counted.
type CountOptions struct {
	Options
	// NoOverlap takes each pattern's occurrences greedily from the left.
	NoOverlap bool
	By        Grouping
}

// A Tally is how often each pattern occurs in one group.
type Tally struct {
	// Group is the file or record; see [Grouping].
	Group int64
	// Counts are in the order of the patterns.
	Counts []uint64
}

// Count yields one Tally for the whole source, or one for each file or record in it.
// Patterns are literal, of any lengths, and in the source's unit; in DNA an ambiguity
// code stands for its bases. Memory depends on the patterns and not on the source.
func Count(ctx context.Context, source Source, patterns [][]byte, options CountOptions) iter.Seq2[Tally, error] {
	return results(func(emit func(Tally) error) error {
		matcher, err := compile(source.Unit, patterns, options.Options)
		if err != nil {
			return err
		}
		groupOf := func(span stream.Span) int64 {
			switch options.By {
			case ByFile:
				return int64(span.File)
			case ByRecord:
				return span.Record
			default:
				return 0
			}
		}
		empty := true
		err = matcher.Count(ctx, source.stream(), options.NoOverlap, groupOf, func(group int64, counts []uint64) error {
			empty = false
			return emit(Tally{group, slices.Clone(counts)})
		})
		if err == nil && empty && options.By == Together {
			return emit(Tally{Counts: make([]uint64, len(patterns))})
		}
		return err
	})
}

// LocateOptions say which occurrences are listed.
type LocateOptions struct {
	Options
	// NoOverlap takes each pattern's occurrences greedily from the left.
	NoOverlap bool
	// Passed, if set, is told now and then of a place before which no further match
	// will start, so that a caller can let go of the input. An error ends the search.
	Passed func(record, offset int64) error
}

// A Match is one occurrence of a pattern.
type Match struct {
	Occurrence
	// Pattern is its place in the list.
	Pattern int
	// Text is what matched, as it reads on its strand. The next Match overwrites it.
	Text []byte
}

// Locate yields the occurrences that [Count] counts, in input order and at one start
// in pattern order. A place that matches on both strands is yielded once, as forward.
func Locate(ctx context.Context, source Source, patterns [][]byte, options LocateOptions) iter.Seq2[Match, error] {
	return results(func(emit func(Match) error) error {
		matcher, err := compile(source.Unit, patterns, options.Options)
		if err != nil {
			return err
		}
		passed := options.Passed
		if passed == nil {
			passed = func(int64, int64) error { return nil }
		}
		return matcher.Locate(ctx, source.stream(), options.NoOverlap, func(m match.Match) error {
			return emit(Match{Occurrence(m.Occurrence), m.Pattern, m.Text})
		}, passed)
	})
}

func compile(unit Unit, patterns [][]byte, options Options) (*match.Matcher, error) {
	env, err := options.env(unit)
	if err != nil {
		return nil, err
	}
	matcher, err := match.Compile(env, stream.Unit(unit), patterns, options.BothStrands)
	if fault, ok := errors.AsType[*match.PatternError](err); ok {
		return nil, (*PatternError)(fault)
	}
	return matcher, err
}
