package gram

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"math/bits"

	"github.com/reprise/reprise/dup/internal/minimizer"
	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/internal/kernel"
	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/parallel"
	"github.com/reprise/reprise/internal/spill"
)

// A Query selects and orders rows.
type Query struct {
	MinCount, MaxCount uint64
	Top                int  // rows of each group; zero is all
	ByCount            bool // otherwise by gram
}

// A Row is a gram and its count; see dup.Gram.
type Row struct {
	Text       []byte
	Count      uint64
	Group      int64
	Occurrence stream.Occurrence
	Continued  bool
}

// A row is sorted as bytes that order themselves. It is packed by hand, and is no [spill.Rows], because its fields
// vary in length and with the query. With a count in one byte, a 31-mer takes 9 bytes where fixed fields would take
// 16, and there may be billions to sort and spill.
//
//	group    8 bytes, if counts are grouped
//	count    descending, if rows are ordered by count
//	gram     DNA packed, or with 00 written 00 ff and ended by 00 00
//	count    a varint, if it did not come first
//	place    record, start and strand in 17 bytes, if places are kept
const placeBytes = 17

// smallCounts are those that take one byte. A greater count takes a byte for its
// length, and its own bytes inverted.
const smallCounts = 248

type rowWriter struct {
	*Table
	Query
	sorter        *spill.Sorter
	record, bases []byte
	// reread passes the pieces of the present bin to visit again.
	reread spill.Reading
}

func (w *rowWriter) wants(count uint64) bool { return count >= w.Query.MinCount && count <= w.MaxCount }

// addText takes a gram with its last separator.
func (w *rowWriter) addText(group int64, gram []byte, count uint64, at *stream.Occurrence) error {
	if w.Unit != stream.DNA {
		return w.add(group, stream.Trim(w.Unit, gram), count, at)
	}
	w.bases = minimizer.Resized(w.bases, (w.K+3)/4)
	kernel.PackBases(w.bases, gram)
	w.bases[len(w.bases)-1] &= 0xff << (-2 * w.K & 7)
	return w.add(group, w.bases, count, at)
}

func (w *rowWriter) add(group int64, gram []byte, count uint64, at *stream.Occurrence) error {
	r := w.record[:0]
	if w.By != Together {
		r = binary.BigEndian.AppendUint64(r, uint64(group))
	}
	if w.ByCount && count < smallCounts {
		r = append(r, ^byte(count))
	} else if w.ByCount {
		size := (bits.Len64(count) + 7) / 8
		r = append(r, byte(8-size))
		r = binary.BigEndian.AppendUint64(r, ^count<<(64-8*size))[:len(r)+size]
	}
	if w.Unit == stream.DNA {
		r = append(r, gram...)
	} else {
		for zero := bytes.IndexByte(gram, 0); zero >= 0; zero = bytes.IndexByte(gram, 0) {
			r, gram = append(append(r, gram[:zero]...), 0, 0xff), gram[zero+1:]
		}
		r = append(append(r, gram...), 0, 0)
	}
	if !w.ByCount {
		r = binary.AppendUvarint(r, count)
	}
	if w.Places != NoPlaces {
		r = append(binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64(r, uint64(at.Record)), uint64(at.Start)), 0)
		if at.Reverse {
			r[len(r)-1] = 1
		}
	}
	w.record = r
	return w.sorter.Add(r)
}

// decodeRow is the inverse of rowWriter.add. It reuses row.Text.
func (t *Table) decodeRow(row *Row, r []byte, byCount bool) {
	if t.By != Together {
		row.Group, r = int64(binary.BigEndian.Uint64(r)), r[8:]
	}
	if byCount && ^r[0] < smallCounts {
		row.Count, r = uint64(^r[0]), r[1:]
	} else if byCount {
		size := 8 - int(r[0])
		row.Count = 0
		for _, b := range r[1 : 1+size] {
			row.Count = row.Count<<8 | uint64(^b)
		}
		r = r[1+size:]
	}
	if size := (t.K + 3) / 4; t.Unit == stream.DNA {
		if len(row.Text) != t.K {
			row.Text = minimizer.Resized(row.Text, t.K)
		}
		kernel.UnpackBases(row.Text[:4*size], r[:size])
		r = r[size:]
	} else {
		row.Text = row.Text[:0]
		for escaped := true; escaped; {
			zero := bytes.IndexByte(r, 0)
			row.Text, escaped, r = append(row.Text, r[:zero+1]...), r[zero+1] != 0, r[zero+2:]
		}
		row.Text = row.Text[:len(row.Text)-1]
	}
	if !byCount {
		row.Count, _ = binary.Uvarint(r)
	}
	if t.Places != NoPlaces {
		r = r[len(r)-placeBytes:]
		start := int64(binary.BigEndian.Uint64(r[8:]))
		row.Occurrence = stream.Occurrence{
			Record: int64(binary.BigEndian.Uint64(r)), Start: start, End: start + int64(len(row.Text)), Reverse: r[16] == 1,
		}
	}
}

// Rows passes the selected rows to visit, in order. A row lasts until the next.
func (t *Table) Rows(ctx context.Context, query Query, visit func(*Row) error) error {
	if t.recording != nil {
		return t.placedRows(ctx, query, visit)
	}
	keep := query.Top
	if t.By != Together || t.Places == AllPlaces {
		keep = 0
	}
	writers, sorters := make([]rowWriter, t.env.Threads), make([]*spill.Sorter, t.env.Threads)
	for i := range writers {
		sorters[i] = spill.NewSorter(t.env, keep)
		writers[i] = rowWriter{Table: t, Query: query, sorter: sorters[i]}
		defer sorters[i].Close()
	}
	err := t.eachBin(ctx, func(worker int, s *solver, bin int) error {
		w := &writers[worker]
		w.reread = func(visit func([]byte) error) error {
			s.rewind(bin)
			return s.readPieces(ctx, 0, visit)
		}
		return s.solve(ctx, bin, func() error { return s.writeRows(w) })
	})
	if err != nil {
		return err
	}
	t.env.Progress("sorting", 0, 0)
	if err := parallel.For(ctx, len(sorters), len(sorters), func(_, i int) error { return sorters[i].Seal(ctx) }); err != nil {
		return err
	}
	var spilled int64
	for _, sorter := range sorters {
		spilled += sorter.Spilled()
	}
	t.env.Tracef("sorted; spilled %s", memory.Format(spilled))

	t.env.Progress("writing", 0, 0)
	var row Row
	var placesLeft uint64
	rank, enough := 0, errors.New("enough rows")
	err = spill.Merge(ctx, sorters, func(record []byte) error {
		group := row.Group
		t.decodeRow(&row, record, query.ByCount)
		if row.Group != group {
			rank = 0
		}
		if row.Continued = placesLeft > 0; row.Continued {
			placesLeft--
		} else if rank++; t.Places == AllPlaces {
			placesLeft = row.Count - 1
		}
		switch {
		case query.Top == 0 || rank <= query.Top:
			return visit(&row)
		case t.By == Together:
			return enough
		default:
			return nil
		}
	})
	if errors.Is(err, enough) {
		return nil
	}
	return err
}
