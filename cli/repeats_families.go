package cli

import (
	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/dup"
)

func (j *repeatsJob) listFamilies(r *run, corpus *dup.Corpus, likeness dup.Likeness, w *output.Writer, ifEmpty string) error {
	var families []dup.Family
	var repeats []dup.Repeat
	options := dup.FamilyOptions{Likeness: likeness, MinCount: j.minCount.value, MinFiles: j.minFiles.value, Top: j.top.value, Order: j.sort.value}
	for family, err := range corpus.Families(r.ctx, options) {
		if families, repeats = append(families, family), append(repeats, family.Repeat); err != nil {
			return err
		}
	}
	listing := r.listing(w, w.Repeats(corpus.Symbols()))
	w.Overview(repeats, corpus.Symbols())
	for _, family := range families {
		row := output.RepeatRow(family.Repeat)
		row.Identities = family.Identities
		if err := listing.Add(row, family.Occurrences...); err != nil {
			return err
		}
	}
	return r.finish(listing, ifEmpty)
}
