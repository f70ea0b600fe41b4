package cli

import (
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/reprise/reprise/cli/internal/input/places"
	"github.com/reprise/reprise/dup"
)

var countCommand = command{
	name: "count", group: searchGroup,
	summary:  "how often each pattern occurs",
	synopsis: "reprise count [options] PATTERN [FILE...]",
	about:    aboutPatterns,
	examples: `
reprise count ana --text banana
reprise count -e GAATTC -e GANTC genome.fa.gz --by record
reprise count -f words.txt --unit word -i essays/`,
	flags: func() []cli.Flag {
		return slices.Concat(patternFlags(), []cli.Flag{byFlag()}, inputFlags(), outputFlags("text|tsv|json"), runFlags())
	},
	run: count,
}

func count(r *run) error {
	by, keep := r.grouping(), places.KeepNothing
	if by == dup.ByRecord {
		keep = places.KeepNames
	}
	patterns, err := r.openWithPatterns(keep)
	if err != nil {
		return err
	}
	w := r.writer()
	w.CountHeader(by)
	write := func(number int64, counts []uint64) error {
		group, err := r.group(by, number)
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
	options := dup.CountOptions{Options: r.options, NoOverlap: r.Bool("no-overlap"), By: by}
	for tally, err := range r.search().Count(r.ctx, r.in.Source(r.ctx), options) {
		if err == nil {
			err = writeEmptyFiles(tally.Group)
		}
		if err == nil {
			err = write(tally.Group, tally.Counts)
		}
		if err != nil {
			return blamePattern(err, patterns)
		}
		if by == dup.ByRecord {
			r.in.Forget(tally.Group, 0)
		}
	}
	if err := writeEmptyFiles(int64(len(r.in.Files))); err != nil {
		return err
	}
	return w.Flush()
}
