package dup

import (
	"iter"

	"github.com/reprise/reprise/dup/internal/stream"
)

// A Unit says how the bytes of a record divide into symbols. Lengths count symbols.
type Unit uint8

const (
	// Bytes makes each byte a symbol.
	Bytes = Unit(stream.Bytes)
	// Chars makes each UTF-8 character a symbol, and each byte that is not part of one.
	Chars = Unit(stream.Chars)
	// Words ends a symbol at each space and at the end of the record.
	Words = Unit(stream.Words)
	// Lines ends a symbol at each line feed and at the end of the record.
	Lines = Unit(stream.Lines)
	// DNA reads A, C, G and T in either case, and U as T. Any other byte is a
	// barrier: it keeps its position and matches nothing.
	DNA = Unit(stream.DNA)
	// Protein reads letters in either case. X and any other byte are barriers.
	Protein = Unit(stream.Protein)
)

// A Piece is the next part of a record. Records may be cut into pieces anywhere.
type Piece struct {
	// Data is copied before the next piece is asked for.
	Data []byte
	// NewRecord is set on the first piece of each record.
	NewRecord bool
	// File numbers, from zero and never descending, the file that a new record is in.
	File int
}

// A Source is a stream of records. A query ranges over Pieces once, and ends with
// the first error that it yields.
type Source struct {
	Unit   Unit
	Pieces iter.Seq2[Piece, error]
	// SizeHint is about the size of all records in bytes, or zero if that is unknown.
	SizeHint int64
}

// Records returns a Source in which each slice is a record and a file of its own.
func Records(unit Unit, records ...[]byte) Source {
	source := Source{Unit: unit, Pieces: func(yield func(Piece, error) bool) {
		for file, data := range records {
			if !yield(Piece{Data: data, NewRecord: true, File: file}, nil) {
				return
			}
		}
	}}
	for _, data := range records {
		source.SizeHint += int64(len(data))
	}
	return source
}

// An Occurrence is a place in a Source.
type Occurrence struct {
	// Record counts the records of the Source from zero.
	Record int64
	// Start and End are byte offsets in the record, half-open, whatever the unit.
	// They leave out the separator after a last word or line.
	Start, End int64
	// Reverse is set if the fragment is on the opposite strand of those bytes.
	Reverse bool
}

// A Grouping says what gets counts of its own.
type Grouping uint8

// The groupings. A result's Group is then zero, a [Piece.File] or an [Occurrence.Record].
const (
	Together Grouping = iota
	ByFile
	ByRecord
)

func (s Source) stream() stream.Source {
	return stream.Source{Unit: stream.Unit(s.Unit), Pieces: func(yield func(stream.Piece, error) bool) {
		if s.Pieces != nil {
			s.Pieces(func(piece Piece, err error) bool { return yield(stream.Piece(piece), err) })
		}
	}}
}

func (s Source) circular(is bool) stream.Source {
	source := s.stream()
	source.Circular = is
	return source
}
