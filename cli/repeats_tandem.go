package cli

import (
	"cmp"

	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/dup"
)

func (j *repeatsJob) listTandems(r *run, corpus *dup.Corpus) error {
	w := r.writer()
	listing := r.listing(w, w.Tandems())
	options := dup.TandemOptions{
		MinLength: j.minLength.value, MinPeriod: j.minPeriod.value, MaxPeriod: cmp.Or(j.maxPeriod.value, defaultMaxPeriod),
	}
	for tandem, err := range corpus.Tandems(r.ctx, options) {
		if err != nil {
			return err
		}
		if err := listing.Add(&output.Row{Text: tandem.Block, Length: tandem.Length, Period: tandem.Period}, tandem.Occurrence); err != nil {
			return err
		}
	}
	defer j.identity.hint(r, listing.Rows() == 0)
	return r.finish(listing, "nothing repeats back to back; try a lower --min-length or a higher --max-period")
}

func (j *repeatsJob) listArrays(r *run, corpus *dup.Corpus, likeness dup.Likeness, w *output.Writer) error {
	listing := r.listing(w, w.Tandems())
	for array, err := range corpus.Arrays(r.ctx, dup.ArrayOptions{Likeness: likeness, MinPeriod: j.minPeriod.value, MaxPeriod: j.maxPeriod.value}) {
		if err != nil {
			return err
		}
		if err := listing.Add(&output.Row{Text: array.Block, Length: array.Length, Period: array.Period, Identity: array.Identity}, array.Occurrence); err != nil {
			return err
		}
	}
	return r.finish(listing, "nothing repeats back to back; try a lower --min-identity or a higher --max-period")
}
