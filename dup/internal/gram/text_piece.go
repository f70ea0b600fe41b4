package gram

import (
	"encoding/binary"
	"errors"

	"github.com/reprise/reprise/dup/internal/spill"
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
	bins.Commit(bin, len(record))
	return nil
}

// eachTextPiece decodes the records of a bin.
func eachTextPiece(records []byte, detail Detail, visit func(*textPiece) error) error {
	var p textPiece
	for in := (decoder{data: records}); len(in.data) > 0; {
		p.data, p.weight = in.bytes(), in.number()
		if detail.needsGroup() {
			p.group = int64(in.number())
		}
		if detail.Places != NoPlaces {
			p.record, p.start = int64(in.number()), int64(in.number())
		}
		if err := visit(&p); err != nil {
			return err
		}
	}
	return nil
}

// A frontCounter sums grams before they are filed, for as long as that pays. It
// keeps input with few distinct grams, such as a log's line shapes, off the disk.
type frontCounter struct {
	*textCounter
	active bool
	bins   []uint16 // of each entry
}

const frontBytes = 8 << 20

func newFrontCounter(t *Table) *frontCounter {
	sumsSuffice := t.MinFiles == 0 && (t.Places == NoPlaces || t.Places == FirstPlace && !t.BothStrands)
	return &frontCounter{textCounter: newTextCounter(t), active: sumsSuffice}
}

func (f *frontCounter) file(bins *spill.Bins, bin int, piece *textPiece) error {
	if !f.active {
		return piece.file(bins, bin, f.table.Detail)
	}
	if err := f.addPiece(piece); err != nil && !errors.Is(err, errFull) {
		return err
	}
	for len(f.bins) < len(f.entries.Items) {
		f.bins = append(f.bins, uint16(bin))
	}
	if f.size() < min(frontBytes, f.table.env.TableBytes) {
		return nil
	}
	var total uint64
	f.counts(func(count uint64) { total += count })
	f.active = total > 4*uint64(len(f.entries.Items))
	return f.flush(bins)
}

func (f *frontCounter) flush(bins *spill.Bins) error {
	for i, e := range f.entries.Items {
		piece := textPiece{f.text(&e), e.count, e.group, e.first.Record, e.first.Start}
		if err := piece.file(bins, int(f.bins[i]), f.table.Detail); err != nil {
			return err
		}
	}
	f.bins = f.bins[:0]
	return f.reset(keyRange{})
}
