package cli

import (
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/reprise/reprise/cli/internal/input/places"
	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/dup"
)

var locateCommand = command{
	name: "locate", group: searchGroup,
	summary:  "where each pattern occurs",
	synopsis: "reprise locate [options] PATTERN [FILE...]",
	about:    aboutPatterns,
	examples: `
reprise locate ana --text banana
reprise locate -C GCTGGTGG genome.fa.gz --format bed
reprise locate -f primers.fa genome.fa.gz --format tsv`,
	flags: func() []cli.Flag {
		return slices.Concat(patternFlags(), inputFlags(), outputFlags(allFormats), runFlags())
	},
	run: locate,
}

// locateBacklog is the bytes of matches that wait for their places; more would not be faster.
const locateBacklog = 1 << 20

func locate(r *run) error {
	patterns, err := r.openWithPatterns(places.KeepRecent)
	if err != nil {
		return err
	}
	w := r.writer()
	listing := output.NewListing(r.ctx, r.in, w, w.Matches(), min(r.memory.listing(), locateBacklog))
	options := dup.LocateOptions{Options: r.options, NoOverlap: r.Bool("no-overlap"), Passed: func(record, offset int64) error {
		defer r.in.Forget(record, offset)
		return listing.Flush()
	}}
	var row output.Row
	for match, err := range r.search().Locate(r.ctx, r.in.Source(r.ctx), options) {
		if err == nil {
			row.Text, row.Pattern, row.Mismatches = match.Text, &patterns[match.Pattern], match.Mismatches
			err = listing.Add(&row, match.Occurrence)
		}
		if err != nil {
			return blamePattern(err, patterns)
		}
	}
	return r.finish(listing, "no match")
}
