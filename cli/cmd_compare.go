package cli

import (
	"cmp"
	"context"
	"encoding/binary"
	"math"

	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/read"
	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/spill"
)

var compareCommand = command{
	name: "compare", group: tableGroup,
	summary:  "how much each pair of sets shares",
	synopsis: "reprise compare [options] SET SET...",
	about:    "Text ranks the pairs that share something. A directory stands for its files.\n\n" + aboutSets,
	examples: `
reprise compare genomes/
reprise compare --unit word -i essays/ --top 10
reprise compare --qv assembly.fa reads.fq.gz`,
	job: func() job { return &compareJob{} },
}

type compareJob struct {
	setFlags
	top number
	qv  toggle
}

func (j *compareJob) bind(f *flagSet) {
	f.group("Pairs")
	f.number(&j.top, "top", "list the first `N` pairs, the most alike first", 1)
	f.toggle(&j.qv, "qv", "DNA: add the quality of an assembly, the first set, by its reads, all the others")
	j.setFlags.bind(f)
	f.inputs(withoutText)
	f.results("text|tsv|json")
	f.resources()
}

func (j *compareJob) check(c *common, _ []string) error { return j.setFlags.check(c) }

func (j *compareJob) run(r *run) error {
	qv, groups := j.qv.on, eachAlone(r.operands)
	if len(groups) == 0 || qv && len(groups) < 2 {
		return usagef("it takes at least two sets, and with --qv an assembly and its reads; usage: %s", r.synopsis)
	}
	if qv {
		groups = [][]string{r.operands[:1], r.operands[1:]}
		r.idle("--qv gives one row", &j.top)
	}
	list, err := j.find(r, groups, !qv)
	switch {
	case err != nil:
		return err
	case len(list.sets) < 2:
		return usagef("it takes at least two sets; usage: %s", r.synopsis)
	case qv && list.prepared.Unit != read.DNA:
		return usagef("--qv is for DNA")
	}
	list.noteIdleFlags()
	sets, style, err := list.start()
	if err != nil {
		return err
	}
	var quality *output.Quality
	if qv {
		if quality, err = measureQuality(r.ctx, sets); err != nil {
			return err
		}
	}
	var names []string
	for _, set := range list.sets {
		names = append(names, set.Name)
	}
	w := output.NewWriter(r.out, style).Overlaps(names, list.length, quality)
	if !qv && (w.Format == output.Text || j.top.given) {
		return j.rankOverlaps(r, sets, w)
	}
	for overlap, err := range sets.Compare(r.ctx) {
		if err != nil {
			return err
		}
		if err := w.Row(overlap); err != nil {
			return err
		}
	}
	return w.Flush()
}

func measureQuality(ctx context.Context, sets *dup.Sets) (*output.Quality, error) {
	all, err := sets.First().Spectrum(ctx)
	if err != nil {
		return nil, err
	}
	absent, err := sets.Difference().Spectrum(ctx)
	return &output.Quality{Absent: absent.Total, Total: all.Total}, err
}

// rankOverlaps writes the pairs that share something, by Jaccard index and then in order.
func (j *compareJob) rankOverlaps(r *run, sets *dup.Sets, w *output.OverlapWriter) error {
	// All is read by now, so the input's share of the memory is free.
	env := &engine.Env{Budget: memory.NewBudget(r.memory.input), SortBytes: int(r.memory.input / 2), TempDir: r.options.TempDir}
	sorter := spill.NewSorter(env, j.top.value)
	defer sorter.Close()
	order, sizes := binary.BigEndian, make([]uint64, w.Sets())
	var record []byte
	for o, err := range sets.Compare(r.ctx) {
		if err != nil {
			return err
		}
		if o.A == 0 {
			sizes[o.A], sizes[o.B] = o.AGrams, o.BGrams
		}
		if o.Shared == 0 {
			continue
		}
		record = order.AppendUint64(order.AppendUint64(record[:0], ^math.Float64bits(output.Jaccard(o))), uint64(o.A)<<32|uint64(o.B))
		record = order.AppendUint64(record, o.Shared)
		if err := sorter.Add(record); err != nil {
			return err
		}
	}
	if err := sorter.Seal(r.ctx); err != nil {
		return err
	}
	rows, top := 0, cmp.Or(j.top.value, math.MaxInt)
	err := spill.Merge(r.ctx, []*spill.Sorter{sorter}, func(record []byte) error {
		rows++
		if rows > top {
			return nil
		}
		a, b := int(order.Uint32(record[8:])), int(order.Uint32(record[12:]))
		return w.Row(dup.Overlap{A: a, B: b, AGrams: sizes[a], BGrams: sizes[b], Shared: order.Uint64(record[16:])})
	})
	if rows == 0 && err == nil {
		r.note("no two sets share a gram; try a lower -k")
		return nil
	}
	return cmp.Or(err, w.Flush())
}
