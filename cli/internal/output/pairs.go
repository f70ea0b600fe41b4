package output

import (
	"cmp"
	"fmt"
	"math"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/read"
)

type pairPrinter struct {
	*Writer
	corpus *dup.Corpus
	first  read.Place
}

// Pairs returns the printer for pairs of copies in a corpus. A row has its Pair, and its two places.
func (w *Writer) Pairs(corpus *dup.Corpus) Printer {
	if w.Format == TSV {
		w.raw("a_file\ta_record\ta_strand\ta_start\ta_end\tb_file\tb_record\tb_strand\tb_start\tb_end\tidentity\tcigar\n")
	}
	return &pairPrinter{Writer: w, corpus: corpus}
}

func (*pairPrinter) Places() uint64     { return 2 }
func (*pairPrinter) WantsExample() bool { return false }
func (p *pairPrinter) Begin(row *Row)   { p.first = *row.First }
func (*pairPrinter) End(*Row)           {}

func (p *pairPrinter) Place(row *Row, index uint64, b *read.Place) {
	if index == 0 {
		return
	}
	switch a, pair := &p.first, row.Pair; p.Format {
	case JSON:
		p.raw(`{"a":{`).jsonPlace(a).raw(`},"b":{`).jsonPlace(b).raw(`},"identity":`).identity(pair.Identity())
		p.raw(`,"cigar":"`).raw(pair.CIGAR(false)).raw("\"}\n")
	case TSV:
		p.tsvPlace(a).raw("\t").tsvPlace(b).raw("\t").identity(pair.Identity()).raw("\t").raw(pair.CIGAR(false)).raw("\n")
	case PAF:
		p.pafSide(a, pair.A).raw("\t").raw(strand(b)).raw("\t")
		p.pafSide(b, pair.B).pafEnd(pair.Matches, pair.Columns, pair.CIGAR(true))
	case BEDPE:
		p.bedInterval(a).raw("\t").bedInterval(b).raw("\tpair").int(row.Number).raw("\t").int(int64(1000 * pair.Matches / pair.Columns))
		p.raw("\t+\t").raw(strand(b)).raw("\n")
	case BED:
		for _, place := range []*read.Place{a, b} {
			p.bedPlace(place, func() { p.raw("pair").int(row.Number) })
		}
	default:
		p.painted(green, func() { p.textPlace(a).raw("\t").textPlace(b) })
		p.raw("\t").raw(Quantity(a.End-a.Start, p.Unit))
		p.raw("\t").raw(Percent(pair.Identity())).raw(besideLongGaps(pair)).raw("\n")
	}
}

// besideLongGaps gives the identity of a pair's pieces, lest an insertion make two close copies look distant.
func besideLongGaps(pair *dup.Pair) string {
	var aligned dup.Pair
	for piece := range pair.Pieces() {
		aligned.Matches += piece.Matches
		aligned.Columns += piece.Columns
	}
	if aligned.Columns == pair.Columns {
		return ""
	}
	return " (" + Percent(aligned.Identity()) + " without its long gaps)"
}

func (p *pairPrinter) pafSide(place *read.Place, at dup.Occurrence) *Writer {
	return p.name(cmp.Or(place.Record, "*")).raw("\t").int(p.corpus.RecordLength(at.Record)).raw("\t").int(place.Start).raw("\t").int(place.End)
}

// identity is written in full, so that it can be checked against its alignment.
func (w *Writer) identity(share float64) *Writer {
	w.float(share)
	return w
}

// Percentage rounds an identity down to a tenth, so that 100 means all.
func Percentage(share float64) float64 { return math.Floor(share*1000+1e-9) / 10 }

// Percent spells a Percentage.
func Percent(share float64) string { return fmt.Sprintf("%.1f%%", Percentage(share)) }
