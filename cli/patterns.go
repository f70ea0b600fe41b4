package cli

import (
	"errors"
	"os"

	"github.com/urfave/cli/v2"

	"github.com/reprise/reprise/cli/internal/input"
	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/cli/internal/usage"
	"github.com/reprise/reprise/dup"
)

// This file is what count and locate share.

const aboutPatterns = `Patterns are literal, and are folded and tokenized as the input is. In DNA,
an ambiguity code stands for its bases. Input of any size is streamed.`

func patternFlags() []cli.Flag {
	return []cli.Flag{
		valueFlag("", "pattern, e", "search for `PATTERN`; repeatable, and in place of the first argument", new(list)),
		valueFlag("", "pattern-file, f", "search for each line or FASTA record of `FILE`; repeatable", new(list)),
		noOverlapFlag(),
	}
}

// openWithPatterns opens the input and returns the patterns: those of -e, then those of -f.
func (r *run) openWithPatterns(keep input.Keep) (patterns []input.Pattern, err error) {
	given, paths := r.list("pattern"), r.Args().Slice()
	if r.given("pattern", "pattern-file") == "" {
		if len(paths) == 0 {
			return nil, usage.Errorf("no pattern given; usage: %s", r.Command.UsageText)
		}
		given, paths = paths[:1], paths[1:]
	}
	for _, text := range given {
		if patterns = append(patterns, input.Pattern{Text: []byte(text)}); text == "" {
			return nil, usage.Errorf("a pattern is empty")
		}
	}
	files, err := input.Find(r.list("pattern-file"), os.Stdin, nil)
	if err != nil {
		return nil, err
	}
	r.sources = files
	if err := r.open(paths, keep); err != nil {
		return nil, err
	}
	for _, file := range files {
		more, err := r.in.ReadPatterns(r.ctx, file)
		if err != nil {
			return nil, err
		}
		patterns = append(patterns, more...)
	}
	if len(patterns) == 0 {
		return nil, usage.Errorf("%s holds no pattern", r.list("pattern-file")[0])
	}
	return patterns, nil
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
	return usage.Errorf("the pattern '%s', read as the input is, %s", output.Shorten(pattern.Text, 60), fault.Reason)
}
