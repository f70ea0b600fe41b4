package output

import (
	"math"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/read"
)

// allPlaces returns how many places a row that lists them shows.
func (w *Writer) allPlaces() uint64 {
	if w.Format == Text {
		return uint64(w.MaxPlaces)
	}
	return math.MaxUint64
}

func strand(place *read.Place) string {
	if place.Reverse {
		return "-"
	}
	return "+"
}

// textPlace writes file:line:column or record:start-end, counting from one.
func (w *Writer) textPlace(place *read.Place) *Writer {
	if !w.IsSequence() {
		w.name(place.File).raw(":").int(place.Line).raw(":").int(place.Column)
		if w.NamesRecords && place.Record != "" {
			w.raw("(").name(place.Record).raw(")")
		}
		return w
	}
	if w.SeveralFiles {
		w.name(place.File).raw(":")
	}
	w.name(place.Record)
	if place.NameRecurs {
		w.raw("(#").int(place.RecordNumber).raw(")")
	}
	w.raw(":").int(place.Start + 1).raw("-").int(place.End)
	if w.BothStrands {
		w.raw("(").raw(strand(place)).raw(")")
	}
	return w
}

// Describe returns a place as the text format writes it.
func (s Style) Describe(place *read.Place) string {
	s.Format = Text
	return string((&Writer{Style: s}).textPlace(place).buffer)
}

// jsonPlace writes the fields of an occurrence, without braces.
func (w *Writer) jsonPlace(place *read.Place) *Writer {
	w.jsonName("file", place.File)
	if w.IsSequence() || w.NamesRecords && place.Record != "" {
		w.jsonRecord(place)
	}
	if w.raw(`,"start":`).int(place.Start).raw(`,"end":`).int(place.End); w.IsSequence() {
		return w.raw(`,"strand":"`).raw(strand(place)).raw(`"`)
	}
	return w.raw(`,"line":`).int(place.Line).raw(`,"column":`).int(place.Column).raw(`,"end_line":`).int(place.EndLine)
}

// jsonListedPlace writes one element of an occurrences array.
func (w *Writer) jsonListedPlace(index uint64, place *read.Place) {
	if index > 0 {
		w.raw(",")
	}
	w.raw("{").jsonPlace(place).raw("}")
}

func (w *Writer) jsonExample(row *Row) *Writer {
	if w.Masked && row.First != nil {
		w.raw(",").jsonText("example", row.First.Original)
	}
	return w
}

func (w *Writer) placeColumns() string {
	if w.IsSequence() {
		return "file\trecord\tstrand\tstart\tend"
	}
	if w.NamesRecords {
		return "file\trecord\tline\tcolumn\tend_line\tstart\tend"
	}
	return "file\tline\tcolumn\tend_line\tstart\tend"
}

// tsvPlace counts bases from one, as seqkit does, and bytes from zero.
func (w *Writer) tsvPlace(place *read.Place) *Writer {
	if w.name(place.File).raw("\t"); w.IsSequence() {
		return w.name(place.Record).raw("\t").raw(strand(place)).raw("\t").int(place.Start + 1).raw("\t").int(place.End)
	}
	if w.NamesRecords {
		w.name(place.Record).raw("\t")
	}
	return w.int(place.Line).raw("\t").int(place.Column).raw("\t").int(place.EndLine).raw("\t").int(place.Start).raw("\t").int(place.End)
}

// tsvHeader writes the header row, with a last column for the example of masked text.
func (w *Writer) tsvHeader(columns string) {
	if w.Format != TSV {
		return
	}
	if w.raw(columns); w.Masked {
		w.raw("\texample")
	}
	w.raw("\n")
}

func (w *Writer) tsvEnd(row *Row) {
	if w.Masked {
		w.raw("\t").fragment(row.First.Original)
	}
	w.raw("\n")
}

// groupColumns names the columns that say whose count a row is.
func groupColumns(by dup.Grouping) string {
	return map[dup.Grouping]string{dup.ByFile: "file\t", dup.ByRecord: "file\trecord\t"}[by]
}

func (w *Writer) groupCells(by dup.Grouping, group *read.Place) *Writer {
	if by != dup.Together {
		w.name(group.File).raw("\t")
	}
	if by == dup.ByRecord {
		w.name(group.Record).raw("\t")
	}
	return w
}

func (w *Writer) jsonGroup(by dup.Grouping, group *read.Place) *Writer {
	if by != dup.Together {
		w.raw(",").jsonName("file", group.File)
	}
	if by == dup.ByRecord {
		w.jsonRecord(group)
	}
	return w
}

func (w *Writer) jsonRecord(place *read.Place) {
	w.raw(",").jsonName("record", place.Record)
	if w.IsSequence() {
		w.raw(`,"record_number":`).int(place.RecordNumber)
	}
}
