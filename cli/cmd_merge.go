package cli

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/reprise/reprise/cli/internal/usage"
	"github.com/reprise/reprise/dup"
)

var mergeCommand = command{
	name: "merge", group: tableGroup,
	summary:  "saved k-gram tables, summed",
	synopsis: "reprise merge [options] TABLE...",
	about: `Tables come from repeated-k-grams --save. --shard reads one share of each, so N jobs
can split the work; merging the N tables that they save gives the whole result.`,
	examples: `
reprise merge a.kgrams b.kgrams --histogram
reprise merge a.kgrams b.kgrams --shard 1/2 --save shard1.kgrams
reprise merge shard1.kgrams shard2.kgrams -o counts.txt.gz`,
	flags: func() []cli.Flag {
		return slices.Concat([]cli.Flag{
			shardFlag(),
		}, tableFlags("2, or 1 with --save"), outputFlags("text|tsv|json|fasta"), runFlags())
	},
	run: mergeTables,
}

func mergeTables(r *run) error {
	options, err := r.mergeOptions()
	if err := cmp.Or(err, checkTableFlags(r, 2)); err != nil {
		return err
	}
	if r.NArg() == 0 {
		return usage.Errorf("no table given; usage: %s", r.Command.UsageText)
	}
	if r.sources, err = r.findFiles(r.Args().Slice()); err != nil {
		return err
	}
	if err := r.checkSources(); err != nil {
		return err
	}
	saved := make([]dup.SavedTable, len(r.sources))
	for i, source := range r.sources {
		if saved[i], err = r.openTable(source); err != nil {
			return err
		}
	}
	if len(saved) == 0 {
		return fmt.Errorf("%s holds no table", r.Args().First())
	}
	table, err := dup.MergeGrams(saved, options)
	if err != nil {
		return err
	}
	defer table.Close()
	style, err := r.startTable(table.Unit())
	if err != nil {
		return err
	}
	return writeTable(r, table, style, "", 0)
}
