package cli

import (
	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/read"
)

var locateCommand = command{
	name: "locate", group: searchGroup, streams: true,
	summary:  "where each pattern occurs",
	synopsis: "reprise locate [options] PATTERN [FILE...]",
	about:    aboutPatterns,
	examples: `
reprise locate ana --text banana
reprise locate -C GCTGGTGG genome.fa.gz --format bed
reprise locate -f primers.fa genome.fa.gz --format tsv`,
	job: func() job { return &locateJob{} },
}

type locateJob struct{ patternFlags }

func (j *locateJob) bind(f *flagSet) {
	j.patternFlags.bind(f)
	f.inputs(0)
	f.results(allFormats)
	f.resources()
}

// locateBacklog is the bytes of matches that wait for their places; more would not be faster.
const locateBacklog = 1 << 20

func (j *locateJob) run(r *run) error {
	search, err := j.open(r, read.RecentPlaces)
	if err != nil {
		return err
	}
	w := r.writer()
	w.Mismatches = j.mismatches.given
	listing := output.NewListing(r.ctx, r.in, w, w.Matches(), min(r.memory.listing(), locateBacklog))
	options := dup.LocateOptions{Options: r.options, NoOverlap: j.noOverlap.on, Passed: func(record, offset int64) error {
		defer r.in.Forget(record, offset)
		return listing.Flush()
	}}
	var row output.Row
	for match, err := range search.Locate(r.ctx, r.in.Source(r.ctx), options) {
		if err == nil {
			row.Text, row.Pattern, row.Mismatches = match.Text, &r.patterns[match.Pattern], match.Mismatches
			err = listing.Add(&row, match.Occurrence)
		}
		if err != nil {
			return r.blamePattern(err)
		}
	}
	return r.finish(listing, "no match")
}
