package cli

import (
	"cmp"

	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/dup"
)

var longestDupCommand = command{
	name: "longest-dup", group: findGroup,
	summary:  "the longest fragment that occurs twice, and where",
	synopsis: "reprise longest-dup [options] [FILE...]",
	about: `The occurrences may overlap, so the answer for banana is ana. If several fragments are equally
long, the one that occurs first is printed.`,
	examples: `
reprise longest-dup --text banana
reprise longest-dup --both-strands genome.fa.gz --format bed
reprise longest-dup -C --min-identity 0.95 genome.fa.gz
reprise longest-dup --unit word -i --min-files 2 essays/`,
	job: func() job { return &longestJob{} },
}

type longestJob struct {
	identity                                  identityFlag
	minCount, minFiles, minRecords, minLength number
	noOverlap                                 toggle
}

func (j *longestJob) bind(f *flagSet) {
	f.group("What counts as a repeat")
	f.minRepeats(&j.minCount)
	f.minFiles(&j.minFiles)
	f.number(&j.minRecords, "min-records", "keep what occurs in at least `N` records", 1)
	f.noOverlap(&j.noOverlap)
	j.identity.bind(f, identityHelp)
	f.number(&j.minLength, "min-length", "with --min-identity, copies have at least `L` bases (default: 250)", 1)
	f.learn()
	f.inputs(0)
	f.results(allFormats + "|paf|bedpe")
	f.places()
	f.resources()
}

func (j *longestJob) check(c *common, _ []string) error {
	c.input.verdicts = true
	if format := c.format.value; !j.identity.given && (format == output.PAF || format == output.BEDPE) {
		return usagef("--format %s lists a pair, so it needs --min-identity", format)
	}
	return cmp.Or(needs(&j.identity, "--min-identity", &j.minLength), j.identity.check(c), excludes(&j.identity, &j.minCount, &j.minFiles, &j.minRecords, &j.noOverlap))
}

func (j *longestJob) run(r *run) error {
	corpus, err := j.identity.load(r, dup.Load)
	if err != nil {
		return err
	}
	defer corpus.Close()
	if j.identity.given {
		return j.printPair(r, corpus)
	}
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
	const enoughBases = 1000
	defer j.identity.hint(r, repeat.Length < dup.DefaultMinLength(dup.DNA) && corpus.Symbols() >= enoughBases)
	if flag := given(&j.minCount, &j.minFiles, &j.minRecords, &j.noOverlap); flag != "" {
		return r.finish(listing, "nothing repeats as "+flag+" asks")
	}
	return r.finish(listing, "nothing repeats")
}
