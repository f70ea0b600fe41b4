package cli

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/dustin/go-humanize"
	"github.com/urfave/cli/v2"

	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/cli/internal/shapes"
	"github.com/reprise/reprise/cli/internal/usage"
	"github.com/reprise/reprise/dup"
)

var repeatsCommand = command{
	name: "repeats", group: findGroup,
	summary:  "repeated fragments of any length, ranked",
	synopsis: "reprise repeats [options] [FILE...]",
	about: `By default, the fragments whose copies cover most of the input, with no row a
variant of a better one. --all, --regions and --tandem list everything.`,
	examples: `
reprise repeats --log server.log
reprise repeats --unit word -i --min-files 2 essays/
reprise repeats --all --min-length 1000 genome.fa.gz --format tsv
reprise repeats --regions -C genome.fa.gz --format bed
reprise repeats --tandem --max-period 6 genome.fa.gz --format bed`,
	flags: func() []cli.Flag {
		return slices.Concat([]cli.Flag{
			minLengthFlag(),
			minCountFlag(),
			minFilesFlag(),
			numberFlag("", "top", "list the first `N` (default: 20, or no limit with --all)", 1),
			choiceFlag("", "sort", "covered|length|count", "what to rank by"),
			switchFlag("", "all", "list every maximal repeat with all its occurrences"),
			switchFlag("", "regions", "list the merged intervals that repeats of --min-length cover"),
			switchFlag("", "tandem", "list the stretches in which a block repeats back to back"),
			numberFlag("", "min-period", "with --tandem, keep blocks of at least `P` (default: 1)", 1),
			numberFlag("", "max-period", "with --tandem, keep blocks of at most `P` (default: 2000)", 1),
			learnFlag(),
			maxOccurrencesFlag(),
		}, inputFlags(), outputFlags(allFormats), runFlags())
	},
	run: repeats,
}

func minLengthFlag() cli.Flag {
	return numberFlag("", "min-length", "keep fragments of at least `L` (default: DNA 100, or 20 with --tandem; protein, char and byte 40; word 8; line 2)", 1)
}

func (r *run) repeatFilter() dup.RepeatFilter {
	return dup.RepeatFilter{
		MinLength: cmp.Or(r.number("min-length"), dup.DefaultMinLength(r.in.SymbolUnit())),
		MinCount:  r.number("min-count"), MinFiles: r.number("min-files"),
	}
}

func checkRepeatFlags(r *run) error {
	if flag := r.given("min-period", "max-period"); flag != "" && !r.Bool("tandem") {
		return usage.Errorf("%s makes no sense without --tandem", flag)
	}
	if most := cmp.Or(r.number("max-period"), defaultMaxPeriod); r.number("min-period") > most {
		return usage.Errorf("--min-period %d is above --max-period, which is %d", r.number("min-period"), most)
	}
	return cmp.Or(
		r.excludes("regions", "all", "top", "sort", "max-occurrences"),
		r.excludes("tandem", "regions", "all", "top", "sort", "max-occurrences", "min-count", "min-files"),
	)
}

const defaultMaxPeriod, defaultTop = 2000, 20

func repeats(r *run) error {
	if err := checkRepeatFlags(r); err != nil {
		return err
	}
	corpus, err := r.load()
	if err != nil {
		return err
	}
	defer corpus.Close()
	if r.Bool("tandem") {
		return listTandems(r, corpus)
	}
	filter := r.repeatFilter()
	ifEmpty := fmt.Sprintf("nothing of %s or more repeats; try a lower --min-length", output.Quantity(int64(filter.MinLength), r.in.SymbolUnit()))
	if r.Bool("regions") {
		return listRegions(r, corpus, filter, ifEmpty)
	}

	options := dup.RepeatOptions{RepeatFilter: filter, All: r.Bool("all"), Top: r.number("top")}
	options.Order = map[string]dup.RepeatOrder{"length": dup.LongestFirst, "count": dup.MostFrequent}[r.String("sort")]
	w := r.writer()
	listing := r.listing(w, w.Repeats(corpus.Symbols()))
	if r.format == output.Text || r.format == output.FASTA { // these do not list every place
		options.MaxOccurrences = max(w.MaxPlaces, 1)
	}
	top := cmp.Or(options.Top, defaultTop)
	if r.Bool("learn") && !options.All {
		options.Top = min(top, math.MaxInt/shapes.Spare) * shapes.Spare
	}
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
	if r.Bool("learn") {
		ranked = shapes.Distinct(ranked, top)
	}
	for i := 0; i < len(ranked) && r.format == output.Text; i++ {
		ranked[i] = output.Flood(ranked[i], w.Unit)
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
	regions := corpus.Cover
	if r.format == output.FASTA {
		regions = corpus.Regions
	}
	for region, err := range regions(r.ctx, filter) {
		if err != nil {
			return err
		}
		if err := listing.Add(&output.Row{Length: region.Length, Text: region.Text}, region.Occurrence); err != nil {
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

func listTandems(r *run, corpus *dup.Corpus) error {
	w := r.writer()
	listing := r.listing(w, w.Tandems())
	options := dup.TandemOptions{
		MinLength: r.number("min-length"), MinPeriod: r.number("min-period"), MaxPeriod: cmp.Or(r.number("max-period"), defaultMaxPeriod),
	}
	for tandem, err := range corpus.Tandems(r.ctx, options) {
		if err != nil {
			return err
		}
		if err := listing.Add(&output.Row{Text: tandem.Block, Length: tandem.Length, Period: tandem.Period}, tandem.Occurrence); err != nil {
			return err
		}
	}
	return r.finish(listing, "nothing repeats back to back; try a lower --min-length or a higher --max-period")
}
