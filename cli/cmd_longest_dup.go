package cli

import (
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
	job: func() job { return &longestJob{} },
}

type longestJob struct {
	minCount, minFiles, minRecords number
	noOverlap                      toggle
}

func (j *longestJob) bind(f *flagSet) {
	f.group("What counts as a repeat")
	f.minRepeats(&j.minCount)
	f.minFiles(&j.minFiles)
	f.number(&j.minRecords, "min-records", "keep what occurs in at least `N` records", 1)
	f.noOverlap(&j.noOverlap)
	f.learn()
	f.inputs(0)
	f.results(allFormats)
	f.places()
	f.resources()
}

func (j *longestJob) check(c *common, _ []string) error {
	c.input.verdicts = true
	return nil
}

func (j *longestJob) run(r *run) error {
	source, err := r.source()
	if err != nil {
		return err
	}
	corpus, err := dup.Load(r.ctx, source, r.options)
	if err != nil {
		return err
	}
	defer corpus.Close()
	repeat, err := corpus.Longest(r.ctx, dup.LongestOptions{
		MinCount: j.minCount.value, MinFiles: j.minFiles.value, MinRecords: j.minRecords.value, NoOverlap: j.noOverlap.on,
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
	if flag := given(&j.minCount, &j.minFiles, &j.minRecords, &j.noOverlap); flag != "" {
		return r.finish(listing, "nothing repeats as "+flag+" asks")
	}
	return r.finish(listing, "nothing repeats")
}
