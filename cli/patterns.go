package cli

import (
	"errors"
	"fmt"
	"strings"

	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/read"
)

// This file is what count and locate share.

const aboutPatterns = `Patterns are literal, and are folded and tokenized as the input is. In DNA,
an ambiguity code stands for its bases. Input of any size is streamed.`

type patternFlags struct {
	literals, files named
	// given are the values of both, in their order.
	given              []patternSource
	noOverlap, literal toggle
	mismatches         number
}

type patternSource struct {
	value  string
	isFile bool
}

// A patternValue adds to the patterns for one of the two flags.
type patternValue struct {
	*named
	all    *[]patternSource
	isFile bool
}

func (v patternValue) Set(value string) error {
	v.given, *v.all = true, append(*v.all, patternSource{value, v.isFile})
	return nil
}

func (p *patternFlags) bind(f *flagSet) {
	f.group("Patterns")
	f.value(&p.literals, patternValue{&p.literals, &p.given, false}, "pattern, e", "search for `PATTERN`; repeatable, and in place of the first argument")
	f.value(&p.files, patternValue{&p.files, &p.given, true}, "pattern-file, f", "search for each line, FASTA record or named row of `FILE`; repeatable")
	f.number(&p.mismatches, "mismatches, m", "also match what differs in at most `M` symbols, without gaps", 0)
	f.toggle(&p.literal, "literal", "sequences: N, X, ambiguity codes and gaps match themselves")
	f.noOverlap(&p.noOverlap)
	f.circular()
}

func (p *patternFlags) check(*common, []string) error { return nil }

// open opens the input, and returns the search for the patterns, which it leaves in the run.
func (p *patternFlags) open(r *run, keep read.Keep) (search dup.Search, err error) {
	sources, paths := p.given, r.operands
	if len(sources) == 0 {
		if len(paths) == 0 {
			return search, usagef("no pattern given; usage: %s", r.synopsis)
		}
		sources, paths = []patternSource{{value: paths[0]}}, paths[1:]
	}
	files := make([][]read.File, len(sources))
	for i, source := range sources {
		if source.isFile {
			files[i], err = read.Find(read.Selection{}, source.value)
		} else if source.value == "" {
			err = usagef("a pattern is empty")
		}
		if r.sources = append(r.sources, files[i]...); err != nil {
			return search, err
		}
	}
	if err := r.open(paths, keep); err != nil {
		return search, err
	}
	if p.mismatches.value > 0 && (r.unit() == dup.Words || r.unit() == dup.Lines) {
		return search, usagef("--mismatches is for DNA, protein, characters and bytes, not for words or lines")
	}
	for i, source := range sources {
		if !source.isFile {
			r.patterns = append(r.patterns, read.Pattern{Text: []byte(source.value)})
		}
		for _, file := range files[i] {
			more, err := read.Patterns(r.ctx, r.reading, r.unit(), file)
			if r.patterns = append(r.patterns, more...); err != nil {
				return search, err
			}
		}
	}
	if len(r.patterns) == 0 {
		return search, usagef("%s holds no pattern", sources[0].value)
	}
	if r.isLiteral = p.literal.on; !r.isSequence() && !isEmpty(r.in) {
		r.idle("in text, every pattern is literal", &p.literal)
	}
	texts := make([][]byte, len(r.patterns))
	for i := range texts {
		texts[i] = r.patterns[i].Text
	}
	return dup.Search{Patterns: r.in.Prepare(texts...), Mismatches: p.mismatches.value, Literal: p.literal.on}, nil
}

// blamePattern turns a pattern that cannot be searched for into wrong usage.
func (r *run) blamePattern(err error) error {
	fault, ok := errors.AsType[*dup.PatternError](err)
	if !ok {
		return err
	}
	pattern, where := r.patterns[fault.Index], ""
	if pattern.Line > 0 {
		where = fmt.Sprintf("%s: line %d: ", pattern.File, pattern.Line)
	} else if pattern.File != "" {
		where = fmt.Sprintf("%s: record %s: ", pattern.File, pattern.Name)
	}
	if len(pattern.Text) == 0 {
		return usagef("%sthe pattern named %s is empty", where, pattern.Name)
	}
	if strings.Contains(fault.Reason, "neither a base") {
		fault.Reason += "; --literal searches for it as it is"
	}
	return usagef("%sthe pattern '%s', read as the input is, %s", where, output.Shorten(pattern.Text, 60), fault.Reason)
}
