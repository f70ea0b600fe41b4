package read

import (
	"context"
	"fmt"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/internal/input/places"
)

// A Place says where an occurrence is in its file.
type Place struct {
	File string
	// Record is the name of a sequence, or the value of [Options.IDField]. See also [Input.Record].
	Record string
	// RecordNumber counts the records of the file from one. NameRecurs is set if an earlier record has the same
	// name.
	RecordNumber int64
	NameRecurs   bool
	// Start and End count from zero and are half-open. They count the bases of a sequence, or the bytes of a
	// decompressed file of text.
	Start, End int64
	// Line, Column and EndLine count from one, and are zero in sequences.
	Line, Column, EndLine int64
	Reverse               bool
	// Original is the text at the place as it was before it was prepared. [Input.Places] sets it on request.
	Original []byte
}

// String returns record:start-end for a sequence and file:line:column for text, counting from one.
func (p Place) String() string {
	if p.Line == 0 {
		return fmt.Sprintf("%s:%d-%d", p.Record, p.Start+1, p.End)
	}
	return fmt.Sprintf("%s:%d:%d", p.File, p.Line, p.Column)
}

// Places returns the Place of each occurrence in the Source. The quoted numbers are indexes into occurrences, and
// those places get their Original. One call reads each part of a text once, so a call with many occurrences is
// cheaper than many calls.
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

// Record returns the file, name and number of a record of the Source. A file of text is named by its path, and a
// line by its number or its [Options.IDField]. Record is fastest if it is called in ascending order.
func (in *Input) Record(record int64) (Place, error) {
	records := in.inner().Records()
	if records == nil {
		return Place{}, places.ErrNoPlace
	}
	place, err := records.RecordPlace(record)
	return Place(place), err
}

// Forget releases what was kept for the places before the given record and offset, which can then no longer be
// asked for. With [RecentPlaces], this lets a stream of any size fit in memory.
func (in *Input) Forget(record, offset int64) {
	if records := in.inner().Records(); records != nil {
		records.Forget(record, offset)
	}
}
