package output

import (
	"math"

	"github.com/dustin/go-humanize"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/read"
)

// namedBlockBytes is how much of a block stands in the name of a tandem repeat.
const namedBlockBytes = 48

type tandemPrinter struct{ onePlace }

// Tandems returns the printer for tandem repeats. A row's Text is one block.
func (w *Writer) Tandems() Printer {
	if w.Format == TSV {
		w.raw(w.placeColumns()).raw("\tperiod\tlength\ttext")
		if w.Inexact {
			w.raw("\tidentity\tcopies")
		}
		if w.Unit == dup.DNA {
			w.raw("\tmotif\tmotif_strand")
		}
		w.raw("\n")
	}
	return tandemPrinter{onePlace{w}}
}

func (tandemPrinter) WantsExample() bool { return false }

func (p tandemPrinter) Begin(row *Row) {
	switch place := row.First; p.Format {
	case Text:
		p.painted(green, func() { p.textPlace(place) }).raw("\t").raw(Quantity(int64(row.Length), p.Unit)).raw("\t")
		if p.IsSequence() {
			p.blockName(row)
		} else {
			preview := Previews([]dup.Repeat{{Text: row.Text}}, p.Unit, previewWidth)[0]
			if p.Unit != dup.Lines { // the block may be all white space
				preview = "'" + Shorten(row.Text, previewWidth) + "'"
			}
			p.raw(humanize.Comma(int64(row.Length / row.Period))).raw(" times ").raw(Quantity(int64(row.Period), p.Unit)).raw(": ").raw(preview)
		}
		if p.Inexact {
			p.raw("\t").raw(Percent(row.Identity))
		}
		p.raw("\n")
	case JSON:
		p.raw("{").jsonPlace(place).raw(`,"period":`).int(int64(row.Period)).raw(`,"length":`).int(int64(row.Length))
		p.raw(",").jsonText("text", row.Text).likeness(row, `,"identity":`, `,"copies":`)
		p.motif(row).raw("}\n")
	case TSV:
		p.tsvPlace(place).raw("\t").int(int64(row.Period)).raw("\t").int(int64(row.Length))
		p.raw("\t").fragment(row.Text).likeness(row, "\t", "\t")
		p.motif(row).raw("\n")
	case BED:
		p.bedPlace(place, func() { p.blockName(row) })
	case FASTA:
		p.raw(">").textPlace(place).raw(" period=").int(int64(row.Period)).raw(" length=").int(int64(row.Length))
		p.likeness(row, " identity=", " copies=").raw("\n").fragment(row.Text).raw("\n")
	}
}

// likeness writes an inexact array's identity and copies, each after its lead.
func (w *Writer) likeness(row *Row, beforeIdentity, beforeCopies string) *Writer {
	if w.Inexact {
		w.raw(beforeIdentity).identity(row.Identity).raw(beforeCopies).float(math.Round(100*float64(row.Length)/float64(row.Period)) / 100)
	}
	return w
}

// motif writes the motif of a block of DNA and its strand, as fields of JSON or cells of TSV.
func (p tandemPrinter) motif(row *Row) *Writer {
	if p.Unit != dup.DNA {
		return p.Writer
	}
	motif, reverse := dup.Motif(row.Text)
	motifStrand := strand(&read.Place{Reverse: reverse})
	if p.Format == JSON {
		return p.raw(",").jsonText("motif", motif).raw(`,"motif_strand":"`).raw(motifStrand).raw(`"`)
	}
	return p.raw("\t").fragment(motif).raw("\t").raw(motifStrand)
}

// blockName writes a sequence's block and its whole copies, as in (TTAGGG)41.
func (p tandemPrinter) blockName(row *Row) {
	p.raw("(").fragment(row.Text[:min(len(row.Text), namedBlockBytes)])
	if len(row.Text) > namedBlockBytes {
		p.raw("...").int(int64(row.Period))
	}
	p.raw(")").int(int64(row.Length / row.Period))
}
