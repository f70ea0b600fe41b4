package output

import (
	"bytes"
	"fmt"

	"github.com/dustin/go-humanize"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/read"
)

// How much of a fragment the text format shows.
const (
	shownLines        = 40
	shownExampleLines = 4
	shownWidth        = 240
	shownSequence     = 90
	previewWidth      = 96
)

type repeatPrinter struct {
	*Writer
	symbols int64
	// families, if set, are those of the rows, in order.
	families []dup.Family
}

// Repeats returns the printer for the longest duplicate, or, given the number of
// symbols in the input, for repeats with their share of it.
func (w *Writer) Repeats(symbols int64) Printer {
	w.tsvHeader(w.repeatColumns())
	return repeatPrinter{Writer: w, symbols: symbols}
}

// Families returns the printer for rows that are made of those families, in their order.
func (w *Writer) Families(symbols int64, families []dup.Family) Printer {
	w.tsvHeader(w.repeatColumns() + "\tconsensus\twhole")
	return repeatPrinter{w, symbols, families}
}

func (w *Writer) repeatColumns() string {
	columns := "repeat\tlength\tcount\tcovered\t" + w.placeColumns() + "\ttext"
	if w.Inexact {
		return columns + "\tidentity"
	}
	return columns
}

// family returns that of a row, or nil if the rows are no families.
func (p repeatPrinter) family(row *Row) *dup.Family {
	if p.families == nil {
		return nil
	}
	return &p.families[row.Number-1]
}

func (p repeatPrinter) Places() uint64 {
	if p.Format == FASTA {
		return 1
	}
	return max(p.allPlaces(), 1)
}

func (p repeatPrinter) WantsExample() bool { return p.Masked }

func (p repeatPrinter) Begin(row *Row) {
	switch p.Format {
	case Text:
		p.beginText(row)
	case JSON:
		p.raw(`{"length":`).int(int64(row.Length)).raw(`,"count":`).uint(row.Count).raw(",").jsonText("text", row.Text).jsonExample(row)
		if p.symbols > 0 {
			p.raw(`,"covered":`).int(row.Covered)
		}
		if row.Period > 0 {
			p.raw(`,"period":`).int(int64(row.Period))
		}
		if row.Pair != nil {
			p.raw(`,"identity":`).identity(row.Pair.Identity()).raw(`,"cigar":"`).raw(row.Pair.CIGAR(false)).raw(`"`)
		}
		if family := p.family(row); family != nil {
			p.raw(",").jsonText("consensus", family.Consensus).raw(`,"whole":`).int(int64(family.Whole))
		}
		p.raw(`,"occurrences":[`)
	case FASTA:
		p.raw(">repeat").int(row.Number).raw(" length=").int(int64(row.Length)).raw(" count=").uint(row.Count)
		p.raw(" first=").textPlace(row.First).raw("\n").fragment(row.Text).raw("\n")
	default:
	}
}

// Headline describes a repeat in words. Its share is left out if symbols is zero.
func Headline(row *Row, unit dup.Unit, symbols int64) string {
	text := fmt.Sprintf("%s, %s times", Quantity(int64(row.Length), unit), humanize.Comma(int64(row.Count)))
	if symbols > 0 {
		text += ", " + Share(row.Covered, symbols) + " of the input"
	}
	if row.Period > 0 && row.Period < row.Length {
		text += fmt.Sprintf(" (%s copies of %s, back to back)", humanize.Comma(row.Covered/int64(row.Period)), Quantity(int64(row.Period), unit))
	} else if row.Length == 1 && row.Period == 1 && unit == dup.Lines {
		text += " (in runs)"
	} else if row.Period > 0 {
		text += " (mostly back to back)"
	}
	return text
}

func (p repeatPrinter) beginText(row *Row) {
	if row.Number > 1 {
		p.raw("\n")
	}
	p.painted(bold, func() {
		if p.symbols > 0 {
			p.raw("#").int(row.Number).raw("  ")
		}
		p.raw(Headline(row, p.Unit, p.symbols))
		if family := p.family(row); family != nil && uint64(family.Whole) < row.Count {
			p.raw("; ").raw(humanize.Comma(int64(family.Whole))).raw(" whole")
		}
	}).raw("\n")
	width := shownWidth
	if p.IsSequence() {
		width = shownSequence
	}
	for _, line := range Excerpt(row.Text, shownLines, width) {
		p.raw("    ").raw(line).raw("\n")
	}
	if p.Masked && !bytes.Equal(row.First.Original, row.Text) {
		p.raw("  for example\n")
		for _, line := range Excerpt(row.First.Original, shownExampleLines, width) {
			p.raw("    ").painted(faint, func() { p.raw(line) }).raw("\n")
		}
	}
}

