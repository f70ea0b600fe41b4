package stream

import (
	"iter"
	"unsafe"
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

// A Source is a stream of records, and how they were prepared.
type Source struct {
	Unit Unit
	// Pieces is ranged over once. A query ends with the first error that it yields.
	Pieces iter.Seq2[Piece, error]
	// SizeHint is about the size of all records in bytes, or zero if that is unknown.
	SizeHint int64
	// BothStrands makes a DNA fragment and its reverse complement the same thing.
	BothStrands bool
	// Circular continues each sequence from its end into its start.
	Circular bool
	// Label says how text was folded and masked. It is saved with a table.
	Label string
	// Fields, if above one, is how many consecutive records are the fields of one. No fragment spans
	// two of them, but they count as one wherever records are counted, compared or screened.
	Fields int

	origin *Origin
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

// An Origin is what the maker of a Source can do besides yielding its pieces. Any part may be nil.
type Origin struct {
	// Admits refuses the label of grams that were prepared otherwise than the records are.
	Admits func(label string) error
	// Spell returns a pattern that the records could never hold as they would spell it, and any other as it is.
	Spell func(pattern []byte) []byte
	// Reopen returns the same records again, without their places and notes. It is set only if that is cheap.
	// A file may have grown in the meantime.
	Reopen func() Source
	// Blocks returns another way to read the records, or nil if they are no plain files of text.
	Blocks func() BlockReader
	// AreReads is set for FASTQ. LargestFile is the stored size of that, as far as it is known.
	AreReads    bool
	LargestFile int64

	pieces iter.Seq2[Piece, error]
}

// WithOrigin returns the source with an Origin, which is for its present Pieces.
func WithOrigin(source Source, origin Origin) Source {
	origin.pieces = source.Pieces
	source.origin = &origin
	return source
}

// OriginOf returns what still holds of a source's Origin. A caller may have put other Pieces in
// its place, to leave out or renumber records, and then no reading may go around them.
func OriginOf(source Source) Origin {
	if source.origin == nil {
		return Origin{}
	}
	origin := *source.origin
	if closureOf(source.Pieces) != closureOf(origin.pieces) {
		origin.Reopen, origin.Blocks = nil, nil
	}
	return origin
}

// closureOf gives a function value an identity, since Go does not compare them.
func closureOf(pieces iter.Seq2[Piece, error]) unsafe.Pointer {
	return *(*unsafe.Pointer)(unsafe.Pointer(&pieces))
}
