package cli

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"
	"sort"

	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/read"
	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/spill"
	"github.com/reprise/reprise/internal/wording"
)

var compareCommand = command{
	name: "compare", group: tableGroup, streams: true,
	summary:  "how similar each pair of files or records is",
	synopsis: "reprise compare [options] SET SET...",
	about: `Gives the Jaccard index of each pair of sets (the grams in both, divided by the grams in
either), and the share of each set that the other contains. The text format lists the most
similar pairs first. A directory stands for the files in it. With --min-jaccard,
--min-containment or --by record, text is read as words, and each value of --field is a set of
its own.

` + aboutSets,
	examples: `
reprise compare genomes/
reprise compare -i --min-containment 0.3 essays/
reprise compare --field text --min-jaccard 0.8 corpus.jsonl
reprise compare --field text --id-field id --min-containment 0.8 test.jsonl --against train.jsonl
reprise compare --qv assembly.fa reads.fq.gz`,
	job: func() job { return &compareJob{} },
}

type compareJob struct {
	setFlags
	top                        number
	qv                         toggle
	minJaccard, minContainment share
	by                         choice[dup.Grouping]
	against                    list
}

func (j *compareJob) bind(f *flagSet) {
	f.group("Pairs")
	f.share(&j.minJaccard, "min-jaccard", "list only the pairs whose Jaccard index is at least `F`", aboveZero)
	f.share(&j.minContainment, "min-containment",
		"list only the pairs in which one set contains at least the share `F` of the other", aboveZero)
	choose(f, &j.by, "by", "make a set of each file or of each record", "file|record", dup.ByFile, dup.ByRecord)
	f.list(&j.against, "against", "compare the input only with `FILE`, and not with itself; repeatable")
	f.number(&j.top, "top", "list the `N` most similar pairs", 1)
	f.toggle(&j.qv, "qv",
		"DNA: estimate the quality value of an assembly (the first set) from its reads (the other sets)")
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
	return cmp.Or(j.setFlags.check(c), excludes(&j.qv, &j.minJaccard, &j.minContainment, &j.against))
}

func (j *compareJob) run(r *run) error {
	switch {
	case j.qv.on:
		return j.measure(r)
	case j.by.value == dup.ByRecord:
		return j.compareRecords(r)
	case len(r.operands) == 0:
		return usagef("it takes at least two sets; usage: %s", r.synopsis)
	}
	list, err := j.find(r, eachAlone(slices.Concat(j.against.values, r.operands)), true)
	if err != nil || len(list.sets) < 2 {
		return cmp.Or(err, usagef("it takes at least two sets, or --by record; usage: %s", r.synopsis))
	}
	options := dup.CompareOptions{
		SetOptions: list.options(), MinJaccard: j.minJaccard.value, MinContainment: j.minContainment.value,
		Against: sort.SearchInts(list.groupOf, len(j.against.values)), OnUncounted: list.noteUncounted,
	}
	if err := checkSides(&j.against, options.Against, len(list.sets)); err != nil {
		return err
	}
	list.noteIdleFlags()
	r.noteJSONAsText(slices.Concat(j.against.values, r.operands), "each file is compared as one plain text")
	style, err := r.startTable(list.prepared.Unit.Symbol())
	if err != nil {
		return err
	}
	w := output.NewWriter(r.out, style).Overlaps(list.names(), list.length, nil)
	return j.write(r, w, dup.CompareSets(r.ctx, list.sets, list.source(), options))
}

// checkSides refuses --against unless some of all files or sets are aside, and some are not.
func checkSides(against *list, aside, all int) error {
	switch {
	case against.given && aside == 0:
		return fmt.Errorf("%s holds no file to compare with", against.values[0])
	case against.given && aside == all:
		return errors.New("there is no file to compare with those of --against")
	default:
		return nil
	}
}

func (j *compareJob) ranks(r *run) bool { return r.format.value == output.Text || j.top.given }

func (j *compareJob) compareRecords(r *run) error {
	files, err := r.findBeside(r.operands, j.against.values)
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
	options := dup.SimilarOptions{
		Options: r.options, K: cmp.Or(j.k.value, dup.DefaultK(r.unit())), Against: asideFiles(r),
		MinJaccard: j.minJaccard.value, MinContainment: j.minContainment.value, Unrelated: !j.ranks(r),
	}
	options.OnTooShort = func(records int) {
		r.note(wording.Count(records, "record was", "records were") +
			" too short to be checked" + onlyIfEqual + "; -k sets the length")
	}
	options.BothStrands = r.unit() == dup.DNA && !j.forwardOnly.on
	if err := checkSides(&j.against, options.Against, len(r.in.Files())); err != nil {
		return err
	}
	w := output.NewWriter(r.out, style).RecordOverlaps(r.in.Record, options.K)
	return j.write(r, w, dup.Similar(r.ctx, r.in.Source(r.ctx), options))
}

// rankingLayout puts the most alike pairs first.
func rankingLayout(f *spill.Fields, o *dup.Overlap) {
	jaccard := output.Jaccard(*o)
	f.Greatest(&jaccard)
	f.Int(&o.A)
	f.Int(&o.B)
	f.Uint64(&o.AGrams)
	f.Uint64(&o.BGrams)
	f.Uint64(&o.Shared)
}

func (j *compareJob) write(r *run, w *output.OverlapWriter, all iter.Seq2[dup.Overlap, error]) error {
	// All is read by the first row, so the input's share of the memory is free.
	env := &engine.Env{
		Budget: memory.ForReading.Budget(r.memory.input), SortBytes: int(memory.Ranking.Of(r.memory.input)), TempDir: r.options.TempDir,
	}
	ranked, rows := spill.NewRows(env, j.top.value, rankingLayout), 0
	defer ranked.Close()
	for o, err := range all {
		switch {
		case err != nil:
		case !j.ranks(r):
			err = w.Row(o)
		case o.Shared == 0:
			continue
		default:
			err = ranked.Add(o)
		}
		if err != nil {
			return err
		}
		rows++
	}
	if rows == 0 && j.hasThreshold() {
		r.note("no pair reaches the threshold; try a lower " + given(&j.minJaccard, &j.minContainment) + " or -k")
	} else if rows == 0 && j.ranks(r) {
		r.note("no two sets share a gram; try a lower -k")
	}
	if rows == 0 && j.ranks(r) {
		return nil
	}
	left := cmp.Or(j.top.value, math.MaxInt)
	err := ranked.InOrder(r.ctx, func(o dup.Overlap) error {
		if left == 0 {
			return nil
		}
		left--
		return w.Row(o)
	})
	return cmp.Or(err, w.Flush())
}
