package cli

import (
	"bytes"
	"cmp"

	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/read"
)

// measure is compare --qv.
func (j *compareJob) measure(r *run) error {
	if len(r.operands) < 2 {
		return usagef("--qv takes an assembly and its reads; usage: %s", r.synopsis)
	}
	r.idle("--qv ranks nothing", &j.top)
	groups := [][]string{r.operands[:1], r.operands[1:]}
	if j.by.value == dup.ByRecord {
		groups = groups[1:]
	}
	list, err := j.find(r, groups, false)
	if err != nil || list.prepared.Unit.Symbol() != dup.DNA {
		return cmp.Or(err, usagef("--qv is for DNA"))
	}
	if j.by.value == dup.ByRecord {
		return measureRecords(r, list)
	}
	list.noteIdleFlags()
	sets, style, err := list.start()
	if err != nil {
		return err
	}
	all, err := sets.First().Spectrum(r.ctx)
	if err != nil {
		return err
	}
	absent, err := sets.Difference().Spectrum(r.ctx)
	if err != nil {
		return err
	}
	w := output.NewWriter(r.out, style).Overlaps(list.names(), list.length, &output.Quality{Absent: absent.Total, Total: all.Total})
	for overlap, err := range sets.Compare(r.ctx) {
		if err := cmp.Or(err, w.Row(overlap)); err != nil {
			return err
		}
	}
	return w.Flush()
}

// measureRecords looks up each window of the assembly in the reads.
func measureRecords(r *run, reads *setList) error {
	files, err := r.find(r.operands[0])
	if err != nil {
		return err
	}
	assembly, err := r.openInput(r.reading, read.RecordNames, files)
	if err != nil {
		return err
	}
	if err := checkRecords(reads, assembly); err != nil {
		return err
	}
	reads.noteIdleFlags(assembly)
	sets, style, err := reads.start()
	if err != nil {
		return err
	}
	w, source := output.NewWriter(r.out, style).Qualities(reads.sets[0].Name, reads.length), assembly.Source(r.ctx)
	source.Unit = dup.DNA
	var quality output.Quality
	record := int64(-1)
	finish := func() error {
		if record < 0 {
			return nil
		}
		place, err := assembly.Record(record)
		return cmp.Or(err, w.Row(place, quality))
	}
	for window, err := range sets.Lookup(r.ctx, source) {
		if err == nil && window.Record != record {
			err, record, quality = finish(), window.Record, output.Quality{}
		}
		if err != nil {
			return err
		}
		if len(window.Text) > 0 && len(bytes.TrimLeft(window.Text, "ACGTU")) == 0 {
			quality.Total, quality.Absent = quality.Total+1, quality.Absent+1-min(window.Count, 1)
		}
	}
	return cmp.Or(finish(), w.Flush())
}
