package cli

import (
	"cmp"

	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/dup"
)

// tandemFlags are --tandem and the flags of repeats that need it.
type tandemFlags struct {
	tandem               toggle
	minPeriod, maxPeriod number
	byMotif              choice[bool]
}

const defaultMaxPeriod = 2000

func (t *tandemFlags) bind(f *flagSet) {
	f.toggle(&t.tandem, "tandem", "list the stretches in which a block repeats back to back")
	f.number(&t.minPeriod, "min-period", "with --tandem, keep blocks of at least `P` (default: 1)", 1)
	f.number(&t.maxPeriod, "max-period", "with --tandem, keep blocks of at most `P` (default: 2000)", 1)
	choose(f, &t.byMotif, "by", "with --tandem, sum up the arrays in one row for each motif", "|motif", false, true)
}

// checkTandem checks the flags of a run with --tandem.
func (j *repeatsJob) checkTandem(c *common) error {
	format, most := c.format.value, cmp.Or(j.maxPeriod.value, defaultMaxPeriod)
	switch {
	case j.minPeriod.value > most:
		return usagef("--min-period %d is above --max-period, which is %d", j.minPeriod.value, most)
	case j.identity.given && most > dup.MaxArrayPeriod:
		return usagef("with --min-identity, --max-period is at most %d", dup.MaxArrayPeriod)
	case format == output.PAF || format == output.BEDPE:
		return usagef("--format %s lists pairs, so it makes no sense with --tandem", format)
	case j.byMotif.given && format == output.BED:
		return usagef("--format bed lists places, so it makes no sense with --by motif")
	case j.top.given && !j.byMotif.given && !j.regions.on:
		return usagef("--top makes no sense with --tandem, which lists by place, unless --by motif or --regions is given")
	default:
		return cmp.Or(
			excludes(&j.tandem, &j.all, &j.sort, &c.maxOccurrences, &j.minFiles, &j.maxPartners),
			excludes(&j.byMotif, &j.regions),
			j.identity.check(c),
		)
	}
}

// runTandem is a run with --tandem.
func (j *repeatsJob) runTandem(r *run) error {
	j.identity.takesReads = true // an array lies within one read, so it does no harm that reads overlap
	corpus, err := j.identity.load(r, dup.Load)
	if err != nil {
		return err
	}
	defer corpus.Close()
	exact := dup.TandemOptions{
		MinLength: j.minLength.value, MinCount: j.minCount.value,
		MinPeriod: j.minPeriod.value, MaxPeriod: j.maxPeriod.value,
	}
	inexact := dup.ArrayOptions{
		Likeness: dup.Likeness{Identity: j.identity.value, MinLength: exact.MinLength}, MinCount: exact.MinCount,
		MinPeriod: exact.MinPeriod, MaxPeriod: exact.MaxPeriod,
	}
	switch {
	case j.byMotif.given:
		return j.listMotifs(r, corpus, exact, inexact)
	case j.regions.on && j.identity.given:
		return j.listRegions(r, corpus, corpus.ArrayRegions(r.ctx, inexact), j.noTandems())
	case j.regions.on:
		return j.listRegions(r, corpus, corpus.TandemRegions(r.ctx, exact), j.noTandems())
	case j.identity.given:
		return j.listArrays(r, corpus, inexact)
	default:
		return j.listTandems(r, corpus, exact)
	}
}

// noTandems is the note under an empty list.
func (j *repeatsJob) noTandems() string {
	lower := cmp.Or(given(&j.minCount, &j.minPeriod, &j.minLength, &j.identity), "--min-length")
	return "nothing repeats back to back; try a lower " + lower + " or a higher --max-period"
}

func (j *repeatsJob) listTandems(r *run, corpus *dup.Corpus, options dup.TandemOptions) error {
	w := r.writer()
	listing := r.listing(w, w.Tandems())
	for tandem, err := range corpus.Tandems(r.ctx, options) {
		if err != nil {
			return err
		}
		row := &output.Row{Text: tandem.Block, Length: tandem.Length, Period: tandem.Period}
		if err := listing.Add(row, tandem.Occurrence); err != nil {
			return err
		}
	}
	defer j.identity.hint(r, listing.Rows() == 0)
	return r.finish(listing, j.noTandems())
}

func (j *repeatsJob) listArrays(r *run, corpus *dup.Corpus, options dup.ArrayOptions) error {
	w := r.writer()
	w.Unit, w.Inexact = dup.DNA, true
	listing := r.listing(w, w.Tandems())
	for array, err := range corpus.Arrays(r.ctx, options) {
		if err != nil {
			return err
		}
		row := &output.Row{Text: array.Block, Length: array.Length, Period: array.Period, Identity: array.Identity}
		if err := listing.Add(row, array.Occurrence); err != nil {
			return err
		}
	}
	return r.finish(listing, j.noTandems())
}

func (j *repeatsJob) listMotifs(r *run, corpus *dup.Corpus, exact dup.TandemOptions, inexact dup.ArrayOptions) error {
	var motifs []dup.MotifCount
	var err error
	switch {
	case isEmpty(r.in):
	case r.unit() != dup.DNA:
		return usagef("--by motif is for DNA, which %s is not; --alphabet dna reads bare bases", r.in.Files()[0].Name)
	case j.identity.given:
		motifs, err = corpus.ArrayMotifs(r.ctx, inexact)
	default:
		motifs, err = corpus.TandemMotifs(r.ctx, exact)
	}
	if err != nil {
		return err
	}
	if j.top.given {
		motifs = motifs[:min(len(motifs), j.top.value)]
	}
	w := r.writer()
	w.Unit = dup.DNA
	listing := r.listing(w, w.Motifs())
	for _, count := range motifs {
		row := &output.Row{Text: count.Motif, Count: uint64(count.Arrays), Covered: count.Bases}
		if err := listing.Add(row, count.Longest); err != nil {
			return err
		}
	}
	return r.finish(listing, j.noTandems())
}
