package cli

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"slices"

	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/internal/wording"
)

// gapFlags choose one of the two searches of count and locate that allow insertions and deletions.
type gapFlags struct {
	edits, minLength number
	identity         share
}

type counter interface {
	Count(context.Context, dup.Source, dup.CountOptions) iter.Seq2[dup.Tally, error]
}

// A gappedSearch is a dup.EditSearch or a dup.IdentitySearch.
type gappedSearch interface {
	counter
	Locate(context.Context, dup.Source, dup.AlignOptions) iter.Seq2[dup.AlignedMatch, error]
}

func (g *gapFlags) bind(f *flagSet) {
	f.number(&g.edits, "edits",
		"allow up to `N` substitutions, insertions and deletions; where matches overlap, only the best is kept", 0)
	f.share(&g.identity, "min-identity",
		"DNA: find whole or partial copies of long patterns, down to the identity `F`, from 0.7 to 1",
		dup.MinSearchIdentity)
	f.number(&g.minLength, "min-length",
		"with --min-identity, keep alignments of at least `L` bases (default: 100)", dup.MinSearchLength)
}

func (p *patternFlags) checkGaps(c *common) error {
	gapped := given(&p.edits, &p.identity)
	switch {
	case p.edits.given && p.identity.given:
		return usagef("--edits finds whole patterns, and --min-identity the parts of long ones; use one of them")
	case gapped != "" && p.mismatches.given:
		return usagef("%s counts mismatches already; use it alone, or --mismatches alone to allow no gaps", gapped)
	case gapped != "" && c.input.circular.on:
		return usagef("%s does not go around a circle; --mismatches does", gapped)
	case p.identity.given && c.input.tokenFlag() != "":
		return usagef("--min-identity is for DNA, but %s is for text; %s", c.input.tokenFlag(), editsAlternative)
	case c.format.value == output.PAF && gapped == "":
		return usagef("--format paf lists alignments, so it needs --min-identity or --edits")
	case c.format.value == output.PAF && c.input.ignoreGaps.on:
		return usagef("--format paf has no room for the gaps that --ignore-gaps reads past")
	}
	if c.format.value == output.PAF {
		c.input.forSequences = "--format paf"
	}
	return cmp.Or(needs(&p.identity, "--min-identity", &p.minLength), excludes(&p.identity, &p.literal))
}

const editsAlternative = "--edits N finds a pattern with up to N differences"

// checkGappedInput refuses the kinds of input that the chosen search is not for.
func (p *patternFlags) checkGappedInput(r *run) error {
	switch unit := r.unit(); {
	case p.edits.given && (unit == dup.Words || unit == dup.Lines):
		return usagef("--edits is for DNA, protein, characters and bytes, not for words or lines; leave out %s",
			r.input.tokenFlag())
	case !p.identity.given || unit == dup.DNA || isEmpty(r.in):
		return nil
	case unit == dup.Protein:
		return usagef("--min-identity is for DNA, but %s is protein; %s", r.in.Files()[0].Name, editsAlternative)
	default:
		return usagef("--min-identity is for DNA, but %s is text; %s, and --alphabet dna reads bare bases",
			r.in.Files()[0].Name, editsAlternative)
	}
}

// withGaps returns the search for the same patterns that the flags ask for, or nil if they allow no gaps.
func (g *gapFlags) withGaps(search dup.Search) gappedSearch {
	switch {
	case g.edits.given:
		return dup.EditSearch{Patterns: search.Patterns, Edits: g.edits.value, Literal: search.Literal}
	case g.identity.given:
		return dup.IdentitySearch{Patterns: search.Patterns, Identity: g.identity.value, MinLength: g.minLength.value}
	default:
		return nil
	}
}

func (g *gapFlags) leastLength() int { return cmp.Or(g.minLength.value, dup.DefaultSearchLength) }

// noteShort says how many patterns of a library had no chance.
func (g *gapFlags) noteShort(r *run, search dup.Search) {
	least, short := g.leastLength(), int64(0)
	for _, pattern := range search.Patterns {
		if len(pattern) < least {
			short++
		}
	}
	if g.identity.given && short > 0 {
		r.note(fmt.Sprintf("%s shorter than --min-length, which is %d, and cannot match",
			wording.Count(short, "pattern is", "patterns are"), least))
	}
}

// noteParts warns that a count is of parts, if some pattern is long enough to match in two.
func (g *gapFlags) noteParts(r *run, search dup.Search) {
	least := g.leastLength()
	if g.identity.given && slices.ContainsFunc(search.Patterns, func(p []byte) bool { return len(p) >= 2*least }) {
		r.note(fmt.Sprintf("any %d bases of a pattern count as a match, so a distant copy may count once for each "+
			"part; locate shows the parts, and a --min-length near the pattern's counts whole copies", least))
	}
}

// source returns the records to search.
func (g *gapFlags) source(r *run) dup.Source {
	source := r.in.Source(r.ctx)
	if g.identity.given {
		source.Unit = dup.DNA // as an empty input may be
	}
	return source
}
