package read

import (
	"context"
	"fmt"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/internal/input/places"
)

// A Place is an occurrence as its file has it.
type Place struct {
	File string
	// Record is the name of a sequence.
	Record string
	// RecordNumber counts the records of the file from one. NameRecurs is set if an earlier one has that name.
	RecordNumber int64
	NameRecurs   bool
	// Start and End count from zero and are half-open: bases of the record, or bytes of the decompressed file.
	Start, End int64
	// Line, Column and EndLine count from one, and are zero in sequences.
	Line, Column, EndLine int64
	Reverse               bool
	// Original is the text there before it was prepared, if that was asked for.
	Original []byte
}

// String gives record:start-end for a sequence and file:line:column for text, counting from one.
func (p Place) String() string {
	if p.Line == 0 {
		return fmt.Sprintf("%s:%d-%d", p.Record, p.Start+1, p.End)
	}
	return fmt.Sprintf("%s:%d:%d", p.File, p.Line, p.Column)
}

// Places returns where occurrences in the Source are. It reads each part of a text once, so many
// at a time are cheaper than few. Those whose indexes are in quoted get their Original.
func (in *Input) Places(ctx context.Context, occurrences []dup.Occurrence, quoted ...int) ([]Place, error) {
	requests := make([]places.Request, len(occurrences))
	for i, at := range occurrences {
		requests[i].Occurrence = at
	}
	for _, i := range quoted {
		if i < 0 || i >= len(requests) {
			return nil, fmt.Errorf("read: there is no occurrence %d to quote", i)
		}
		requests[i].WantsOriginal = true
	}
	records := in.inner().Records()
	if records == nil && len(requests) > 0 {
		return nil, places.ErrNoPlace
	} else if records == nil {
		return []Place{}, nil
	}
	found, err := records.Places(ctx, requests)
	all := make([]Place, len(found))
	for i := range found {
		all[i] = Place(found[i])
	}
	return all, err
}

// Record returns the file, name and number of a record of the Source. A file of text is named
// by its path, and a line by its number. It is fastest on ascending records.
func (in *Input) Record(record int64) (Place, error) {
	records := in.inner().Records()
	if records == nil {
		return Place{}, places.ErrNoPlace
	}
	place, err := records.RecordPlace(record)
	return Place(place), err
}

// Forget lets go of what only places before this one need, so that a stream of any size fits in memory.
func (in *Input) Forget(record, offset int64) {
	if records := in.inner().Records(); records != nil {
		records.Forget(record, offset)
	}
}
