package gram

import (
	"encoding/binary"

	"github.com/reprise/reprise/dup/internal/tablefile"
	"github.com/reprise/reprise/internal/spill"
)

// A textPiece is consecutive grams, as bytes. In a bin it is its size, data and
// weight, then its group and its place if the table's Detail needs them.
type textPiece struct {
	data          []byte
	weight        uint64 // how often each gram counts
	group         int64  // the record if counts are by record, and otherwise the file
	record, start int64
}

func (d Detail) needsGroup() bool { return d.By != Together || d.MinFiles > 0 }

func (p *textPiece) file(bins *spill.Bins, bin int, detail Detail) error {
	if err := bins.Reserve(1, len(p.data)+5*binary.MaxVarintLen64); err != nil {
		return err
	}
	record := append(binary.AppendUvarint(bins.Next()[:0], uint64(len(p.data))), p.data...)
	record = binary.AppendUvarint(record, p.weight)
	if detail.needsGroup() {
		record = binary.AppendUvarint(record, uint64(p.group))
	}
	if detail.Places != NoPlaces {
		record = binary.AppendUvarint(binary.AppendUvarint(record, uint64(p.record)), uint64(p.start))
	}
	bins.Commit(detail.binOf(bin, p.group), len(record))
	return nil
}

// eachTextPiece decodes the records of a bin.
func eachTextPiece(records []byte, detail Detail, visit func(*textPiece) error) error {
	var p textPiece
	for in := (tablefile.Decoder{Data: records}); len(in.Data) > 0; {
		p.data, p.weight = in.Bytes(), in.Number()
		if detail.needsGroup() {
			p.group = int64(in.Number())
		}
		if detail.Places != NoPlaces {
			p.record, p.start = int64(in.Number()), int64(in.Number())
		}
		if err := visit(&p); err != nil {
			return err
		}
	}
	return nil
}
