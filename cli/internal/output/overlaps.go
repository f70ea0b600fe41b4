package output

import (
	"fmt"
	"math"
	"strconv"

	"github.com/dustin/go-humanize"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/dedup"
	"github.com/reprise/reprise/dup/read"
)

// An OverlapWriter writes how much pairs of sets share.
type OverlapWriter struct {
	*Writer
	k int
	// names are escaped once, since each stands in many rows. In JSON they are the fields a and b.
	names [2][]string
	// records, if set, takes their place, and pair has the two of the present row.
	records func(int64) (read.Place, error)
	pair    [2]read.Place
	// Quality, if set, is added to the row.
	Quality *Quality
}

// Overlaps starts the rows for sets with some names.
func (w *Writer) Overlaps(names []string, k int, quality *Quality) *OverlapWriter {
	o := &OverlapWriter{Writer: w, k: k, Quality: quality}
	for _, name := range names {
		for side, field := range []string{"a", "b"} {
			escaped := (&Writer{Style: w.Style}).name(name).buffer
			if w.Format == JSON {
				escaped = appendJSONField(nil, field, name)
			}
			o.names[side] = append(o.names[side], string(escaped))
		}
	}
	return o.start()
}

// RecordOverlaps starts the rows for sets that are records.
func (w *Writer) RecordOverlaps(records func(int64) (read.Place, error), k int) *OverlapWriter {
	return (&OverlapWriter{Writer: w, k: k, records: records}).start()
}

func (w *OverlapWriter) start() *OverlapWriter {
	columns, heading := "a\tb\ta_grams\tb_grams\tshared\tjaccard\ta_in_b\tb_in_a", "jaccard   a in b   b in a"
	if w.Unit == dup.DNA {
		columns, heading = columns+"\tidentity", heading+" identity"
	}
	if w.Quality != nil {
		columns += "\tqv"
	}
	if w.records != nil {
		columns += "\ta_record\tb_record"
	}
	switch w.Format {
	case TSV:
		w.raw(columns).raw("\n")
	case Text:
		w.painted(bold, func() { w.raw(heading).raw("        shared  a  b") }).raw("\n")
	default:
	}
	return w
}

// Containment returns the share of the smaller set that the other holds.
func Containment(o dup.Overlap) float64 { return ratio(o.Shared, min(o.AGrams, o.BGrams)) }

// Jaccard returns the share of two sets' grams that both have.
func Jaccard(o dup.Overlap) float64 { return ratio(o.Shared, o.AGrams+o.BGrams-o.Shared) }

// Identity estimates how many bases two sequences agree in, from the greater containment.
func Identity(o dup.Overlap, k int) float64 {
	return math.Pow(Containment(o), 1/float64(k))
}

func ratio(part, whole uint64) float64 { return float64(part) / float64(max(whole, 1)) }

// Row writes one pair.
func (w *OverlapWriter) Row(o dup.Overlap) error {
	shares := []float64{Jaccard(o), ratio(o.Shared, o.AGrams), ratio(o.Shared, o.BGrams), 0}[:3]
	if w.Unit == dup.DNA {
		shares = append(shares, Identity(o, w.k))
	}
	for side, set := range [2]int{o.A, o.B} {
		if w.records == nil {
			break
		}
		var err error
		if w.pair[side], err = w.records(int64(set)); err != nil {
			return err
		}
	}
	if w.Format == Text {
		w.textRow(o, shares)
		return w.Err()
	}
	leads := &[...]string{"", "\t", "\t", "\t", "\t", "\t", "\t", "\t", "\t", "\t", "\n"}
	if w.Format == JSON {
		leads = &[...]string{"{", ",", `,"a_grams":`, `,"b_grams":`, `,"shared":`, `,"jaccard":`, `,"a_in_b":`, `,"b_in_a":`, `,"identity":`, `,"qv":`, "}\n"}
	}
	w.raw(leads[0])
	w.set(0, o.A).raw(leads[1])
	w.set(1, o.B).raw(leads[2]).uint(o.AGrams).raw(leads[3]).uint(o.BGrams).raw(leads[4]).uint(o.Shared)
	for i, share := range shares {
		w.raw(leads[5+i]).float(share)
	}
	if w.Quality != nil {
		w.raw(leads[9]).qv(*w.Quality, w.k)
	}
	if w.records != nil {
		w.field("a_record", w.pair[0].Record).field("b_record", w.pair[1].Record)
	}
	return w.raw(leads[10]).Err()
}

