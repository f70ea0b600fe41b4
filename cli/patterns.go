package cli

import (
	"errors"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/reprise/reprise/cli/internal/input"
	"github.com/reprise/reprise/cli/internal/input/files"
	"github.com/reprise/reprise/cli/internal/input/places"
	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/cli/internal/usage"
	"github.com/reprise/reprise/dup"
)

// This file is what count and locate share.

const aboutPatterns = `Patterns are literal, and are folded and tokenized as the input is. In DNA,
an ambiguity code stands for its bases. Input of any size is streamed.`

// A patternList is the values of -e or of -f. The two share one list, to keep their order.
type patternList struct {
	*list
	mark string // put before each value
}

const literalMark, fileMark = "e", "f"

func (l patternList) Set(value string) error {
	if value == aliasCopy {
		return nil
	}
	return l.list.Set(l.mark + value)
}

func patternFlags() []cli.Flag {
	both := new(list)
	return []cli.Flag{
		valueFlag("", "pattern, e", "search for `PATTERN`; repeatable, and in place of the first argument", patternList{both, literalMark}),
		valueFlag("", "pattern-file, f", "search for each line or FASTA record of `FILE`; repeatable", patternList{both, fileMark}),
		noOverlapFlag(),
		numberFlag("", "mismatches, m", "also match what differs in at most `M` symbols, without gaps", 0),
		circularFlag(),
		switchFlag("", "literal", "sequences: N, X, ambiguity codes and gaps match themselves"),
	}
}

// openWithPatterns opens the input and returns the patterns in the order given.
func (r *run) openWithPatterns(keep places.Keep) (patterns []input.Pattern, err error) {
	given, paths := *r.Generic("pattern").(patternList).list, r.Args().Slice()
	if len(given) == 0 {
		if len(paths) == 0 {
			return nil, usage.Errorf("no pattern given; usage: %s", r.Command.UsageText)
		}
		given, paths = list{literalMark + paths[0]}, paths[1:]
	}
	found := make([][]files.File, len(given))
	for i, value := range given {
		if value == literalMark {
			return nil, usage.Errorf("a pattern is empty")
		}
		if path, isFile := strings.CutPrefix(value, fileMark); isFile {
			if found[i], err = (files.Finder{}).Find([]string{path}); err != nil {
				return nil, err
			}
			r.sources = append(r.sources, found[i]...)
		}
	}
	if err := r.open(paths, keep); err != nil {
		return nil, err
	}
	if unit := r.in.SymbolUnit(); r.number("mismatches") > 0 && (unit == dup.Words || unit == dup.Lines) {
		return nil, usage.Errorf("--mismatches is for DNA, protein, characters and bytes, not for words or lines")
	}
	for i, value := range given {
		if text, isLiteral := strings.CutPrefix(value, literalMark); isLiteral {
			patterns = append(patterns, input.Pattern{Text: []byte(text)})
		}
		for _, file := range found[i] {
			more, err := r.in.ReadPatterns(r.ctx, file, r.memory.query)
			if err != nil {
				return nil, err
			}
			patterns = append(patterns, more...)
		}
	}
	if len(patterns) == 0 {
		return nil, usage.Errorf("%s holds no pattern", given[0][len(fileMark):])
	}
	r.patterns = patterns
	return patterns, nil
}

func (r *run) search() dup.Search {
	return dup.Search{Patterns: r.in.Symbols(r.patterns), Mismatches: r.number("mismatches"), Literal: r.Bool("literal")}
}

// blamePattern turns a pattern that cannot be searched for into wrong usage.
func blamePattern(err error, patterns []input.Pattern) error {
	fault, ok := errors.AsType[*dup.PatternError](err)
	if !ok {
		return err
	}
	pattern := patterns[fault.Index]
	if len(pattern.Text) == 0 {
		return usage.Errorf("the pattern named %s is empty", pattern.Name)
	}
	if strings.Contains(fault.Reason, "neither a base") {
		fault.Reason += "; --literal searches for it as it is"
	}
	return usage.Errorf("the pattern '%s', read as the input is, %s", output.Shorten(pattern.Text, 60), fault.Reason)
}
