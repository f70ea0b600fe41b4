package cli

import (
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/reprise/reprise/dup"
)

var longestDupCommand = command{
	name: "longest-dup", group: findGroup,
	summary:  "the longest fragment that occurs twice, and where",
	synopsis: "reprise longest-dup [options] [FILE...]",
	about:    "Occurrences may overlap. Of equally long fragments, the one that occurs first wins.",
	examples: `
reprise longest-dup --text banana
reprise longest-dup --both-strands genome.fa.gz --format bed
reprise longest-dup --unit word -i --min-files 2 essays/`,
	flags: func() []cli.Flag {
		return slices.Concat([]cli.Flag{
			minCountFlag(),
			noOverlapFlag(),
			minFilesFlag(),
			numberFlag("", "min-records", "keep what occurs in at least `N` records", 1),
			learnFlag(),
			maxOccurrencesFlag(),
		}, inputFlags(), outputFlags(allFormats), runFlags())
	},
	run: longestDup,
}

func minCountFlag() cli.Flag {
	return numberFlag("", "min-count", "keep what occurs at least `M` times (default: 2)", 2)
}

func longestDup(r *run) error {
	corpus, err := r.load()
	if err != nil {
		return err
	}
	defer corpus.Close()
	repeat, err := corpus.Longest(r.ctx, dup.LongestOptions{
		MinCount: r.number("min-count"), MinFiles: r.number("min-files"), MinRecords: r.number("min-records"), NoOverlap: r.Bool("no-overlap"),
	})
	if err != nil {
		return err
	}
	w := r.writer()
	listing := r.listing(w, w.Repeats(0))
	if repeat.Length > 0 {
		if err := listing.AddRepeat(repeat); err != nil {
			return err
		}
	}
	if flag := r.given("min-count", "min-files", "min-records", "no-overlap"); flag != "" {
		return r.finish(listing, "nothing repeats as "+flag+" asks")
	}
	return r.finish(listing, "nothing repeats")
}
