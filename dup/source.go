package dup

import (
	"errors"
	"fmt"

	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/internal/engine"
)

// A Unit says how the bytes of a record divide into symbols. All lengths count symbols. Its String method returns
// the name of a symbol, such as "word".
type Unit = stream.Unit

const (
	// Bytes makes each byte a symbol.
	Bytes = stream.Bytes
	// Chars makes each UTF-8 character a symbol, and each byte that is not part of one.
	Chars = stream.Chars
	// Words ends a symbol at each space and at the end of the record.
	Words = stream.Words
	// Lines ends a symbol at each line feed and at the end of the record.
	Lines = stream.Lines
	// DNA reads A, C, G and T in either case, and U as T. Any other byte is a
	// barrier: it keeps its position and matches nothing.
	DNA = stream.DNA
	// Protein reads letters in either case. X and any other byte are barriers.
	Protein = stream.Protein
)

// A Piece is the next part of a record. Records may be cut into pieces anywhere. A Piece has these fields:
//
//	Data      []byte // copied before the next piece is asked for
//	NewRecord bool   // set on the first piece of each record
//	File      int    // the file that a new record is in, from zero and never descending
type Piece = stream.Piece

// A Source is a stream of records, together with how they were prepared. A query ranges over Pieces
// once, and ends with the first error that it yields. Its fields are:
//
//	Unit        Unit
//	Pieces      iter.Seq2[Piece, error]
//	SizeHint    int64  // about the size of all records in bytes, or zero if that is unknown
//	BothStrands bool   // as in Options; it holds if the Source or the Options set it
//	Circular    bool   // as in Options; it holds if the Source or the Options set it
//	Label       string // how text was folded and masked; the default of SaveOptions.Label
//	Fields      int    // if above one, the number of fields that each record has
//
// Each field is yielded, and numbered in an [Occurrence], as a record of its own, so no fragment spans two fields.
// The fields of a record count as one record wherever records are counted, compared or screened.
//
// Package read makes Sources of files, and of strings that are to be split into words as the
// command line does. Such a Source is refused by [Sets] that were prepared in another way, unless
// they were saved with a label of the caller's own, which says nothing that can be checked.
type Source = stream.Source

// Records returns a Source in which each slice is a record and a file of its own. The slices are taken
// as they are, so in [Words] only a single space parts two words. For prose, use read.Strings,
// which splits at any white space and punctuation, and can fold case.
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
	return stream.WithOrigin(source, stream.Origin{Reopen: func() Source { return Records(unit, records...) }})
}

// An Occurrence is a place in a Source. Its fields are:
//
//	Record     int64 // counts the records of the Source from zero
//	Start, End int64 // byte offsets in the record, half-open, whatever the unit
//	Reverse    bool  // set if the fragment is on the opposite strand of those bytes
//
// The offsets leave out the separator after a last word or line.
type Occurrence = stream.Occurrence

// A Grouping says what gets counts of its own.
type Grouping uint8

// The groupings. A result's Group is then zero, a [Piece.File] or an [Occurrence.Record].
const (
	Together Grouping = iota
	ByFile
	ByRecord
)

// prepare returns the source with the options' strands and shape added to its own, and what a query on it runs with.
func (o Options) prepare(source Source) (Source, *engine.Env, error) {
	source = complete(source, o.Circular)
	source.BothStrands = source.BothStrands || o.BothStrands
	switch {
	case source.Unit > Protein:
		return source, nil, fmt.Errorf("dup: unknown unit %d", source.Unit)
	case source.BothStrands && source.Unit != DNA:
		return source, nil, errors.New("dup: only DNA has two strands")
	case source.Circular && source.Unit != DNA && source.Unit != Protein:
		return source, nil, errors.New("dup: only a sequence can be circular")
	}
	env, err := o.env()
	return source, env, err
}

// complete makes a source circular if asked to, and gives the zero Source its empty stream.
func complete(source Source, circular bool) Source {
	source.Circular = source.Circular || circular
	if source.Pieces == nil {
		source.Pieces = func(func(Piece, error) bool) {}
	}
	return source
}
