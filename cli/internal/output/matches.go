package output

import (
	"cmp"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/read"
	"github.com/reprise/reprise/internal/wording"
)

// onePlace is the part of a Printer for rows that are a single place.
type onePlace struct{ *Writer }

func (onePlace) Places() uint64                  { return 1 }
func (p onePlace) WantsExample() bool            { return p.Masked }
func (onePlace) Place(*Row, uint64, *read.Place) {}
func (onePlace) End(*Row)                        {}

// shown returns a row's text as the file has it, if it was masked.
func (p onePlace) shown(row *Row) []byte {
	if p.Masked {
		return row.First.Original
	}
	return row.Text
}

type matchPrinter struct{ onePlace }

const seqkitColumns = "seqID\tpatternName\tpattern\tstrand\tstart\tend\tmatched"

// Matches returns the printer for the occurrences of patterns.
func (w *Writer) Matches() Printer {
	switch {
	case w.IsSequence() && w.Mismatches:
		w.tsvHeader(seqkitColumns + "\tmismatches")
	case w.IsSequence():
		w.tsvHeader(seqkitColumns)
	case w.Mismatches:
		w.tsvHeader(w.placeColumns() + "\tpattern\tmatched\tmismatches")
	default:
		w.tsvHeader(w.placeColumns() + "\tpattern")
	}
	return matchPrinter{onePlace{w}}
}

// patternLabel returns a pattern's name, or the pattern if it has none.
func patternLabel(pattern *read.Pattern) string { return cmp.Or(pattern.Name, string(pattern.Text)) }

func (p matchPrinter) Begin(row *Row) {
	place := row.First
	switch p.Format {
	case Text:
		p.painted(green, func() { p.textPlace(place) }).raw("\t").raw(Shorten(p.shown(row), shownWidth))
		if p.Mismatches {
			p.raw("\t").raw(wording.Count(row.Mismatches, "mismatch", "mismatches"))
		}
		if row.Pattern.Name != "" {
			p.raw("\t").name(row.Pattern.Name)
		}
		p.raw("\n")
	case JSON:
		p.raw("{").jsonPlace(place).raw(",").jsonPattern(row.Pattern)
		if p.Mismatches {
			p.raw(`,"mismatches":`).int(int64(row.Mismatches)).raw(",").jsonText("matched", row.Text)
		}
		p.jsonExample(row).raw("}\n")
	case TSV:
		p.tsvMatch(row)
	case BED:
		p.bedPlace(place, func() { p.name(patternLabel(row.Pattern)) })
	case FASTA:
		p.raw(">").textPlace(place).raw(" ").name(patternLabel(row.Pattern))
		if p.Mismatches {
			p.raw(" mismatches=").int(int64(row.Mismatches))
		}
		p.raw("\n").fragment(row.Text).raw("\n")
	}
}

// tsvPattern writes the columns up to what matched.
func (p matchPrinter) tsvPattern(row *Row) *Writer {
	if place := row.First; p.IsSequence() {
		p.name(place.Record).raw("\t").name(patternLabel(row.Pattern)).raw("\t").name(string(row.Pattern.Text)).raw("\t")
		p.raw(strand(place)).raw("\t").int(place.Start + 1).raw("\t").int(place.End)
	} else {
		p.tsvPlace(place).raw("\t").fragment(row.Pattern.Text)
	}
	return p.Writer
}

func (p matchPrinter) tsvMatch(row *Row) {
	p.tsvPattern(row)
	if p.IsSequence() || p.Mismatches {
		p.raw("\t").fragment(row.Text)
	}
	if p.Mismatches {
		p.raw("\t").int(int64(row.Mismatches))
	}
	p.tsvEnd(row)
}

func (w *Writer) jsonPattern(pattern *read.Pattern) *Writer {
	if w.jsonText("pattern", pattern.Text); pattern.Name != "" {
		w.raw(",").jsonName("name", pattern.Name)
	}
	return w
}

// CountHeader starts a table of counts.
func (w *Writer) CountHeader(by dup.Grouping) {
	if w.Format == TSV {
		w.raw(groupColumns(by)).raw("pattern\tcount\n")
	}
}

// Counts writes how often each pattern occurs in one group. Patterns that are
// searched for by identity are long, so a table gives their names.
func (w *Writer) Counts(patterns []read.Pattern, counts []uint64, by dup.Grouping, group *read.Place) error {
	for i := range patterns {
		switch {
		case w.Format == JSON:
			w.raw("{").jsonPattern(&patterns[i]).raw(`,"count":`).uint(counts[i]).jsonGroup(by, group).raw("}\n")
		case w.Format == Text && len(patterns) == 1:
			w.groupCells(by, group).uint(counts[i]).raw("\n")
		case w.Inexact:
			w.groupCells(by, group).name(patternLabel(&patterns[i])).raw("\t").uint(counts[i]).raw("\n")
		default:
			w.groupCells(by, group).name(string(patterns[i].Text)).raw("\t").uint(counts[i]).raw("\n")
		}
		if err := w.Err(); err != nil {
			return err
		}
	}
	return nil
}
