package cli

import (
	"cmp"
	"fmt"

	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/shapes"
)

var repeatsCommand = command{
	name: "repeats", group: findGroup,
	summary:  "the repeated sequences, passages or blocks of lines",
	synopsis: "reprise repeats [options] [FILE...]",
	about: `By default, repeats are ranked by how much of the input their copies cover, and a repeat is left
out if higher rows already cover most of it. --all lists every repeat, --regions lists the
intervals that are repeated, and --tandem lists the blocks that repeat back to back. In DNA, add
-C to search both strands, and --min-identity to let the copies differ.`,
	examples: `
reprise repeats -C --min-identity 0.9 genome.fa.gz
reprise repeats -C --min-identity 0.9 --min-length 1000 --all genome.fa.gz --format paf
reprise repeats -C --min-identity 0.9 --regions -v --against other.fa strain.fa --format bed
reprise repeats --tandem --min-identity 0.8 genome.fa.gz --format bed
reprise repeats --tandem --min-identity 0.8 --by motif --top 20 genome.fa.gz
reprise repeats --regions -C genome.fa.gz --format bed
reprise repeats --log server.log
reprise repeats --unit word -i --min-files 2 essays/`,
	job: func() job { return &repeatsJob{} },
}

// repeatFlags say which fragments count as repeats.
type repeatFlags struct{ minLength, minCount, minFiles number }

// bind takes the default length for DNA as the help states it, since that differs between the commands.
func (j *repeatFlags) bind(f *flagSet, dnaLength string) {
	f.group("What counts as a repeat")
	f.number(&j.minLength, "min-length", "keep repeats of length `L` or more (default: "+dnaLength+
		"; 40 residues, characters or bytes; 8 words; 2 lines)", 1)
	f.minRepeats(&j.minCount)
	f.minFiles(&j.minFiles)
}

func (j *repeatFlags) filter(unit dup.Unit) dup.RepeatFilter {
	return dup.RepeatFilter{MinLength: cmp.Or(j.minLength.value, dup.DefaultMinLength(unit)), MinCount: j.minCount.value, MinFiles: j.minFiles.value}
}

type repeatsJob struct {
	repeatFlags
	tandemFlags
	identity                     identityFlag
	top, maxPartners, minRecords number
	sort                         choice[dup.RepeatOrder]
	all, regions, invert         toggle
	against                      list
}

const defaultTop = 20

func (j *repeatsJob) bind(f *flagSet) {
	j.repeatFlags.bind(f, "100 bases, or 250 with --min-identity, or 20 with --tandem")
	f.number(&j.minRecords, "min-records", "keep what occurs in at least `M` records, such as boilerplate", 1)
	j.identity.bind(f, identityHelp)
	f.learn()
	f.group("Views")
	f.number(&j.top, "top",
		"list the first `N`, or with --regions the N longest (default: 20 if ranked, otherwise all)", 1)
	choose(f, &j.sort, "sort",
		"rank by how much the copies cover, by length or by count",
		"covered|length|count", dup.MostCovered, dup.LongestFirst, dup.MostFrequent)
	f.toggle(&j.all, "all", "list every repeat that cannot be extended; with --min-identity, list every pair of copies")
	f.number(&j.maxPartners, "max-partners", "with --all and --min-identity, pair a stretch with at most `N` others (default: 50)", 1)
	f.toggle(&j.regions, "regions", "list the intervals of the input that lie in any repeat")
	f.toggle(&j.invert, "invert, v",
		"with --regions, list the intervals that lie in no repeat; --min-length is still that of the repeats")
	f.list(&j.against, "against",
		"find only what the input shares with `FILE`; needs --regions, or --all and --min-identity; repeatable")
	j.tandemFlags.bind(f)
	f.inputs(0)
	f.results(allFormats + "|paf|bedpe")
	f.places()
	f.resources()
}