// set writes the name of one side.
func (w *OverlapWriter) set(side, number int) *Writer {
	switch place := &w.pair[side]; {
	case w.records == nil:
		return w.raw(w.names[side][number])
	case w.Format == JSON:
		w.jsonName("ab"[side:][:1], place.File)
	case w.Format == Text && place.Record != place.File:
		w.name(place.File).raw(":").name(place.Record)
	default:
		w.name(place.File)
	}
	return w.Writer
}

// field adds a name to a row of JSON or TSV.
func (w *Writer) field(key, name string) *Writer {
	if w.Format != JSON {
		return w.raw("\t").name(name)
	}
	w.raw(",").jsonName(key, name)
	return w
}

// Duplicate writes a record that was dropped, as JSON.
func (w *Writer) Duplicate(d dedup.Duplicate) error {
	w.raw("{").jsonName("record", d.Record.Record)
	w.field("kept", d.Kept.Record).field("file", d.Record.File).field("kept_file", d.Kept.File)
	if d.Share > 0 {
		w.raw(`,"share":`).float(d.Share)
	} else {
		w.raw(`,"jaccard":`).float(d.Jaccard)
	}
	return w.raw("}\n").Err()
}

func (w *Writer) float(x float64) {
	if x == 0 {
		w.raw("0")
	} else {
		w.buffer = strconv.AppendFloat(w.buffer, x, 'f', -1, 64)
	}
}

func (w *OverlapWriter) textRow(o dup.Overlap, shares []float64) {
	for i, share := range shares {
		hundredths := uint64(share * 1e4) // rounded down, so that 100% means all
		w.padded(hundredths/100, 3+2*min(i, 1)).raw(".").uint(hundredths / 10 % 10).uint(hundredths % 10).raw("%")
	}
	w.padded(o.Shared, 14).raw("  ")
	w.set(0, o.A).raw("  ")
	w.set(1, o.B).raw("\n")
	switch q := w.Quality; {
	case q == nil:
	case q.Absent == 0:
		w.raw(fmt.Sprintf("QV has no bound: the reads hold all of the assembly's %s grams\n", humanize.Comma(int64(q.Total))))
	default:
		w.raw(fmt.Sprintf("QV %.2f: the reads lack %s of the assembly's %s grams\n", q.phred(w.k), humanize.Comma(int64(q.Absent)), humanize.Comma(int64(q.Total))))
	}
}

func (w *Writer) padded(n uint64, width int) *Writer {
	for rest := n; rest >= 10; rest /= 10 {
		width--
	}
	return w.raw("              "[:max(width-1, 0)]).uint(n)
}

// LookupHeader starts a table of looked-up grams.
func (w *Writer) LookupHeader() {
	if w.Format == TSV {
		w.raw("text\tcount\tname\tstart\n")
	}
}

// LookedUp writes a gram's count. The name is empty unless it is one of several in a query.
func (w *Writer) LookedUp(gram *dup.Window, name string) error {
	switch w.Format {
	case JSON:
		w.raw("{").jsonText("text", gram.Text).raw(`,"count":`).uint(gram.Count)
		if name != "" {
			w.raw(",").jsonName("name", name)
			w.raw(`,"start":`).int(gram.Start)
		}
		w.raw("}")
	case TSV:
		w.fragment(gram.Text).raw("\t").uint(gram.Count).raw("\t").name(name).raw("\t")
		if name != "" && w.IsSequence() {
			w.int(gram.Start + 1)
		} else if name != "" {
			w.int(gram.Start)
		}
	default:
		w.fragment(gram.Text).raw("\t").uint(gram.Count)
	}
	return w.raw("\n").Err()
}
