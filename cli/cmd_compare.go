package cli

import (
	"cmp"
	"encoding/binary"
	"iter"
	"math"
	"slices"

	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/read"
	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/spill"
)

var compareCommand = command{
	name: "compare", group: tableGroup, streams: true,
	summary:  "how much each pair of sets shares",
	synopsis: "reprise compare [options] SET SET...",
	about: `Text ranks the pairs that share something. A directory stands for its files. With --min-jaccard,
--min-containment or --by record, text is read as words, and each value of --field is a set.

` + aboutSets,
	examples: `
reprise compare genomes/
reprise compare -i --min-containment 0.3 essays/
reprise compare --field text --min-jaccard 0.8 corpus.jsonl
reprise compare --qv assembly.fa reads.fq.gz`,
	job: func() job { return &compareJob{} },
}

type compareJob struct {
	setFlags
	top                        number
	qv                         toggle
	minJaccard, minContainment share
	by                         choice[dup.Grouping]
}

func (j *compareJob) bind(f *flagSet) {
	f.group("Pairs")
	f.share(&j.minJaccard, "min-jaccard", "list only the pairs whose Jaccard index is at least `F`", aboveZero)
	f.share(&j.minContainment, "min-containment", "list only those in which one holds the share `F` of the other", aboveZero)
	choose(f, &j.by, "by", "what a set is", "file|record", dup.ByFile, dup.ByRecord)
	f.number(&j.top, "top", "list the first `N` pairs, the most alike first", 1)
	f.toggle(&j.qv, "qv", "DNA: add the quality of an assembly, the first set, by its reads, all the others")
	j.setFlags.bind(f)
	f.inputs(withoutText)
	f.results("text|tsv|json")
	f.resources()
}

func (j *compareJob) hasThreshold() bool { return j.minJaccard.given || j.minContainment.given }

func (j *compareJob) check(c *common, _ []string) error {
	if j.hasThreshold() && !j.by.given && given(&c.input.field, &c.input.perLine) != "" {
		j.by.value = dup.ByRecord
	}
	c.input.prefersWords, c.input.wholeRecords = j.hasThreshold() || j.by.value == dup.ByRecord, j.by.value == dup.ByRecord && !j.qv.on
	return cmp.Or(j.setFlags.check(c), excludes(&j.qv, &j.minJaccard, &j.minContainment))
}

func (j *compareJob) run(r *run) error {
	groups := eachAlone(r.operands)
	switch {
	case j.qv.on:
		return j.measure(r)
	case j.by.value == dup.ByRecord:
		return j.compareRecords(r)
	case len(groups) == 0:
		return usagef("it takes at least two sets; usage: %s", r.synopsis)
	}
	list, err := j.find(r, groups, true)
	if err != nil || len(list.sets) < 2 {
		return cmp.Or(err, usagef("it takes at least two sets, or --by record; usage: %s", r.synopsis))
	}
	list.noteIdleFlags()
	style, err := r.startTable(list.prepared.Unit.Symbol())
	if err != nil {
		return err
	}
	w := output.NewWriter(r.out, style).Overlaps(list.names(), list.length, nil)
	// A table's grams have no order of records, and those of a genome are counted faster together.
	if j.hasThreshold() && list.model == nil && !slices.ContainsFunc(r.in.Files(), func(f read.File) bool { return f.Info != nil && f.Info.Size() > r.memory.query/512 }) {
		return j.write(r, w, dup.Similar(r.ctx, list.source(), j.similar(r, list.length, list.prepared.BothStrands)))
	}
	sets, err := list.count()
	if err != nil {
		return err
	}
	return j.write(r, w, sets.Compare(r.ctx))
}

func (j *compareJob) ranks(r *run) bool { return r.format.value == output.Text || j.top.given }

func (j *compareJob) similar(r *run, k int, bothStrands bool) dup.SimilarOptions {
	options := dup.SimilarOptions{
		Options: r.options, K: k, MinJaccard: j.minJaccard.value, MinContainment: j.minContainment.value, ByFile: j.by.value == dup.ByFile, Unrelated: !j.ranks(r),
	}
	options.BothStrands = bothStrands
	return options
}

func (j *compareJob) compareRecords(r *run) error {
	files, err := r.findFiles(r.operands)
	if err != nil {
		return err
	}
	for _, file := range files {
		if table, _ := read.OpenTable(file); table != nil { // any other fault shows when it is read
			table.Close()
			return usagef("%s is a table, which has no records", file.Name)
		}
	}
	r.reading.Records = r.input.field.given
	if r.in, err = r.openInput(r.reading, read.RecordNames, files); err != nil {
		return err
	}
	style, err := r.startTable(r.unit())
	if err != nil {
		return err
	}
	if r.byRecord = true; r.unit() != dup.DNA {
		r.idle("only DNA has strands", &j.forwardOnly)
	}
	if len(files) == 1 && r.in.Format() == read.Text && given(&r.input.perLine, &r.input.field) == "" {
		return usagef("a file of text is one record; --per-line or --field makes more")
	}
	k := cmp.Or(j.k.value, dup.DefaultK(r.unit()))
	w := output.NewWriter(r.out, style).RecordOverlaps(r.in.Record, k)
	return j.write(r, w, dup.Similar(r.ctx, r.in.Source(r.ctx), j.similar(r, k, r.unit() == dup.DNA && !j.forwardOnly.on)))
}

func (j *compareJob) write(r *run, w *output.OverlapWriter, all iter.Seq2[dup.Overlap, error]) error {
	// All is read by the first row, so the input's share of the memory is free.
	env := &engine.Env{Budget: memory.NewBudget(r.memory.input), SortBytes: int(r.memory.input / 2), TempDir: r.options.TempDir}
	ranked, order, rows := spill.NewSorter(env, j.top.value), binary.BigEndian, 0
	defer ranked.Close()
	var row []byte
	for o, err := range all {
		switch {
		case err != nil:
		case output.Jaccard(o) < j.minJaccard.value || output.Containment(o) < j.minContainment.value || j.ranks(r) && o.Shared == 0:
			continue
		case j.ranks(r):
			row = row[:0]
			for _, number := range [...]uint64{^math.Float64bits(output.Jaccard(o)), uint64(o.A), uint64(o.B), o.AGrams, o.BGrams, o.Shared} {
				row = order.AppendUint64(row, number)
			}
			err = ranked.Add(row)
		default:
			err = w.Row(o)
		}
		if rows++; err != nil {
			return err
		}
	}
	if rows == 0 && j.hasThreshold() {
		r.note("no pair is so alike; try a lower " + given(&j.minJaccard, &j.minContainment) + " or -k")
	} else if rows == 0 && j.ranks(r) {
		r.note("no two sets share a gram; try a lower -k")
	}
	if err := ranked.Seal(r.ctx); err != nil || rows == 0 && j.ranks(r) {
		return err
	}
	left := cmp.Or(j.top.value, math.MaxInt)
	err := spill.Merge(r.ctx, []*spill.Sorter{ranked}, func(row []byte) error {
		if left--; left < 0 {
			return nil
		}
		field := func(i int) uint64 { return order.Uint64(row[8*i:]) }
		return w.Row(dup.Overlap{A: int(field(1)), B: int(field(2)), AGrams: field(3), BGrams: field(4), Shared: field(5)})
	})
	return cmp.Or(err, w.Flush())
}
