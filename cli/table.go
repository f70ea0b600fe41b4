package cli

import (
	"cmp"
	"fmt"
	"iter"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/reprise/reprise/cli/internal/output"
	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/internal/compress"
)

// This file is what the commands do with a table once they have it.

type tableFlags struct {
	minCount, maxCount, top number
	sort                    choice[bool] // whether by text
	histogram, stats        toggle
	// These are bound by repeated-k-grams alone.
	positions toggle
	by        choice[dup.Grouping]
	minFiles  number
	// least is the default of minCount, or zero to leave it to the library.
	least int
}

func (t *tableFlags) bind(f *flagSet) {
	f.group("Which grams")
	f.number(&t.minCount, "min-count", "keep what occurs at least `M` times (default: "+[]string{"2, or 1 with --save", "1"}[t.least]+")", 1)
	f.number(&t.maxCount, "max-count", "keep what occurs at most `M` times", 1)
	f.number(&t.top, "top", "list the first `N`", 1)
	choose(f, &t.sort, "sort", "the order of the grams", "count|gram|none", false, true, true) // that of the grams is as cheap as none
	f.group("Instead of the list")
	f.toggle(&t.histogram, "histogram", "print the spectrum: how many grams occur once, twice and so on")
	f.toggle(&t.stats, "stats", "print totals, such as the number of distinct grams and the highest count")
	f.target(&f.save, "save", "save the counts as a table in `FILE`, for merge, compare, lookup and the like")
}

func (t *tableFlags) summaryFlag(c *common) string { return given(&t.histogram, &t.stats, &c.save) }

func (t *tableFlags) check(c *common) error {
	summaries := []setting{&t.histogram, &t.stats, &c.save}
	for i, summary := range summaries {
		if err := cmp.Or(excludes(summary, summaries[i+1:]...), excludes(summary, &t.top, &t.sort, &t.positions, &t.by, &t.minFiles)); err != nil {
			return err
		}
	}
	least := cmp.Or(t.minCount.value, t.least, 2)
	switch ending, format := strings.ToLower(filepath.Ext(c.save.value)), c.format.value; {
	case given(&t.histogram, &t.stats) != "" && (format == output.BED || format == output.FASTA):
		return usagef("--format %s makes no sense with %s", format, t.summaryFlag(c))
	case t.maxCount.given && t.summaryFlag(c) == "" && t.maxCount.value < least:
		return usagef("--max-count %d is below --min-count, which is %d", t.maxCount.value, least)
	case compress.ForName(ending) != "":
		return usagef("a saved table is compact already and is read in parts, so it cannot be %s", ending)
	case c.save.given && c.toTerminal():
		return usagef("a saved table is binary, so it cannot go to a terminal")
	}
	return excludes(&c.save, &t.maxCount, &c.format, &c.output)
}

// A shard is share I of N.
type shard struct {
	named
	index, count int
}

func (f *flagSet) shard(s *shard, help string) { f.value(&s.named, s, "shard", help) }

func (s *shard) Set(text string) error {
	before, after, _ := strings.Cut(text, "/")
	s.index, _ = strconv.Atoi(before) // a failure gives a value that is out of range
	s.count, _ = strconv.Atoi(after)
	if s.given = true; s.index < 1 || s.index > s.count || s.count > dup.MaxShards {
		return fmt.Errorf("it is not I/N with I from 1 to N, and N at most %d", dup.MaxShards)
	}
	return nil
}

const shardOfGrams = "work on only part `I/N` of the grams, counted from 1"

// startTable opens the output for grams that have no places.
func (r *run) startTable(unit dup.Unit) (output.Style, error) {
	style := r.style()
	style.Unit, style.Masked = unit, false
	if style.Format == output.FASTA && !style.IsSequence() {
		return style, usagef("--format fasta is for sequences, but the tables are of text")
	}
	return style, r.createOutput()
}

func (t *tableFlags) write(r *run, table *dup.GramTable, style output.Style) error {
	options, w := t.listOptions(), output.NewWriter(r.out, style)
	if r.save.given {
		return table.Save(r.ctx, r.out, dup.SaveOptions{MinCount: options.MinCount})
	}
	if t.summaryFlag(r.common) != "" {
		return t.summarize(r, table, w)
	}
	return t.list(r, table.Grams(r.ctx, options), w)
}

func (t *tableFlags) listOptions() dup.ListOptions {
	return dup.ListOptions{
		MinCount: uint64(cmp.Or(t.minCount.value, t.least)), MaxCount: uint64(t.maxCount.value),
		Top: t.top.value, ByText: t.sort.value,
	}
}

func (t *tableFlags) list(r *run, grams iter.Seq2[dup.Gram, error], w *output.Writer) error {
	listing, groupOf := r.listing(w, w.Grams(t.by.value, t.positions.on)), r.grouper(t.by.value)
	row, group := output.Row{}, int64(-1)
	for gram, err := range grams {
		if err == nil && gram.Group != group {
			group = gram.Group
			row.Group, err = groupOf(group)
		}
		if row.Text, row.Count = gram.Text, gram.Count; err == nil && gram.Continued {
			err = listing.AddPlaces(gram.Occurrence)
		} else if err == nil {
			err = listing.Add(&row, gram.Occurrence)
		}
		if err != nil {
			return err
		}
	}
	if flag := given(&t.minCount, &t.maxCount, &t.minFiles); flag != "" {
		return r.finish(listing, "no gram passes "+flag)
	}
	if t.least == 1 {
		return r.finish(listing, "no gram is left")
	}
	return r.finish(listing, "no gram repeats; --min-count 1 lists those that occur once")
}

func (t *tableFlags) summarize(r *run, table *dup.GramTable, w *output.Writer) error {
	r.idle(t.summaryFlag(r.common)+" is of all grams", &t.minCount, &t.maxCount)
	spectrum, err := table.Spectrum(r.ctx)
	if err != nil {
		return err
	}
	if t.stats.on {
		w.Stats(spectrum)
	} else if w.Histogram(spectrum.Histogram); spectrum.Total == 0 {
		r.note("the input has no fragment of that length")
	}
	return w.Flush()
}
