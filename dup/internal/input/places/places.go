package places

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/internal/parallel"
)

// A Place is an occurrence as the user's file has it.
type Place struct {
	File string
	// Record is the name of a sequence.
	Record string
	// RecordNumber counts the records of the file from one. NameRecurs is set if an earlier one has that name.
	RecordNumber int64
	NameRecurs   bool
	// Start and End are half-open: bases of the record, or bytes of the decompressed file.
	Start, End int64
	// Line, Column and EndLine count from one, and are zero in sequences.
	Line, Column, EndLine int64
	Reverse               bool
	// Original is the text there, if it was asked for.
	Original []byte
}

// A Request asks where an occurrence is.
type Request struct {
	dup.Occurrence
	WantsOriginal bool
}

// A point is the first or last byte of a request.
type point struct {
	record, offset int64
	request        int
	isLast         bool
	page, raw      int // where it starts in the page's text, or ends if it is a last byte
}

// ErrNoPlace is for a place that cannot be told.
var ErrNoPlace = errors.New("read: that place is not in what was read, or was not kept")

// Places answers requests. It reads each page once, so many at a time are cheaper than few.
func (s *Store) Places(ctx context.Context, requests []Request) ([]Place, error) {
	places, points := make([]Place, len(requests)), make([]point, 0, 2*len(requests))
	for i, r := range requests {
		if s.config.Keep < KeepRecent || r.Start < 0 || r.End <= r.Start && !s.isSequence() {
			return nil, ErrNoPlace
		}
		points = append(points, point{record: r.Record, offset: r.Start, request: i})
		if !s.isSequence() {
			points = append(points, point{record: r.Record, offset: r.End - 1, request: i, isLast: true})
		}
	}
	slices.SortFunc(points, func(a, b point) int { return cmp.Or(cmp.Compare(a.record, b.record), cmp.Compare(a.offset, b.offset)) })
	if s.isSequence() {
		for _, p := range points {
			place, err := s.RecordPlace(p.record)
			if err != nil {
				return nil, err
			}
			r := requests[p.request]
			place.Start, place.End, place.Reverse = s.column(r.Record, r.Start), s.column(r.Record, r.End-1)+1, r.Reverse
			places[p.request] = place
		}
		return places, nil
	}

	pages := s.snapshot()
	var byPage [][]point
	for i, start := 0, 0; i < len(points); i++ {
		if points[i].page = pageAt(pages, points[i].record, points[i].offset); points[i].page < 0 {
			return nil, ErrNoPlace
		}
		if i > 0 && points[i].page == points[i-1].page {
			byPage[len(byPage)-1] = points[start : i+1]
		} else {
			start, byPage = i, append(byPage, points[i:i+1])
		}
	}
	if s.tracers == nil {
		s.tracers = make([]Page, s.config.Threads)
	}
	err := parallel.For(ctx, s.config.Threads, len(byPage), func(worker, task int) error {
		return s.trace(&s.tracers[worker], pages[byPage[task][0].page], byPage[task], places)
	})
	if err != nil {
		return nil, err
	}
	return places, s.addOriginals(pages, points, requests, places)
}

// trace follows points back through the tokenizing of a page.
func (s *Store) trace(t *Page, p *page, points []point, places []Place) error {
	if t.page != p {
		if err := s.open(t, p); err != nil {
			return err
		}
		t.Tokenize(true)
	}
	for i := range points {
		at := &points[i]
		if !t.holds(at.record, at.offset) {
			return ErrNoPlace
		}
		start, end := t.Origin(t.Offset(at.record, at.offset))
		position := t.Position(start)
		if place := &places[at.request]; at.isLast {
			at.raw, place.EndLine, place.End = end, position.Lines+1, t.StoredOffset(end)
		} else {
			at.raw, place.File, place.Line, place.Column, place.Start = start, s.config.Files[p.file].Name, position.Lines+1, position.Chars+1, position.Bytes
		}
	}
	return nil
}

func (s *Store) addOriginals(pages []*page, points []point, requests []Request, places []Place) error {
	lasts := map[int]point{}
	for _, p := range points {
		if p.isLast && requests[p.request].WantsOriginal {
			lasts[p.request] = p
		}
	}
	var text Page
	loaded := -1
	for _, first := range points {
		if first.isLast || !requests[first.request].WantsOriginal {
			continue
		}
		last, original := lasts[first.request], &places[first.request].Original
		for number, from := first.page, first.raw; number <= last.page; number, from = number+1, 0 {
			if number != loaded {
				if err := s.open(&text, pages[number]); err != nil {
					return err
				}
				loaded = number
			}
			if number == last.page {
				*original = append(*original, text.Raw[from:last.raw]...)
			} else {
				*original = append(*original, text.Raw[from:]...)
			}
		}
		if s.config.Tokenizer.Unit != dup.Bytes {
			*original = bytes.ReplaceAll(*original, []byte("\r\n"), []byte("\n"))
		}
	}
	return nil
}