func (j *repeatsJob) check(c *common, _ []string) error {
	c.input.verdicts = true
	if j.tandem.on {
		return cmp.Or(excludes(&j.tandem, &j.invert, &j.against, &j.minRecords), j.checkTandem(c))
	}
	if j.against.given && !j.regions.on && (!j.all.on || !j.identity.given) {
		return usagef("--against needs --regions, or --all and --min-identity")
	}
	return cmp.Or(
		excludes(&j.regions, &j.all, &j.sort, &c.maxOccurrences),
		needs(&j.tandem, "--tandem", &j.minPeriod, &j.maxPeriod, &j.byMotif),
		needs(&j.regions, "--regions", &j.invert),
		excludes(&j.against, &j.minCount, &j.minFiles, &j.minRecords),
		excludes(&j.identity, &j.minRecords),
		j.checkInexact(c),
	)
}

func (j *repeatsJob) run(r *run) error {
	if j.tandem.on {
		return j.runTandem(r)
	}
	r.reading.Records = j.minRecords.value > 1 && r.input.field.given && !r.input.learn.on // even where values are lines
	load, isSelective := dup.Load, j.invert.on || j.against.given
	if j.regions.on && !isSelective {
		load = dup.LoadAnySize
	}
	corpus, err := j.identity.load(r, load, j.against.values...)
	if err != nil {
		return err
	}
	defer corpus.Close()
	if err := j.checkSides(r, corpus); err != nil {
		return err
	}
	filter := j.filter(r.unit())
	filter.MinRecords = j.minRecords.value
	ifEmpty := whyNoRepeats(r, filter)
	switch {
	case j.identity.given:
		return j.listInexact(r, corpus)
	case isSelective:
		return j.selectRegions(r, corpus, ifEmpty)
	case j.regions.on && r.format.value == output.FASTA:
		return j.listRegions(r, corpus, corpus.Regions(r.ctx, filter), ifEmpty)
	case j.regions.on:
		return j.listRegions(r, corpus, corpus.Cover(r.ctx, filter), ifEmpty)
	default:
		return j.listRepeats(r, corpus, filter, ifEmpty)
	}
}

// whyNoRepeats names the flag that is most likely to blame for an empty list.
func whyNoRepeats(r *run, filter dup.RepeatFilter) string {
	files, length := len(r.in.Files()), output.Quantity(int64(filter.MinLength), r.unit())
	switch isOneRecordEach := !r.isSequence() && given(&r.input.field, &r.input.perLine) == ""; {
	case filter.MinFiles > files:
		return fmt.Sprintf("nothing can stand in %d files, since the input has %d; --min-records counts records instead", filter.MinFiles, files)
	case filter.MinRecords > files && isOneRecordEach:
		return "a file of text is one record, so nothing stands in so many; --per-line or --field makes more"
	case filter.MinRecords > 1:
		return fmt.Sprintf("nothing of %s or more stands in %d records; try a lower --min-length or --min-records", length, filter.MinRecords)
	default:
		return fmt.Sprintf("nothing of %s or more repeats; try a lower --min-length", length)
	}
}

func (j *repeatsJob) listRepeats(r *run, corpus *dup.Corpus, filter dup.RepeatFilter, ifEmpty string) (err error) {
	options := dup.RepeatOptions{RepeatFilter: filter, All: j.all.on, Top: j.top.value, Order: j.sort.value}
	w := r.writer()
	listing := r.listing(w, w.Repeats(corpus.Symbols()))
	if w.Format == output.Text || w.Format == output.FASTA { // these do not list every place
		options.MaxOccurrences = max(w.MaxPlaces, 1)
	}
	var ranked []dup.Repeat
	if r.input.learn.on && !options.All {
		if ranked, err = shapes.Blocks(r.ctx, corpus, options); err != nil {
			return err
		}
	} else {
		for repeat, err := range corpus.Repeats(r.ctx, options) {
			if err == nil && options.All {
				err = listing.AddRepeat(repeat)
			} else {
				ranked = append(ranked, repeat)
			}
			if err != nil {
				return err
			}
		}
	}
	for i := 0; i < len(ranked) && w.Format == output.Text; i++ {
		ranked[i] = output.Flood(ranked[i], w.Unit)
	}
	w.Overview(ranked, corpus.Symbols())
	for _, repeat := range ranked {
		if err := listing.AddRepeat(repeat); err != nil {
			return err
		}
	}
	defer j.identity.hint(r, listing.Rows() == 0)
	return r.finish(listing, ifEmpty)
}
