package cli

import (
	"slices"

	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/read"
)

var countCommand = command{
	name: "count", group: searchGroup, streams: true,
	summary:  "how often each pattern occurs",
	synopsis: "reprise count [options] PATTERN [FILE...]",
	about:    aboutPatterns,
	examples: `
reprise count ana --text banana
reprise count -e GAATTC -e GANTC genome.fa.gz --by record
reprise count -C --edits 3 -f barcodes.fa reads.fq.gz
reprise count -f words.txt --unit word -i essays/`,
	job: func() job { return &countJob{} },
}

type countJob struct {
	patternFlags
	by choice[dup.Grouping]
}

func (j *countJob) bind(f *flagSet) {
	j.patternFlags.bind(f)
	f.by(&j.by)
	f.inputs(0)
	f.results("text|tsv|json")
	f.resources()
}

func (j *countJob) run(r *run) error {
	by, keep := j.by.value, read.NoPlaces
	if by == dup.ByRecord {
		keep = read.RecordNames
	}
	search, err := j.open(r, keep)
	if err != nil {
		return err
	}
	patterns, groupOf := r.patterns, r.grouper(by)
	w := r.writer()
	w.Inexact = j.identity.given
	w.CountHeader(by)
	anyFound := false
	write := func(number int64, counts []uint64) error {
		anyFound = anyFound || slices.ContainsFunc(counts, func(count uint64) bool { return count > 0 })
		group, err := groupOf(number)
		if err != nil {
			return err
		}
		return w.Counts(patterns, counts, by, group)
	}
	// An empty file among sequences has no record, so dup never sees it.
	nextFile := int64(0)
	writeEmptyFiles := func(before int64) (err error) {
		for ; by == dup.ByFile && nextFile < before && err == nil; nextFile++ {
			err = write(nextFile, make([]uint64, len(patterns)))
		}
		nextFile++
		return err
	}
	options := dup.CountOptions{Options: r.options, NoOverlap: j.noOverlap.on, By: by}
	var chosen counter = search
	if gapped := j.withGaps(search); gapped != nil {
		chosen = gapped
	}
	for tally, err := range chosen.Count(r.ctx, j.source(r), options) {
		if err == nil {
			err = writeEmptyFiles(tally.Group)
		}
		if err == nil {
			err = write(tally.Group, tally.Counts)
		}
		if err != nil {
			return j.blamePattern(r, err)
		}
		if by == dup.ByRecord {
			r.in.Forget(tally.Group, 0)
		}
	}
	if err := writeEmptyFiles(int64(len(r.in.Files()))); err != nil {
		return err
	}
	if err := w.Flush(); err != nil {
		return err
	}
	j.noteShort(r, search)
	noteOneStrand(r, search)
	if anyFound {
		j.noteParts(r, search)
	} else {
		j.noteIfLong(r, search)
	}
	isNamed := func(pattern read.Pattern) bool { return pattern.Name != "" }
	showsNames := r.format.value == output.JSON || j.identity.given
	if !showsNames && len(patterns) > 1 && slices.ContainsFunc(patterns, isNamed) {
		r.note("the rows are in the order of the patterns; --format json also gives their names")
	}
	if !anyFound && r.unit() == dup.Lines {
		r.note("a pattern must be a whole line here; without --log or --unit line, it may be any part of one")
	}
	return nil
}
