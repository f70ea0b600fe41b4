package output

import (
	"fmt"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/read"
)

type gramPrinter struct {
	*Writer
	by        dup.Grouping
	positions bool
}

// Grams returns the printer for k-grams, with all their places if positions is set.
func (w *Writer) Grams(by dup.Grouping, positions bool) Printer {
	p := gramPrinter{w, by, positions}
	if positions || w.Masked {
		w.tsvHeader(groupColumns(p.tsvGroup()) + "text\tcount\t" + w.placeColumns())
	} else {
		w.tsvHeader(groupColumns(by) + "text\tcount")
	}
	return p
}

// tsvGroup leaves out of a row with a place what that place already says.
func (p gramPrinter) tsvGroup() dup.Grouping {
	if p.positions || p.Masked {
		return dup.Together
	}
	return p.by
}

// ShowsExamples reports whether masked grams come with their first occurrence.
// Piped text never does: it is two columns, whatever the flags.
func (s *Style) ShowsExamples() bool { return s.Masked && (s.Format != Text || s.Terminal) }

func (p gramPrinter) Places() uint64 {
	switch {
	case p.positions:
		return max(p.allPlaces(), 1)
	case p.ShowsExamples():
		return 1
	default:
		return 0
	}
}

func (p gramPrinter) WantsExample() bool { return p.ShowsExamples() }

func (p gramPrinter) Begin(row *Row) {
	switch p.Format {
	case Text:
		p.groupCells(p.by, row.Group).fragment(row.Text).raw("\t").uint(row.Count)
	case TSV:
		if row.First == nil {
			p.groupCells(p.by, row.Group).fragment(row.Text).raw("\t").uint(row.Count).raw("\n")
		}
	case JSON:
		p.raw("{").jsonText("text", row.Text).raw(`,"count":`).uint(row.Count).jsonGroup(p.by, row.Group).jsonExample(row)
		if p.Masked {
			p.raw(`,"first":{`).jsonPlace(row.First).raw("}")
		}
		if p.positions {
			p.raw(`,"occurrences":[`)
		}
	case FASTA:
		p.raw(">").uint(row.Count).raw("\n").fragment(row.Text).raw("\n")
	default:
	}
}

func (p gramPrinter) Place(row *Row, index uint64, place *read.Place) {
	switch {
	case p.Format == TSV:
		p.fragment(row.Text).raw("\t").uint(row.Count).raw("\t").tsvPlace(place).tsvEnd(row)
	case !p.positions:
	case p.Format == JSON:
		p.jsonListedPlace(index, place)
	case p.Format == BED:
		p.bedPlace(place, func() { p.fragment(row.Text) })
	case index < p.allPlaces():
		p.raw(placeSeparator(index)).textPlace(place)
	}
}

func placeSeparator(index uint64) string {
	if index == 0 {
		return "\t"
	}
	return ","
}

func (p gramPrinter) End(row *Row) {
	switch p.Format {
	case JSON:
		if p.positions {
			p.raw("]")
		}
		p.raw("}\n")
	case Text:
		if shown := p.allPlaces(); p.positions && row.Count > shown {
			p.raw(placeSeparator(shown)).raw("+").uint(row.Count - shown).raw(" more")
		}
		if p.raw("\n"); p.ShowsExamples() {
			p.raw("    ").painted(green, func() { p.textPlace(row.First) }).raw("  ")
			p.painted(faint, func() { p.raw(Shorten(row.First.Original, shownWidth)) }).raw("\n")
		}
	default:
	}
}

// Histogram writes how many grams have each count.
func (w *Writer) Histogram(frequencies []dup.Frequency) {
	if w.Format == TSV {
		w.raw("count\tgrams\n")
	}
	for _, f := range frequencies {
		switch w.Format {
		case JSON:
			w.raw(`{"count":`).uint(f.Count).raw(`,"grams":`).uint(f.Grams).raw("}\n")
		case TSV:
			w.uint(f.Count).raw("\t").uint(f.Grams).raw("\n")
		default:
			w.uint(f.Count).raw(" ").uint(f.Grams).raw("\n")
		}
	}
}

// Stats writes the totals of a spectrum.
func (w *Writer) Stats(s dup.Spectrum) {
	layout := map[Format]string{
		Text: "total\t%d\ndistinct\t%d\nunique\t%d\nmax_count\t%d\nskipped\t%d\n",
		TSV:  "total\tdistinct\tunique\tmax_count\tskipped\n%d\t%d\t%d\t%d\t%d\n",
		JSON: `{"total":%d,"distinct":%d,"unique":%d,"max_count":%d,"skipped":%d}` + "\n",
	}[w.Format]
	w.buffer = fmt.Appendf(w.buffer, layout, s.Total, s.Distinct, s.Unique, s.MaxCount, s.Skipped)
}
