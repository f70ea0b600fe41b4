package output

import (
	"fmt"
	"math"

	"github.com/reprise/reprise/dup/read"
)

// A Quality is how many of an assembly's gram occurrences its reads lack.
type Quality struct{ Absent, Total uint64 }

// phred is Merqury's QV: the Phred score of the chance that a base is wrong.
func (q Quality) phred(k int) float64 {
	return 0 - 10*math.Log10(-math.Expm1(math.Log1p(-ratio(q.Absent, q.Total))/float64(k)))
}

// qv writes nothing, or null, if it has no bound.
func (w *Writer) qv(q Quality, k int) {
	if q.Absent > 0 {
		w.float(q.phred(k))
	} else if w.Format == JSON {
		w.raw("null")
	}
}

// A QualityWriter writes that of each record of an assembly.
type QualityWriter struct {
	*Writer
	reads string
	k     int
}

// Qualities starts the rows.
func (w *Writer) Qualities(reads string, k int) *QualityWriter {
	switch w.Format {
	case TSV:
		w.raw("a\tb\ta_record\twindows\tabsent\tqv\n")
	case Text:
		w.painted(bold, func() { w.raw("     QV        absent       windows  record") }).raw("\n")
	}
	return &QualityWriter{w, reads, k}
}

// Row writes one record.
func (w *QualityWriter) Row(record read.Place, q Quality) error {
	switch w.Format {
	case JSON:
		w.raw("{").jsonName("a", record.File)
		w.field("b", w.reads).field("a_record", record.Record).raw(`,"windows":`).uint(q.Total).raw(`,"absent":`).uint(q.Absent).raw(`,"qv":`).qv(q, w.k)
		w.raw("}")
	case TSV:
		w.name(record.File).field("b", w.reads).field("a_record", record.Record).raw("\t").uint(q.Total).raw("\t").uint(q.Absent).raw("\t").qv(q, w.k)
	default:
		value := "      -"
		if q.Absent > 0 {
			value = fmt.Sprintf("%7.2f", q.phred(w.k))
		}
		w.raw(value).padded(q.Absent, 14).padded(q.Total, 14).raw("  ").name(record.Record)
	}
	return w.raw("\n").Err()
}
