package cli

import (
	"cmp"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/reprise/reprise/cli/internal/input/places"
	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/cli/internal/usage"
	"github.com/reprise/reprise/dup"
)

var gramsCommand = command{
	name: "repeated-k-grams", alias: "kmers", group: tableGroup,
	summary:  "fragments of length K with their counts",
	synopsis: "reprise repeated-k-grams -k K [options] [FILE...]",
	about:    "Input of any size is streamed, and spills to --temp-dir when --memory is reached.",
	examples: `
reprise kmers -k 2 --text banana
reprise kmers -k 21 -C reads.fq.gz --histogram
reprise kmers -k 31 -C reads.fq.gz --memory 2G --save reads.kgrams
reprise kmers --log -k 1 --top 10 server.log`,
	flags: func() []cli.Flag {
		return slices.Concat([]cli.Flag{
			kFlag("the length `K` of the fragments; required"),
			minFilesFlag(),
			positionsFlag(),
			byFlag(),
			circularFlag(),
			maxOccurrencesFlag(),
		}, tableFlags("2, or 1 with --save"), inputFlags(), outputFlags(allFormats), runFlags())
	},
	run: repeatedGrams,
}

func kFlag(help string) cli.Flag { return valueFlag("", "k", help, &number{least: 1, most: dup.MaxK}) }

func repeatedGrams(r *run) error {
	if err := checkGramFlags(r); err != nil {
		return err
	}
	options := dup.GramOptions{By: r.grouping(), MinFiles: r.number("min-files")}
	tokens, err := r.tokens()
	if err != nil {
		return err
	}
	style := r.style()
	if style.Masked = tokens.Masked(); r.Bool("positions") {
		options.Places = dup.AllPlaces
	} else if style.ShowsExamples() && r.given(summaryFlags...) == "" {
		options.Places = dup.FirstPlace
	}
	keep := places.KeepNothing
	if options.Places != dup.NoPlaces {
		keep = places.KeepAll
	} else if options.By == dup.ByRecord {
		keep = places.KeepNames
	}
	if err := r.open(r.Args().Slice(), keep); err != nil {
		return err
	}
	options.Options = r.options
	table, err := dup.CountGrams(r.ctx, r.in.Source(r.ctx), r.number("k"), options)
	if err != nil {
		return err
	}
	defer table.Close()
	return writeTable(r, table, r.style(), tableLabel(r.in), 0)
}

func checkGramFlags(r *run) error {
	switch positions := r.Bool("positions"); {
	case !r.IsSet("k"):
		return usage.Errorf("-k is required, as in: reprise kmers -k 21 FILE")
	case !positions && r.format == output.BED:
		return usage.Errorf("--format bed lists places, so it needs --positions")
	case !positions && r.IsSet("max-occurrences"):
		return usage.Errorf("--max-occurrences makes no sense without --positions")
	case r.format == output.FASTA && r.given("positions", "by") != "":
		return usage.Errorf("--format fasta has no room for %s", r.given("positions", "by"))
	}
	return cmp.Or(r.excludes("by", "min-files"), checkTableFlags(r, 2))
}
