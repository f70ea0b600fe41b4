package cli

import (
	"cmp"

	"github.com/reprise/reprise/dup"
)

var intersectCommand = command{
	name: "intersect", group: tableGroup, streams: true,
	summary:  "the k-grams that all files have",
	synopsis: "reprise intersect [options] SET SET...",
	about: `Each gram is listed with the lowest of its counts in the sets.

` + aboutSets,
	examples: `
reprise intersect a.kgrams b.kgrams --save core.kgrams
reprise intersect --unit word -i a.txt b.txt`,
	job: func() job { return &combineJob{combine: (*dup.Sets).Intersection} },
}

var subtractCommand = command{
	name: "subtract", group: tableGroup, streams: true,
	summary:  "the k-grams that only the first file has",
	synopsis: "reprise subtract [options] SET SET...",
	about: `Each gram is listed with its count in the first set.

` + aboutSets,
	examples: `
reprise subtract strain.fa other1.fa other2.fa --format fasta
reprise subtract reads.kgrams host.kgrams --stats`,
	job: func() job { return &combineJob{combine: (*dup.Sets).Difference} },
}

type combineJob struct {
	sets    setFlags
	table   tableFlags
	combine func(*dup.Sets) *dup.GramTable
}

func (j *combineJob) bind(f *flagSet) {
	j.sets.bind(f)
	f.shard(&j.sets.shard, shardOfGrams)
	j.table.least = 1
	j.table.bind(f)
	f.inputs(withoutText)
	f.results("text|tsv|json|fasta")
	f.resources()
}

func (j *combineJob) check(c *common, _ []string) error {
	return cmp.Or(j.table.check(c), j.sets.check(c))
}

func (j *combineJob) run(r *run) error {
	if len(r.operands) < 2 {
		return usagef("it takes at least two sets; usage: %s", r.synopsis)
	}
	list, err := j.sets.find(r, eachAlone(r.operands), false)
	if err != nil {
		return err
	}
	sets, style, err := list.start()
	if err != nil {
		return err
	}
	list.noteIdleFlags()
	return j.table.write(r, j.combine(sets), style)
}
