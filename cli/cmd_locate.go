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
reprise locate -f primers.fa genome.fa.gz --format tsv
reprise locate -C --edits 5 AATGTACTTCGTTCAGTTACGTATTGCT reads.fq.gz
reprise locate -C --min-identity 0.9 -f gene.fa genome.fa.gz`,
	job: func() job { return &locateJob{} },
}

type locateJob struct{ patternFlags }

func (j *locateJob) bind(f *flagSet) {
	j.patternFlags.bind(f)
	f.inputs(0)
	f.results(allFormats + "|paf")
	f.resources()
}

// locateBacklog is the bytes of matches that wait for their places; more would not be faster.
const locateBacklog = 1 << 20

func (j *locateJob) run(r *run) error {
	search, err := j.open(r, read.RecentPlaces)
	if err != nil {
		return err
	}
	if gapped := j.withGaps(search); gapped != nil {
		err = j.listAlignments(r, gapped, search.Patterns)
	} else {
		err = j.listMatches(r, search)
	}
	if err != nil {
		return j.blamePattern(r, err)
	}
	j.noteShort(r, search)
	noteOneStrand(r, search)
	return nil
}

// newListing returns one that prints its rows, and lets go of the input, as the search with its options goes on.
func (j *locateJob) newListing(r *run, w *output.Writer, printer output.Printer) (*output.Listing, dup.LocateOptions) {
	listing := output.NewListing(r.ctx, r.in, w, printer, min(r.memory.listing(), locateBacklog))
	passed := func(record, offset int64) error {
		defer r.in.Forget(record, offset)
		return listing.Flush()
	}
	return listing, dup.LocateOptions{Options: r.options, NoOverlap: j.noOverlap.on, Passed: passed}
}

func (j *locateJob) listMatches(r *run, search dup.Search) error {
	w := r.writer()
	w.Mismatches = j.mismatches.given
	listing, options := j.newListing(r, w, w.Matches())
	var row output.Row
	for match, err := range search.Locate(r.ctx, j.source(r), options) {
		if err == nil {
			row.Text, row.Pattern, row.Mismatches = match.Text, &r.patterns[match.Pattern], match.Mismatches
			err = listing.Add(&row, match.Occurrence)
		}
		if err != nil {
			return err
		}
	}
	err := r.finish(listing, "no match")
	if err == nil && listing.Rows() == 0 {
		j.noteIfLong(r, search)
	}
	return err
}

func (j *locateJob) listAlignments(r *run, search gappedSearch, patterns [][]byte) error {
	w := r.writer()
	listing, plain := j.newListing(r, w, w.Alignments(j.identity.given))
	options := dup.AlignOptions{LocateOptions: plain, RecordLengths: w.Format == output.PAF}
	for match, err := range search.Locate(r.ctx, j.source(r), options) {
		if err == nil {
			row := output.Row{Text: match.Text, Aligned: &match}
			row.Pattern, row.Length = &r.patterns[match.Pattern], len(patterns[match.Pattern])
			err = listing.Add(&row, match.Occurrence)
		}
		if err != nil {
			return err
		}
	}
	return r.finish(listing, "no match")
}
