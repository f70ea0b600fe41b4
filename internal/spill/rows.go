package spill

import (
	"context"
	"encoding/binary"
	"math"

	"github.com/reprise/reprise/internal/engine"
)

// A Layout names the fields of a row, in the order by which rows are sorted. The same
// function writes a row and reads it back, so the two cannot disagree.
type Layout[Row any] func(fields *Fields, row *Row)

// Fields turns those of a row into bytes that sort as they do, or back.
type Fields struct {
	data      []byte
	isReading bool
}

// Uint64 is a field in ascending order.
func (f *Fields) Uint64(field *uint64) {
	if f.isReading {
		*field, f.data = binary.BigEndian.Uint64(f.data), f.data[8:]
	} else {
		f.data = binary.BigEndian.AppendUint64(f.data, *field)
	}
}

// Int64 is a field that is not negative, in ascending order.
func (f *Fields) Int64(field *int64) {
	number := uint64(*field)
	f.Uint64(&number)
	*field = int64(number)
}

// Int is a field that is not negative, in ascending order.
func (f *Fields) Int(field *int) {
	number := uint64(*field)
	f.Uint64(&number)
	*field = int(number)
}

// Small is a field from 0 to 2^32-1, in ascending order and half the room.
func (f *Fields) Small(field *int) {
	if f.isReading {
		*field, f.data = int(binary.BigEndian.Uint32(f.data)), f.data[4:]
	} else {
		f.data = binary.BigEndian.AppendUint32(f.data, uint32(*field))
	}
}

// Bool is a field with false first.
func (f *Fields) Bool(field *bool) {
	switch {
	case f.isReading:
		*field, f.data = f.data[0] != 0, f.data[1:]
	case *field:
		f.data = append(f.data, 1)
	default:
		f.data = append(f.data, 0)
	}
}

// Greatest is a field that is not negative, in descending order.
func (f *Fields) Greatest(field *float64) {
	bits := ^math.Float64bits(*field)
	f.Uint64(&bits)
	*field = math.Float64frombits(^bits)
}

// Rows is a Sorter of one worker's typed rows.
type Rows[Row any] struct {
	sorter *Sorter
	layout Layout[Row]
	// These are kept here so that adding a row allocates nothing.
	row    Row
	fields Fields
}

// NewRows returns an empty one. If keep is positive, only that many of the first rows are
// wanted, and later ones may be dropped.
func NewRows[Row any](env *engine.Env, keep int, layout Layout[Row]) *Rows[Row] {
	return &Rows[Row]{sorter: NewSorter(env, keep), layout: layout}
}

// Add copies a row.
func (r *Rows[Row]) Add(row Row) error {
	r.row, r.fields.data = row, r.fields.data[:0]
	r.layout(&r.fields, &r.row)
	return r.sorter.Add(r.fields.data)
}

// Close releases memory and disk.
func (r *Rows[Row]) Close() { r.sorter.Close() }

// InOrder ends the adding, and passes the rows to visit.
func (r *Rows[Row]) InOrder(ctx context.Context, visit func(Row) error) error {
	return MergeRows(ctx, []*Rows[Row]{r}, visit)
}

// MergeRows is [Rows.InOrder] for the rows of several workers, which have one layout.
func MergeRows[Row any](ctx context.Context, all []*Rows[Row], visit func(Row) error) error {
	sorters := make([]*Sorter, len(all))
	for i, rows := range all {
		sorters[i] = rows.sorter
		if err := rows.sorter.Seal(ctx); err != nil {
			return err
		}
	}
	var row Row
	fields := Fields{isReading: true}
	return Merge(ctx, sorters, func(record []byte) error {
		fields.data = record
		all[0].layout(&fields, &row)
		return visit(row)
	})
}
