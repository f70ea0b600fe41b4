package cli

import (
	"cmp"
	"fmt"
	"iter"

	"github.com/dustin/go-humanize"

	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/read"
	"github.com/reprise/reprise/internal/wording"
)

var filterCommand = command{
	name: "filter", group: copyGroup,
	summary:  "the reads or lines that match a reference",
	synopsis: "reprise filter -r SET [options] [FILE...]",
	about: `Copies the reads, sequences or lines that contain a gram of the reference SET, byte for byte and
in order. The input may have any size, but the set must fit in memory.

` + aboutSets,
	examples: `
reprise filter -r vector.fa reads.fq.gz -o vector-reads.fq.gz
reprise filter -v -r host.fa.gz --paired a_1.fq.gz a_2.fq.gz -o clean_1.fq.gz --output2 clean_2.fq.gz
reprise filter -v --log -r good.log today.log`,
	job: func() job { return &filterJob{} },
}

type filterJob struct {
	sets        setFlags
	mates       mateFlags
	reference   list
	minHits     number
	minShare    share
	invert      toggle
	rest, rest2 text
}

func (j *filterJob) bind(f *flagSet) {
	f.group("What is kept")
	f.list(&j.reference, "reference, r", "the `SET` to look for; required, and repeatable")
	f.number(&j.minHits, "min-hits",
		"keep a record, or a pair of mates, if at least `N` of its grams are in the set (default: 1)", 1)
	f.share(&j.minShare, "min-share", "also require that at least the share `F` of its grams are in the set", 0)
	f.toggle(&j.invert, "invert, v", "keep the records that do not match instead")
	f.target(&j.rest, "rest", "write the records that are not kept to `FILE`")
	j.mates.bind(f)
	f.target(&j.rest2, "rest2",
		"with --paired and --rest, write the second mates that are not kept to `FILE` (default: interleaved in "+
			"--rest)")
	j.sets.bind(f)
	f.inputs(withoutPerLine)
	f.copy()
	f.resources()
}

func (j *filterJob) check(c *common, operands []string) error {
	if !j.reference.given {
		return usagef("-r is required, as in: reprise filter -r vector.fa reads.fq")
	}
	return cmp.Or(needs(&j.mates.paired, "--paired", &j.rest2), j.mates.check(c, operands), needs(&j.rest, "--rest", &j.rest2), j.sets.check(c))
}

func (j *filterJob) run(r *run) error {
	list, err := j.sets.find(r, eachAlone(j.reference.values), true)
	if err != nil {
		return err
	}
	inputs, err := j.mates.open(r, read.NoPlaces)
	if err != nil {
		return err
	}
	for _, in := range inputs {
		if err := checkRecords(list, in); err != nil {
			return err
		}
	}
	list.noteIdleFlags(inputs...)
	if r.in == nil { // or else the remarks on the sets' files say so
		r.idle("this output names no record", &r.input.idField)
	}
	copier, err := j.newCopier(r, inputs)
	if err != nil {
		return err
	}
	var sources []dup.Source
	for _, in := range inputs {
		source := in.Source(r.ctx)
		source.Unit = list.prepared.Unit.Symbol()
		sources = append(sources, source)
	}
	screener, err := dup.OpenScreener(r.ctx, list.sets, list.source(), list.options())
	if err != nil {
		return err
	}
	defer screener.Close()
	list.noteUncounted(screener.Uncounted())
	return j.divide(r, screener.Screen(r.ctx, sources...), copier, list.length)
}

// checkRecords refuses those that were not prepared as the sets were. Each is judged alone, whatever a record was there.
func checkRecords(list *setList, in *read.Input) error {
	own := in.Preparation()
	if reference := list.run.in; !isEmpty(in) && (list.model == nil || list.model.Blank) && (reference == nil || isEmpty(reference)) {
		list.prepared = own // an empty reference suits any input
	}
	own.PerLine, own.BothStrands = list.prepared.PerLine, list.prepared.BothStrands
	if difference := list.prepared.Differs(own); difference != nil && !isEmpty(in) {
		return fmt.Errorf("%s and %s were prepared differently: %w", list.sets[0].Name, in.Files()[0].Name, difference)
	}
	return nil
}

func (j *filterJob) newCopier(r *run, inputs []*read.Input) (*read.Copier, error) {
	options, err := j.mates.outputs(r)
	var errs [2]error
	options.Rest[0], errs[0] = r.createIf(&j.rest)
	options.Rest[1], errs[1] = r.createIf(&j.rest2)
	if err := cmp.Or(err, errs[0], errs[1]); err != nil {
		return nil, err
	}
	return read.NewCopier(options, inputs...)
}

// divide passes records, or pairs of them, to their outputs.
func (j *filterJob) divide(r *run, screened iter.Seq2[[]dup.Hits, error], copier *read.Copier, k int) error {
	noun, size := "record", 1
	if j.mates.hasMates() {
		noun, size = "pair", 2
	}
	var short, found, windows int64
	waiting := 0
	for all, err := range screened {
		if err != nil {
			return err
		}
		for _, hits := range all {
			found, windows, waiting = found+hits.Found, windows+hits.Windows, waiting+1
		}
		if waiting < size {
			continue
		}
		matches := found >= int64(max(j.minHits.value, 1)) && float64(found)/float64(windows) >= j.minShare.value
		before := copier.Counts().Total
		if err := copier.Next(matches != j.invert.on); err != nil {
			return err
		}
		if windows == 0 {
			short += copier.Counts().Total - before // which leaves out what is no record
		}
		found, windows, waiting = 0, 0, 0
	}
	if waiting > 0 {
		return copier.Next(false) // which says whose mate is missing
	}
	if short > 0 && k > 1 {
		r.note(fmt.Sprintf("%s shorter than K, which is %d, and so cannot match", wording.Count(short, noun+" is", noun+"s are"), k))
	}
	if err := copier.Flush(); err != nil {
		return err
	}
	kept, total := copier.Counts().Kept, copier.Counts().Total
	r.note(fmt.Sprintf("kept %s of %s (%s)", humanize.Comma(kept), wording.Count(total, noun, noun+"s"), output.Share(kept, total)))
	return nil
}
