package cli

import (
	"cmp"
	"path/filepath"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/reprise/reprise/cli/internal/compress"
	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/cli/internal/usage"
	"github.com/reprise/reprise/dup"
)

// This file is what repeated-k-grams and merge do with a table once they have it.

func tableFlags() []cli.Flag {
	return []cli.Flag{
		numberFlag("", "min-count", "keep grams that occur at least `M` times (default: 2, or 1 with --save)", 1),
		numberFlag("", "max-count", "keep grams that occur at most `M` times", 1),
		numberFlag("", "top", "list the first `N` grams", 1),
		choiceFlag("", "sort", "count|gram|none", "the order of the grams"),
		switchFlag("", "histogram", "print how many grams have each count, from 1"),
		switchFlag("", "stats", "print total, distinct, unique, max_count and skipped"),
		pathFlag("", "save", "write the table to `FILE` for reprise merge, instead of printing it"),
	}
}

// summaryFlags each take the place of the list of grams.
var summaryFlags = []string{"histogram", "stats", "save"}

func checkTableFlags(r *run) error {
	for i, name := range summaryFlags {
		if err := cmp.Or(r.excludes(name, summaryFlags[i+1:]...), r.excludes(name, "top", "sort", "positions", "by", "min-files")); err != nil {
			return err
		}
	}
	switch ending := strings.ToLower(filepath.Ext(r.String("save"))); {
	case r.given("histogram", "stats") != "" && (r.format == output.BED || r.format == output.FASTA):
		return usage.Errorf("--format %s makes no sense with %s", r.format, r.given("histogram", "stats"))
	case r.IsSet("max-count") && r.given(summaryFlags...) == "" && r.number("max-count") < cmp.Or(r.number("min-count"), 2):
		return usage.Errorf("--max-count %d is below --min-count, which is %d", r.number("max-count"), cmp.Or(r.number("min-count"), 2))
	case compress.ForName(ending) != "":
		return usage.Errorf("a saved table is compact already and is read in parts, so it cannot be %s", ending)
	case r.IsSet("save") && r.toTerminal():
		return usage.Errorf("a saved table is binary, so it cannot go to a terminal")
	}
	return r.excludes("save", "max-count", "format", "output")
}

func writeTable(r *run, table *dup.GramTable, style output.Style, label string) error {
	minCount, w := uint64(r.number("min-count")), output.NewWriter(r.out, style)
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
	return r.finish(listing, "no gram repeats; --min-count 1 lists those that occur once")
}
