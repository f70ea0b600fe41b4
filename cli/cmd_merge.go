package cli

import (
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/reprise/reprise/cli/internal/output"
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
			textFlag("", "shard", "sum only share `I/N` of the grams, I from 1"),
		}, tableFlags(), outputFlags("text|tsv|json|fasta"), runFlags())
	},
	run: mergeTables,
}

func mergeTables(r *run) (err error) {
	options := dup.MergeOptions{Options: r.options}
	if r.IsSet("shard") {
		if options.Shard, options.Shards, err = parseShard(r.String("shard")); err != nil {
			return err
		}
	}
	if err := checkTableFlags(r); err != nil {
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
	var saved []dup.SavedTable
	for _, source := range r.sources {
		file := os.Stdin
		if source.Fault != nil {
			return source.Blame(source.Fault)
		}
		if !source.Info.Mode().IsRegular() {
			return fmt.Errorf("%s: a table is read in parts, so it must be a file and not a pipe", source.Name)
		}
		if source.Name != "-" {
			if file, err = os.Open(source.Name); err != nil {
				return err
			}
			defer file.Close() //nolint:errcheck // it is only read
		}
		saved = append(saved, dup.SavedTable{Name: source.Name, Data: file, Size: source.Info.Size()})
	}
	if len(saved) == 0 {
		return fmt.Errorf("%s holds no table", r.Args().First())
	}
	table, err := dup.MergeGrams(saved, options)
	if err != nil {
		return err
	}
	defer table.Close()
	style := r.style()
	if style.Unit = table.Unit(); r.format == output.FASTA && !style.IsSequence() {
		return usage.Errorf("--format fasta is for sequences, but the tables are of text")
	}
	if err := r.createOutput(); err != nil {
		return err
	}
	return writeTable(r, table, style, "")
}

func parseShard(text string) (index, count int, err error) {
	before, after, _ := strings.Cut(text, "/")
	index, _ = strconv.Atoi(before) // a failure gives a value that is out of range
	count, _ = strconv.Atoi(after)
	if index < 1 || index > count || count > dup.MaxShards {
		return 0, 0, usage.Errorf("--shard %s is not I/N with I from 1 to N, and N at most %d", text, dup.MaxShards)
	}
	return index, count, nil
}
