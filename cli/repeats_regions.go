package cli

import (
	"fmt"
	"iter"
	"os"
	"slices"

	"github.com/dustin/go-humanize"

	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/read"
)

// This file is --regions of repeats, with --invert and --against.

// asideFiles returns how many first files the others are only compared with.
func asideFiles(r *run) (count int) {
	for _, file := range r.in.Files() {
		if file.Aside {
			count++
		}
	}
	return count
}

// checkSides looks at the files of --against, once they are read.
func (j *repeatsJob) checkSides(r *run, corpus *dup.Corpus) error {
	if !j.against.given {
		return nil
	}
	aside, input := r.in.Files()[:asideFiles(r)], r.in.Files()[asideFiles(r):]
	for _, file := range input {
		isSame := func(other read.File) bool { return os.SameFile(file.Info, other.Info) }
		if slices.ContainsFunc(aside, isSame) {
			r.note(file.Name + " is also among the files of --against, so all of it has a copy; " +
				"--exclude leaves it out of a directory")
		}
	}
	switch {
	case len(aside) == 0:
		return fmt.Errorf("%s holds no file to compare with", j.against.values[0])
	case corpus.SymbolsAfter(len(aside)) == corpus.Symbols():
		r.note(j.against.values[0] + " is empty, so nothing has a copy there")
	case r.unit() == dup.DNA && !r.options.BothStrands:
		r.note("only one strand was compared; -C also finds what is inverted, or was assembled the other way round")
	}
	return nil
}

func (j *repeatsJob) selectRegions(r *run, corpus *dup.Corpus, ifEmpty string) error {
	options := dup.RegionOptions{
		RepeatFilter: dup.RepeatFilter{
			MinLength: j.minLength.value, MinCount: j.minCount.value,
			MinFiles: j.minFiles.value, MinRecords: j.minRecords.value,
		},
		Identity: j.identity.value, Against: asideFiles(r), Invert: j.invert.on,
		Spell: r.format.value == output.FASTA,
	}
	summary := j.summary(corpus.SymbolsAfter(options.Against), ifEmpty)
	switch {
	case j.invert.on:
		summary.lead, summary.ifEmpty = "regions without a copy make up", "all of the input lies under copies"
	case j.against.given:
		summary.lead = "copies cover"
	}
	return summary.list(r, corpus.SelectRegions(r.ctx, options))
}

func (j *repeatsJob) listRegions(
	r *run, corpus *dup.Corpus, regions iter.Seq2[dup.Region, error], ifEmpty string,
) error {
	return j.summary(corpus.Symbols(), ifEmpty).list(r, regions)
}

func (j *repeatsJob) summary(total int64, ifEmpty string) regionSummary {
	return regionSummary{lead: "repeats cover", ifEmpty: ifEmpty, total: total, top: j.top.value}
}

// A regionSummary is the note under a list of regions, which gives their share of all symbols.
type regionSummary struct {
	lead, ifEmpty string
	total         int64
	// top, if not zero, lists only so many of the longest regions. The note is still of all.
	top int
}

func (s regionSummary) list(r *run, regions iter.Seq2[dup.Region, error]) error {
	w := r.writer()
	listing, covered := r.listing(w, w.Regions()), int64(0)
	add := func(region dup.Region) error {
		return listing.Add(&output.Row{Length: region.Length, Text: region.Text}, region.Occurrence)
	}
	var longest []dup.Region
	for region, err := range regions {
		if err != nil {
			return err
		}
		covered += int64(region.Length)
		if s.top > 0 {
			longest = s.offer(longest, region)
		} else if err := add(region); err != nil {
			return err
		}
	}
	for _, region := range s.longestOf(longest) {
		if err := add(region); err != nil {
			return err
		}
	}
	if err := r.finish(listing, s.ifEmpty); err != nil {
		return err
	}
	r.note(fmt.Sprintf("%s %s of the input: %s of %s", s.lead, output.Share(covered, s.total),
		humanize.Comma(covered), output.Quantity(s.total, w.Unit)))
	return nil
}

// offer adds a region to those that may be among the longest, and thins them out when they have doubled.
func (s regionSummary) offer(longest []dup.Region, region dup.Region) []dup.Region {
	if len(longest)/2 >= s.top {
		longest = s.longestOf(longest)
	}
	region.Text = slices.Clone(region.Text)
	return append(longest, region)
}

func (s regionSummary) longestOf(regions []dup.Region) []dup.Region {
	slices.SortStableFunc(regions, func(a, b dup.Region) int { return b.Length - a.Length })
	return regions[:min(len(regions), s.top)]
}
