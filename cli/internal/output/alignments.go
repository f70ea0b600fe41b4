package output

import (
	"cmp"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/internal/wording"
)

// An alignmentPrinter lists matches with gaps. A row has its Pattern and Aligned.
type alignmentPrinter struct {
	matchPrinter
	// local is set if a part of a pattern may match, and is judged by its identity and not by its edits.
	local bool
}

// Alignments returns the printer for the matches of a search within edits, or if local of one by identity.
func (w *Writer) Alignments(local bool) Printer {
	switch {
	case local:
		w.tsvHeader(seqkitColumns + "\tidentity\tpattern_start\tpattern_end\tcigar")
	case w.IsSequence():
		w.tsvHeader(seqkitColumns + "\tedits\tcigar")
	default:
		w.tsvHeader(w.placeColumns() + "\tpattern\tmatched\tedits\tcigar")
	}
	return alignmentPrinter{matchPrinter{onePlace{w}}, local}
}

func (p alignmentPrinter) Begin(row *Row) {
	switch m := row.Aligned; p.Format {
	case Text:
		p.textAlignment(row)
	case JSON:
		p.raw("{").jsonPlace(row.First).raw(",").jsonPattern(row.Pattern)
		if p.local {
			p.raw(`,"identity":`).identity(m.Identity())
			p.raw(`,"pattern_start":`).int(int64(m.PatternStart)).raw(`,"pattern_end":`).int(int64(m.PatternEnd))
		} else {
			p.raw(`,"edits":`).int(int64(m.Edits()))
		}
		p.raw(",").jsonText("matched", row.Text).raw(`,"cigar":"`).raw(m.CIGAR(false)).raw(`"`)
		p.jsonExample(row).raw("}\n")
	case TSV:
		p.tsvPattern(row).raw("\t").fragment(row.Text).raw("\t")
		if p.local {
			p.identity(m.Identity()).raw("\t").int(int64(m.PatternStart + 1)).raw("\t").int(int64(m.PatternEnd))
		} else {
			p.int(int64(m.Edits()))
		}
		p.raw("\t").raw(m.CIGAR(false)).tsvEnd(row)
	case FASTA:
		p.raw(">").textPlace(row.First).raw(" ").name(p.label(row))
		if p.local {
			p.raw(":").patternRange(m).raw(" identity=").raw(Percent(m.Identity()))
		} else {
			p.raw(" edits=").int(int64(m.Edits()))
		}
		p.raw("\n").fragment(row.Text).raw("\n")
	case PAF:
		p.pafAlignment(row)
	default:
		p.bedPlace(row.First, func() { p.name(p.label(row)) })
	}
}

// label names a row's pattern. A long one without a name would fill the line.
func (p alignmentPrinter) label(row *Row) string {
	if p.local {
		return cmp.Or(row.Pattern.Name, Shorten(row.Pattern.Text, unnamedWidth))
	}
	return patternLabel(row.Pattern)
}

const unnamedWidth = 23

// patternRange counts from one.
func (w *Writer) patternRange(m *dup.AlignedMatch) *Writer {
	return w.int(int64(m.PatternStart + 1)).raw("-").int(int64(m.PatternEnd))
}

func (p alignmentPrinter) textAlignment(row *Row) {
	m := row.Aligned
	p.painted(green, func() { p.textPlace(row.First) }).raw("\t")
	if p.local {
		p.raw(Quantity(m.End-m.Start, dup.DNA)).raw("\t").raw(Percent(m.Identity())).raw("\t")
		p.name(p.label(row)).raw(":").patternRange(m).raw("\n")
		return
	}
	p.raw(Shorten(p.shown(row), shownWidth)).raw("\t").raw(wording.Count(m.Edits(), "edit", "edits"))
	if row.Pattern.Name != "" {
		p.raw("\t").name(row.Pattern.Name)
	}
	p.raw("\n")
}

// pafAlignment has the pattern as the query, and the record as the target.
func (p alignmentPrinter) pafAlignment(row *Row) {
	m, place := row.Aligned, row.First
	p.name(p.label(row)).raw("\t").int(int64(row.Length))
	p.raw("\t").int(int64(m.PatternStart)).raw("\t").int(int64(m.PatternEnd)).raw("\t").raw(strand(place)).raw("\t")
	p.name(cmp.Or(place.Record, "*")).raw("\t").int(m.RecordLength).raw("\t").int(place.Start).raw("\t").int(place.End)
	p.pafEnd(m.Matches, m.Columns, m.CIGAR(true))
}

// pafEnd writes what follows the two places of a row.
func (w *Writer) pafEnd(matches, columns int, cigar string) {
	const noQuality = "\t255"
	w.raw("\t").int(int64(matches)).raw("\t").int(int64(columns)).raw(noQuality)
	w.raw("\tNM:i:").int(int64(columns - matches))
	w.raw("\tcg:Z:").raw(cigar).raw("\ttp:A:P\n") // paftools.js skips what is not marked primary
}
