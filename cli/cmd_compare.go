package cli

import (
	"cmp"
	"context"
	"encoding/binary"
	"math"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/cli/internal/usage"
	"github.com/reprise/reprise/dup"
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
	flags: func() []cli.Flag {
		return slices.Concat(setFlags(), []cli.Flag{
			numberFlag("", "top", "list the first `N` pairs, the most alike first", 1),
			switchFlag("", "qv", "DNA: add the quality of an assembly, the first set, by its reads, the second"),
		}, inputFlagsWithout("text"), outputFlags("text|tsv|json"), runFlags())
	},
	run: compare,
}

func compare(r *run) error {
	qv := r.Bool("qv")
	if r.NArg() == 0 || qv && r.NArg() != 2 {
		return usage.Errorf("it takes at least two sets, and with --qv an assembly and its reads; usage: %s", r.Command.UsageText)
	}
	list, err := r.findSets(r.Args().Slice(), !qv)
	switch {
	case err != nil:
		return err
	case len(list.sets) < 2:
		return usage.Errorf("it takes at least two sets; usage: %s", r.Command.UsageText)
	case qv && list.settings.Unit != dup.DNA:
		return usage.Errorf("--qv is for DNA")
	}
	sets, style, err := r.startSets(list)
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
	w := output.NewWriter(r.out, style).Overlaps(names, list.settings.K, quality)
	if !qv && (r.format == output.Text || r.IsSet("top")) {
		return rankOverlaps(r, sets, w)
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
func rankOverlaps(r *run, sets *dup.Sets, w *output.OverlapWriter) error {
	// All is read by now, so the input's share of the memory is free.
	env := &engine.Env{Budget: memory.NewBudget(r.memory.input), SortBytes: int(r.memory.input / 2), TempDir: r.options.TempDir}
	sorter := spill.NewSorter(env, r.number("top"))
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
	rows, top := 0, cmp.Or(r.number("top"), math.MaxInt)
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
