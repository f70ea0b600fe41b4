package output

type regionPrinter struct{ onePlace }

// Regions returns the printer for repeated regions.
func (w *Writer) Regions() Printer {
	if w.Format == TSV {
		w.raw(w.placeColumns()).raw("\tlength\n")
	}
	return regionPrinter{onePlace{w}}
}

func (regionPrinter) WantsExample() bool { return false }

func (p regionPrinter) Begin(row *Row) {
	switch place := row.First; p.Format {
	case Text:
		if p.painted(green, func() { p.textPlace(place) }).raw("\t").raw(Quantity(int64(row.Length), p.Unit)); place.EndLine > place.Line {
			p.raw(", to line ").int(place.EndLine)
		}
		p.raw("\n")
	case JSON:
		p.raw("{").jsonPlace(place).raw("}\n")
	case TSV:
		p.tsvPlace(place).raw("\t").int(int64(row.Length)).raw("\n")
	case BED:
		p.bedPlace(place, func() { p.raw("region").int(row.Number) })
	case FASTA:
		p.raw(">").textPlace(place).raw("\n").fragment(row.Text).raw("\n")
	}
}
