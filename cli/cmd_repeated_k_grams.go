package cli

import (
	"cmp"

	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/read"
)

var gramsCommand = command{
	name: "repeated-k-grams", alias: "kmers", group: tableGroup, streams: true,
	summary:  "the fragments of length K, with their counts",
	synopsis: "reprise repeated-k-grams -k K [options] [FILE...]",
	about: `Counts every fragment of length K (a k-mer in DNA, or an n-gram in text), and by default lists
those that occur at least twice. The input may have any size, because what does not fit in
--memory goes to temporary files.`,
	examples: `
reprise kmers -k 2 --text banana
reprise kmers -k 21 -C reads.fq.gz --histogram
reprise kmers -k 31 -C reads.fq.gz --memory 2G --save reads.kgrams
reprise kmers --log -k 1 --top 10 server.log`,
	job: func() job { return &gramsJob{} },
}

type gramsJob struct {
	tableFlags
	k number
}

func (j *gramsJob) bind(f *flagSet) {
	f.group("Counting")
	f.k(&j.k, "the length `K` of the fragments; required")
	f.by(&j.by)
	f.positions(&j.positions)
	f.circular()
	f.minFiles(&j.minFiles)
	j.tableFlags.bind(f)
	f.inputs(0)
	f.results(allFormats)
	f.places()
	f.resources()
}

func (j *gramsJob) check(c *common, _ []string) error {
	switch {
	case !j.k.given:
		return usagef("-k is required, as in: reprise kmers -k 21 FILE")
	case !j.positions.on && c.format.value == output.BED:
		return usagef("--format bed lists places, so it needs --positions")
	case c.format.value == output.FASTA && given(&j.positions, &j.by) != "":
		return usagef("--format fasta has no room for %s", given(&j.positions, &j.by))
	}
	return cmp.Or(needs(&j.positions, "--positions", &c.maxOccurrences), excludes(&j.by, &j.minFiles), j.tableFlags.check(c))
}

func (j *gramsJob) run(r *run) error {
	options, keep, style := dup.GramOptions{By: j.by.value, MinFiles: j.minFiles.value}, read.AllPlaces, r.style()
	switch style.Masked = r.reading.Masked(); {
	case j.positions.on:
		options.Places = dup.AllPlaces
	case style.ShowsExamples() && j.summaryFlag(r.common) == "":
		options.Places = dup.FirstPlace
	case options.By == dup.ByRecord:
		keep = read.RecordNames
	default:
		keep = read.NoPlaces
	}
	if err := r.open(r.operands, keep); err != nil {
		return err
	}
	options.Options = r.options
	if j.summaryFlag(r.common) == "" {
		selection, err := dup.SelectGrams(r.ctx, r.in.Source(r.ctx), j.k.value, options, j.listOptions())
		if err != nil {
			return err
		}
		defer selection.Close()
		return j.list(r, selection.Grams(r.ctx), r.writer())
	}
	table, err := dup.CountGrams(r.ctx, r.in.Source(r.ctx), j.k.value, options)
	if err != nil {
		return err
	}
	defer table.Close()
	return j.write(r, table, r.style())
}
