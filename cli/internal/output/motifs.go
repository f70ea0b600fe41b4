package output

import (
	"fmt"

	"github.com/dustin/go-humanize"
)

// shownMotif is the width of a motif's column in the text format.
const shownMotif = 32

type motifPrinter struct{ onePlace }

// Motifs returns the printer for the sums of arrays by motif. A row's Text is the motif, its Count the arrays,
// Covered their bases, and its place the longest of them.
func (w *Writer) Motifs() Printer {
	w.tsvHeader("motif\tperiod\tarrays\tbases\tlongest\t" + w.placeColumns())
	return motifPrinter{onePlace{w}}
}

func (p motifPrinter) Begin(row *Row) {
	place := row.First
	period, longest := int64(len(row.Text)), place.End-place.Start
	switch p.Format {
	case Text:
		if row.Number == 1 {
			p.textCells("motif", "period", "arrays", "bases", "longest").raw("at\n")
		}
		motif := string(row.Text)
		if len(motif) > shownMotif {
			motif = motif[:shownMotif-len("...")] + "..."
		}
		comma := humanize.Comma
		p.textCells(motif, comma(period), comma(int64(row.Count)), comma(row.Covered), comma(longest))
		p.painted(green, func() { p.textPlace(place) }).raw("\n")
	case JSON:
		p.raw("{").jsonText("motif", row.Text).raw(`,"period":`).int(period).raw(`,"arrays":`).uint(row.Count)
		p.raw(`,"bases":`).int(row.Covered).raw(`,"longest":`).int(longest)
		p.raw(`,"longest_at":{`).jsonPlace(place).raw("}}\n")
	case TSV:
		p.fragment(row.Text).raw("\t").int(period).raw("\t").uint(row.Count).raw("\t").int(row.Covered)
		p.raw("\t").int(longest).raw("\t").tsvPlace(place).raw("\n")
	case FASTA:
		p.raw(">motif").int(row.Number).raw(" period=").int(period).raw(" arrays=").uint(row.Count)
		p.raw(" bases=").int(row.Covered).raw(" longest=").textPlace(place).raw("\n").fragment(row.Text).raw("\n")
	}
}

func (p motifPrinter) textCells(motif, period, arrays, bases, longest string) *Writer {
	return p.raw(fmt.Sprintf("%-*s %7s %9s %11s %10s  ", shownMotif, motif, period, arrays, bases, longest))
}
