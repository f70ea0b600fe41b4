package cli

import (
	"cmp"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/reprise/reprise/cli/internal/compress"
	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/cli/internal/usage"
	"github.com/reprise/reprise/dup"
)

// This file is what the commands do with a table once they have it.

func tableFlags(minCount string) []cli.Flag {
	return []cli.Flag{
		numberFlag("", "min-count", "keep what occurs at least `M` times (default: "+minCount+")", 1),
		numberFlag("", "max-count", "keep what occurs at most `M` times", 1),
		numberFlag("", "top", "list the first `N`", 1),
		choiceFlag("", "sort", "count|gram|none", "the order of the grams"),
		switchFlag("", "histogram", "print how many grams have each count, from 1"),
		switchFlag("", "stats", "print total, distinct, unique, max_count and skipped"),
		pathFlag("", "save", "write the table to `FILE`, instead of printing it"),
	}
}

// summaryFlags each take the place of the list of grams.
var summaryFlags = []string{"histogram", "stats", "save"}

func checkTableFlags(r *run, minCount int) error {
	for i, name := range summaryFlags {
		if err := cmp.Or(r.excludes(name, summaryFlags[i+1:]...), r.excludes(name, "top", "sort", "positions", "by", "min-files")); err != nil {
			return err
		}
	}
	switch ending := strings.ToLower(filepath.Ext(r.String("save"))); {
	case r.given("histogram", "stats") != "" && (r.format == output.BED || r.format == output.FASTA):
		return usage.Errorf("--format %s makes no sense with %s", r.format, r.given("histogram", "stats"))
	case r.IsSet("max-count") && r.given(summaryFlags...) == "" && r.number("max-count") < cmp.Or(r.number("min-count"), minCount):
		return usage.Errorf("--max-count %d is below --min-count, which is %d", r.number("max-count"), cmp.Or(r.number("min-count"), minCount))
	case compress.ForName(ending) != "":
		return usage.Errorf("a saved table is compact already and is read in parts, so it cannot be %s", ending)
	case r.IsSet("save") && r.toTerminal():
		return usage.Errorf("a saved table is binary, so it cannot go to a terminal")
	}
	return r.excludes("save", "max-count", "format", "output")
}

func shardFlag() cli.Flag { return textFlag("", "shard", "do only share `I/N` of the grams, I from 1") }

func (r *run) mergeOptions() (dup.MergeOptions, error) {
	options := dup.MergeOptions{Options: r.options}
	if !r.IsSet("shard") {
		return options, nil
	}
	before, after, _ := strings.Cut(r.String("shard"), "/")
	options.Shard, _ = strconv.Atoi(before) // a failure gives a value that is out of range
	options.Shards, _ = strconv.Atoi(after)
	if options.Shard < 1 || options.Shard > options.Shards || options.Shards > dup.MaxShards {
		return options, usage.Errorf("--shard %s is not I/N with I from 1 to N, and N at most %d", r.String("shard"), dup.MaxShards)
	}
	return options, nil
}

// startTable opens the output for grams that have no places.
func (r *run) startTable(unit dup.Unit) (output.Style, error) {
	style := r.style()
	style.Unit, style.Masked = unit, false
	if r.format == output.FASTA && !style.IsSequence() {
		return style, usage.Errorf("--format fasta is for sequences, but the tables are of text")
	}
	return style, r.createOutput()
}

// writeTable lists grams from a count of least by default, or if that is zero from what the library does.
func writeTable(r *run, table *dup.GramTable, style output.Style, label string, least int) error {
	minCount, w := uint64(cmp.Or(r.number("min-count"), least)), output.NewWriter(r.out, style)
	if r.IsSet("save") {
		return table.Save(r.ctx, r.out, dup.SaveOptions{MinCount: minCount, Label: label})
	}
	if r.given("histogram", "stats") != "" {
		spectrum, err := table.Spectrum(r.ctx)
		if err != nil {
			return err
		}
		if r.Bool("stats") {
			w.Stats(spectrum)
		} else if w.Histogram(spectrum.Histogram); spectrum.Total == 0 {
			r.note("the input has no fragment of that length")
		}
		return w.Flush()
	}

	by := r.grouping()
	listing := r.listing(w, w.Grams(by, r.Bool("positions")))
	// The order of grams is as cheap as none, and is the same in every run.
	options := dup.ListOptions{MinCount: minCount, MaxCount: uint64(r.number("max-count")), Top: r.number("top"), ByText: r.String("sort") != "count"}
	row, group := output.Row{}, int64(-1)
	for gram, err := range table.Grams(r.ctx, options) {
		if err == nil && gram.Group != group {
			group = gram.Group
			row.Group, err = r.group(by, group)
		}
		if row.Text, row.Count = gram.Text, gram.Count; err == nil && gram.Continued {
			err = listing.AddPlaces(gram.Occurrence)
		} else if err == nil {
			err = listing.Add(&row, gram.Occurrence)
		}
		if err != nil {
			return err
		}
	}
	if flag := r.given("min-count", "max-count", "min-files"); flag != "" {
		return r.finish(listing, "no gram passes "+flag)
	}
	if least == 1 {
		return r.finish(listing, "no gram is left")
	}
	return r.finish(listing, "no gram repeats; --min-count 1 lists those that occur once")
}