func (p repeatPrinter) Place(row *Row, index uint64, place *read.Place) {
	switch p.Format {
	case Text:
		if index < p.allPlaces() {
			if p.raw("  at ").painted(green, func() { p.textPlace(place) }); p.Inexact {
				p.raw("  ").raw(Percent(row.Identities[index]))
			}
			p.raw("\n")
		}
	case JSON:
		if p.jsonListedPlace(index, place); p.Inexact {
			p.buffer = p.buffer[:len(p.buffer)-len("}")]
			p.raw(`,"identity":`).identity(row.Identities[index]).raw("}")
		}
	case TSV:
		p.int(row.Number).raw("\t").int(int64(row.Length)).raw("\t").uint(row.Count).raw("\t").int(row.Covered).raw("\t")
		if p.tsvPlace(place).raw("\t").fragment(row.Text); p.Inexact {
			p.raw("\t").identity(row.Identities[index])
		}
		if family := p.family(row); family != nil {
			p.raw("\t").fragment(family.Consensus).raw("\t").int(int64(family.Whole))
		}
		p.tsvEnd(row)
	case BED:
		p.bedPlace(place, func() { p.raw("repeat").int(row.Number) })
	default:
	}
}

func (p repeatPrinter) End(row *Row) {
	if p.Format == JSON {
		p.raw("]}\n")
	} else if p.Format == Text && row.Count > p.allPlaces() {
		p.raw("  and ").raw(humanize.Comma(int64(row.Count - p.allPlaces()))).raw(" more\n")
	}
}

// Overview writes a line for each of several ranked repeats, so that the first
// screen of the text format shows what dominates the input.
func (w *Writer) Overview(repeats []dup.Repeat, symbols int64) {
	if w.Format != Text || len(repeats) < 2 {
		return
	}
	const columns = "%3s  %6s  %9s  %9s  %s"
	w.painted(bold, func() { w.raw(fmt.Sprintf(columns, "#", "share", "count", "length", "of "+Quantity(symbols, w.Unit))) }).raw("\n")
	previews := Previews(repeats, w.Unit, previewWidth)
	for i, r := range repeats {
		w.raw(fmt.Sprintf(columns+"\n", fmt.Sprint(i+1), Share(r.Covered, symbols),
			humanize.Comma(int64(len(r.Occurrences))+r.Omitted), humanize.Comma(int64(r.Length)), previews[i]))
	}
	w.raw("\n")
}

// Flood turns a ranked block of lines that are all the same into that line and its count,
// which is how people think of it. It leaves any other repeat as it is.
func Flood(r dup.Repeat, unit dup.Unit) dup.Repeat {
	line, _, _ := bytes.Cut(r.Text, []byte("\n"))
	if unit != dup.Lines || r.Length < 2 || !bytes.HasPrefix(r.Text, r.Text[len(line)+1:]) || len(r.Text)+1 != r.Length*(len(line)+1) {
		return r
	}
	var each []dup.Occurrence
	for _, at := range r.Occurrences {
		if last := len(each) - 1; last >= 0 && each[last].Record == at.Record {
			at.Start = max(at.Start, each[last].End+1)
		}
		for ; at.Start < at.End; at.Start += int64(len(line) + 1) {
			each = append(each, dup.Occurrence{Record: at.Record, Start: at.Start, End: at.Start + int64(len(line))})
		}
	}
	return dup.Repeat{Text: line, Length: 1, Covered: r.Covered, Period: 1, Occurrences: each, Omitted: r.Covered - int64(len(each))}
}

// RepeatRow returns the row of a repeat.
func RepeatRow(r dup.Repeat) *Row {
	return &Row{Text: r.Text, Length: r.Length, Count: uint64(len(r.Occurrences)) + uint64(r.Omitted), Covered: r.Covered, Period: r.Period}
}

// AddRepeat adds a repeat with all its occurrences.
func (l *Listing) AddRepeat(r dup.Repeat) error { return l.Add(RepeatRow(r), r.Occurrences...) }
