package cli

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/dustin/go-humanize"
	"github.com/urfave/cli/v2"

	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/dup"
)

func (p *process) repeatsCommand() *cli.Command {
	return &cli.Command{
		Name:      "repeats",
		Usage:     "repeated fragments of any length, ranked",
		UsageText: "reprise repeats [options] [FILE...]",
		Description: `By default, the fragments whose copies cover most of the input, with no row a
variant of a better one. --all and --regions list everything.` + examples(`
reprise repeats --log server.log
reprise repeats --unit word -i --min-files 2 essays/
reprise repeats --all --min-length 1000 genome.fa.gz --format tsv
reprise repeats --regions -C genome.fa.gz --format bed`),
		Flags: slices.Concat([]cli.Flag{
			minLengthFlag(),
			minCountFlag(),
			minFilesFlag(),
			numberFlag("", "top", "list the first `N` (default: 20, or no limit with --all)", 1),
			choiceFlag("", "sort", "covered|length|count", "what to rank by"),
			switchFlag("", "all", "list every maximal repeat with all its occurrences"),
			switchFlag("", "regions", "list the merged intervals that repeats of --min-length cover"),
			maxOccurrencesFlag(),
		}, inputFlags(), outputFlags(allFormats), runFlags()),
		Action: p.action(repeats),
	}
}

func minLengthFlag() cli.Flag {
	return numberFlag("", "min-length", "keep fragments of at least `L` (default: DNA 100; protein, char and byte 40; word 8; line 2)", 1)
}

func (r *run) repeatFilter() dup.RepeatFilter {
	return dup.RepeatFilter{
		MinLength: cmp.Or(r.number("min-length"), dup.DefaultMinLength(r.in.SymbolUnit())),
		MinCount:  r.number("min-count"), MinFiles: r.number("min-files"),
	}
}

func repeats(r *run) error {
	if err := r.excludes("regions", "all", "top", "sort", "max-occurrences"); err != nil {
		return err
	}
	corpus, err := r.load()
	if err != nil {
		return err
	}
	defer corpus.Close()
	filter := r.repeatFilter()
	ifEmpty := fmt.Sprintf("nothing of %s or more repeats; try a lower --min-length", output.Quantity(int64(filter.MinLength), r.in.SymbolUnit()))
	if r.Bool("regions") {
		return listRegions(r, corpus, filter, ifEmpty)
	}

	options := dup.RepeatOptions{RepeatFilter: filter, All: r.Bool("all"), Top: r.number("top")}
	options.Order = map[string]dup.RepeatOrder{"length": dup.LongestFirst, "count": dup.MostFrequent}[r.String("sort")]
	w := r.writer()
	listing := r.listing(w, w.Repeats(corpus.Symbols()))
	var ranked []dup.Repeat
	for repeat, err := range corpus.Repeats(r.ctx, options) {
		if err == nil && options.All {
			err = listing.AddRepeat(repeat)
		} else {
			ranked = append(ranked, repeat)
		}
		if err != nil {
			return err
		}
	}
	w.Overview(ranked, corpus.Symbols())
	for _, repeat := range ranked {
		if err := listing.AddRepeat(repeat); err != nil {
			return err
		}
	}
	return r.finish(listing, ifEmpty)
}

func listRegions(r *run, corpus *dup.Corpus, filter dup.RepeatFilter, ifEmpty string) error {
	w := r.writer()
	listing, covered := r.listing(w, w.Regions()), int64(0)
	for region, err := range corpus.Regions(r.ctx, filter) {
		if err == nil {
			err = listing.Add(&output.Row{Text: region.Text, Length: region.Length}, region.Occurrence)
		}
		if err != nil {
			return err
		}
		covered += int64(region.Length)
	}
	if err := r.finish(listing, ifEmpty); err != nil {
		return err
	}
	r.note(fmt.Sprintf("repeats cover %s of the input: %s of %s", output.Share(covered, corpus.Symbols()),
		humanize.Comma(covered), output.Quantity(corpus.Symbols(), w.Unit)))
	return nil
}
