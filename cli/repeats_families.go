package cli

import (
	"cmp"
	"fmt"

	"github.com/dustin/go-humanize"

	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/dup"
)

func (j *repeatsJob) listFamilies(
	r *run, corpus *dup.Corpus, likeness dup.Likeness, w *output.Writer, ifEmpty string,
) error {
	var families []dup.Family
	var repeats []dup.Repeat
	top := cmp.Or(j.top.value, defaultTop)
	options := dup.FamilyOptions{
		Likeness: likeness, MinCount: j.minCount.value, MinFiles: j.minFiles.value, Top: top, Order: j.sort.value,
	}
	for family, err := range corpus.Families(r.ctx, options) {
		if err != nil {
			return err
		}
		families, repeats = append(families, family), append(repeats, family.Repeat)
	}
	listing := r.listing(w, w.Families(corpus.Symbols(), families))
	w.Overview(repeats, corpus.Symbols())
	for _, family := range families {
		row := output.RepeatRow(family.Repeat)
		row.Identities = family.Identities
		if err := listing.Add(row, family.Occurrences...); err != nil {
			return err
		}
	}
	if err := r.finish(listing, ifEmpty); err != nil {
		return err
	}
	if len(families) > 0 && families[0].Unlisted > 0 {
		total := top + families[0].Unlisted
		r.note(fmt.Sprintf("listed %s of %s families; --top %d lists all",
			humanize.Comma(int64(top)), humanize.Comma(int64(total)), total))
	}
	return nil
}
