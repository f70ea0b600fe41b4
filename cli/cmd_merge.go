package cli

import (
	"fmt"

	"github.com/reprise/reprise/dup"
)

var mergeCommand = command{
	name: "merge", group: tableGroup, streams: true,
	summary:  "the summed counts of several saved tables",
	synopsis: mergeSynopsis,
	about: `A TABLE is a file from repeated-k-grams --save, or a list of k-mers. To divide the work among N
jobs, give each job its own --shard I/N and --save, and then merge the N tables that they saved.`,
	examples: `
reprise merge a.kgrams b.kgrams --histogram
reprise merge a.kgrams b.kgrams --shard 1/2 --save shard1.kgrams
reprise merge shard1.kgrams shard2.kgrams -o counts.txt.gz`,
	job: func() job { return &mergeJob{} },
}

type mergeJob struct {
	tableFlags
	shard       shard
	forwardOnly toggle
}

func (j *mergeJob) bind(f *flagSet) {
	f.group("Merging")
	f.shard(&j.shard, shardOfGrams)
	f.toggle(&j.forwardOnly, "forward-only", "DNA: read a list of k-mers as one strand, not as both")
	j.tableFlags.bind(f)
	f.results("text|tsv|json|fasta")
	f.resources()
}

func (j *mergeJob) check(c *common, operands []string) error {
	c.input.forSequences = ""
	if err := j.tableFlags.check(c); err != nil || len(operands) > 0 {
		return err
	}
	return usagef("no table given; usage: %s", mergeSynopsis)
}

func (j *mergeJob) run(r *run) error {
	files, err := r.find(r.operands...)
	if err != nil {
		return err
	}
	if len(files) == 0 {
		return fmt.Errorf("%s holds no table", r.operands[0])
	}
	l := &setList{setFlags: &setFlags{forwardOnly: j.forwardOnly}, run: r, merges: true}
	tables, err := l.openTables(files)
	if err != nil {
		return err
	}
	saved := make([]dup.SavedTable, len(files))
	for i, table := range tables {
		if info := files[i].Info; table == nil && (info == nil || !info.Mode().IsRegular()) {
			return fmt.Errorf("%s: not a list of k-mers; a saved table must be a file and not a pipe", files[i].Name)
		}
		if table == nil {
			return fmt.Errorf("%s: not a saved k-gram table or a list of k-mers, or its header is damaged", files[i].Name)
		}
		saved[i] = table.SavedTable
	}
	l.noteIdleFlags()
	table, err := dup.MergeGrams(saved, dup.MergeOptions{Options: r.options, Shard: j.shard.index, Shards: j.shard.count})
	if err != nil {
		return err
	}
	defer table.Close()
	style, err := r.startTable(table.Unit())
	if err != nil {
		return err
	}
	return j.write(r, table, style)
}

const mergeSynopsis = "reprise merge [options] TABLE..."
