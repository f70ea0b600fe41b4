package cli

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/read"
)

// This file is what count and locate share.

const aboutPatterns = `Patterns are literal text, not regular expressions. They are read in the same way as the input,
so -i and --unit apply to them too. In DNA, an ambiguity code such as N or R in a pattern
matches the bases that it stands for. The input may have any size.

--mismatches and --edits allow differences in a short pattern, such as a primer or an adapter.
--min-identity finds the copies of a long pattern, such as a gene.`

type patternFlags struct {
	literals, files named
	// given are the values of both, in their order.
	given              []patternSource
	noOverlap, literal toggle
	mismatches         number
	gapFlags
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
	f.value(&p.literals, patternValue{&p.literals, &p.given, false}, "pattern, e",
		"search for `PATTERN`, so that all arguments are files; repeatable")
	f.value(&p.files, patternValue{&p.files, &p.given, true}, "pattern-file, f",
		"read patterns from `FILE`: one on each line, FASTA, or a table of names and sequences; repeatable")
	f.number(&p.mismatches, "mismatches, m", "allow up to `M` substitutions, but no gaps", 0)
	p.gapFlags.bind(f)
	f.toggle(&p.literal, "literal",
		"let N, X, ambiguity codes and gaps match only themselves, as when looking for assembly gaps")
	f.noOverlap(&p.noOverlap)
	f.circular()
}

func (p *patternFlags) check(c *common, _ []string) error { return p.checkGaps(c) }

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
	if err := p.checkGappedInput(r); err != nil {
		return search, err
	}
	if gapped := given(&p.edits, &p.identity); gapped != "" {
		r.idle("with "+gapped+", the matches of a pattern on one strand never overlap", &p.noOverlap)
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

// noteOneStrand tells a person that the other strand of DNA may have more matches.
func noteOneStrand(r *run, search dup.Search) {
	if r.format.value != output.Text || r.unit() != dup.DNA || r.options.BothStrands {
		return
	}
	if slices.ContainsFunc(search.Patterns, differsByStrand) {
		r.note("only the forward strand was searched; -C searches both")
	}
}

// noteIfLong follows a search without a match. The copies of a gene are hardly ever exact.
func (p *patternFlags) noteIfLong(r *run, search dup.Search) {
	isLong := func(pattern []byte) bool { return len(pattern) >= dup.DefaultSearchLength }
	if r.unit() == dup.DNA && !p.identity.given && slices.ContainsFunc(search.Patterns, isLong) {
		r.note("the whole pattern had to match; --min-identity 0.8 also finds copies that differ, and parts of them")
	}
}

// differsByStrand reports whether a pattern is other than its reverse complement, as GAATTC is not.
func differsByStrand(pattern []byte) bool {
	const codes, complements = "ACGTURYKMBVDHSWNI", "TGCAAYRMKVBHDSWNN"
	letters := bytes.ToUpper(pattern)
	for i, letter := range letters {
		code, opposite := strings.IndexByte(codes, letter), letters[len(letters)-1-i]
		if code >= 0 && complements[code] != opposite && (letter != 'A' || opposite != 'U') {
			return true
		}
	}
	return false
}

// blamePattern turns a pattern that cannot be searched for into wrong usage.
func (p *patternFlags) blamePattern(r *run, err error) error {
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
	switch _, err := os.Stat(string(pattern.Text)); {
	case err == nil && pattern.File == "":
		fault.Reason += "; to read the patterns from that file, put -f before it"
	case strings.Contains(fault.Reason, "neither a base") && !p.identity.given:
		fault.Reason += "; --literal searches for it as it is"
	case strings.Contains(fault.Reason, "least length"):
		fault.Reason += "; lower --min-length, or use --edits N for a short pattern"
	}
	return usagef("%sthe pattern '%s' %s", where, output.Shorten(pattern.Text, 60), fault.Reason)
}
