package cli

import (
	"cmp"
	"context"
	"fmt"

	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/read"
)

// This file is what --min-identity makes of repeats and longest-dup.

// identityFlag is --min-identity.
type identityFlag struct {
	share
	takesReads bool
}

func (i *identityFlag) bind(f *flagSet, help string) {
	f.share(&i.share, "min-identity", help, dup.MinIdentity)
}

const defaultCopyLength = 250

const identityHelp = "DNA: let copies differ, down to the identity `F`, from 0.75 to 1"

func (i *identityFlag) check(c *common) error {
	if flag := c.input.tokenFlag(); i.given && flag != "" {
		return usagef("--min-identity is for DNA, but %s is for text; %s", flag, textAlternative)
	}
	return excludes(i, &c.input.ignoreGaps)
}

const textAlternative = "compare --min-jaccard finds records that are alike"

// checkInput refuses all but assembled DNA.
func (i *identityFlag) checkInput(r *run) error {
	switch {
	case !i.given || isEmpty(r.in):
		return nil
	case r.unit() == dup.Protein:
		return usagef("--min-identity is for DNA, but %s is protein; compare --by record --min-jaccard finds sequences that are alike", r.in.Files()[0].Name)
	case r.unit() != dup.DNA:
		return usagef("--min-identity is for DNA, but %s is text; %s, and --alphabet dna reads bare bases", r.in.Files()[0].Name, textAlternative)
	case r.in.Format() == read.FASTQ && !i.takesReads:
		return usagef("--min-identity is for assembled DNA, but %s is reads, which mostly overlap; dedup --whole or compare --by record --min-jaccard finds those that are alike", r.in.Files()[0].Name)
	default:
		return nil
	}
}

// A loader is dup.Load or dup.LoadAnySize.
type loader func(context.Context, dup.Source, dup.Options) (*dup.Corpus, error)

// load reads the input of a command that has the flag, after the files that it is only compared with.
func (i *identityFlag) load(r *run, load loader, against ...string) (*dup.Corpus, error) {
	source, err := r.source(against...)
	if err != nil {
		return nil, err
	}
	if err := i.checkInput(r); err != nil {
		return nil, err
	}
	if i.given {
		source.Unit = dup.DNA // as an empty input may be
	}
	return load(r.ctx, source, r.options)
}

// hint says where an exact search found little that the inexact one may find more.
func (i *identityFlag) hint(r *run, foundLittle bool) {
	if foundLittle && !i.given && r.format.value == output.Text && r.unit() == dup.DNA && r.in.Format() != read.FASTQ {
		r.note("these are exact copies only; --min-identity 0.9 also finds those that differ")
	}
}

func (j *repeatsJob) checkInexact(c *common) error {
	format := c.format.value
	switch isPairs := j.identity.given && j.all.on; {
	case !isPairs && (format == output.PAF || format == output.BEDPE):
		return usagef("--format %s lists pairs, so it needs --all and --min-identity", format)
	case !isPairs && j.maxPartners.given:
		return usagef("--max-partners makes no sense without --all and --min-identity")
	case !j.identity.given:
		return nil
	case isPairs && format == output.FASTA:
		return usagef("--format fasta has no room for pairs; paf and bedpe have")
	case (j.all.on || j.regions.on) && given(&j.minCount, &j.minFiles, &j.sort, &c.maxOccurrences) != "":
		return usagef("with --min-identity, %s is for families, and not for %s", given(&j.minCount, &j.minFiles, &j.sort, &c.maxOccurrences), given(&j.all, &j.regions))
	default:
		return j.identity.check(c)
	}
}

func (j *repeatsJob) listInexact(r *run, corpus *dup.Corpus) error {
	likeness := dup.Likeness{Identity: j.identity.value, MinLength: j.minLength.value}
	ifEmpty := fmt.Sprintf("no copies of %s or more were found; try a lower --min-length or --min-identity", output.Quantity(int64(cmp.Or(likeness.MinLength, defaultCopyLength)), dup.DNA))
	if !r.options.BothStrands {
		ifEmpty += ", or -C"
	}
	w := r.writer()
	w.Unit, w.Inexact = dup.DNA, true
	switch {
	case j.all.on:
		return j.listPairs(r, corpus, likeness, w, ifEmpty)
	case j.regions.on:
		return j.selectRegions(r, corpus, ifEmpty)
	default:
		return j.listFamilies(r, corpus, likeness, w, ifEmpty)
	}
}

func (j *repeatsJob) listPairs(r *run, corpus *dup.Corpus, likeness dup.Likeness, w *output.Writer, ifEmpty string) error {
	options := dup.PairOptions{Likeness: likeness, MaxPartners: j.maxPartners.value, Against: asideFiles(r)}
	options.Limited = func() {
		r.note(fmt.Sprintf("some stretches have more copies than --max-partners, which is %d, so not all their pairs are listed; without --all, a family lists every copy", cmp.Or(j.maxPartners.value, 50)))
	}
	listing := r.listing(w, w.Pairs(corpus))
	for pair, err := range corpus.Pairs(r.ctx, options) {
		if err == nil {
			err = listing.Add(&output.Row{Pair: &pair}, pair.A, pair.B)
		}
		if err != nil {
			return err
		}
		if listing.Rows() == int64(j.top.value) {
			break
		}
	}
	return r.finish(listing, ifEmpty)
}

func (j *longestJob) printPair(r *run, corpus *dup.Corpus) error {
	pair, err := corpus.LongestPair(r.ctx, dup.Likeness{Identity: j.identity.value, MinLength: j.minLength.value})
	if err != nil {
		return err
	}
	w := r.writer()
	w.Unit, w.Inexact = dup.DNA, true
	printer := w.Pairs
	if w.Format != output.PAF && w.Format != output.BEDPE {
		printer = func(*dup.Corpus) output.Printer { return w.Repeats(0) }
	}
	listing := r.listing(w, printer(corpus))
	if pair.Columns > 0 {
		text, b := corpus.Bases(pair.A), pair.B
		covered := int64(len(text)) + b.End - b.Start
		if b.Record == pair.A.Record {
			covered -= max(min(pair.A.End, b.End)-b.Start, 0)
		}
		row := &output.Row{Text: text, Length: len(text), Count: 2, Covered: covered, Identities: []float64{1, pair.Identity()}, Pair: &pair}
		if err := listing.Add(row, pair.A, b); err != nil {
			return err
		}
	}
	return r.finish(listing, fmt.Sprintf("no copies of %s or more were found; try a lower --min-length", output.Quantity(int64(cmp.Or(j.minLength.value, defaultCopyLength)), dup.DNA)))
}
