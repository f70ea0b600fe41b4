package places

import (
	"bytes"
	"cmp"
	"context"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/reprise/reprise/cli/internal/input/tokenize"
	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/internal/parallel"
)

// A Place is an occurrence as the user's file has it.
type Place struct {
	File string
	// Record is the name of a sequence.
	Record string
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

// Places answers requests. It reads each page once, so many at a time are cheaper than few.
func (s *Store) Places(ctx context.Context, requests []Request) ([]Place, error) {
	places, points := make([]Place, len(requests)), make([]point, 0, 2*len(requests))
	for i, r := range requests {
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
			place.Start, place.End, place.Reverse = r.Start, r.End, r.Reverse
			places[p.request] = place
		}
		return places, nil
	}

	pages := s.snapshot()
	var byPage [][]point
	for i, start := 0, 0; i < len(points); i++ {
		points[i].page = pageAt(pages, points[i].record, points[i].offset)
		if i > 0 && points[i].page == points[i-1].page {
			byPage[len(byPage)-1] = points[start : i+1]
		} else {
			start, byPage = i, append(byPage, points[i:i+1])
		}
	}
	if s.tracers == nil {
		s.tracers = make([]tracer, s.config.Threads)
	}
	err := parallel.For(ctx, s.config.Threads, len(byPage), func(worker, task int) error {
		return s.tracers[worker].trace(s, pages[byPage[task][0].page], byPage[task], places)
	})
	if err != nil {
		return nil, err
	}
	return places, s.addOriginals(pages, points, requests, places)
}

// A tracer follows points back through the tokenizing of a page.
type tracer struct {
	tokenize.Workspace
	page         *page
	raw, symbols []byte
	buffer       []byte
}

func (t *tracer) trace(s *Store, p *page, points []point, places []Place) (err error) {
	if t.page != p {
		if t.raw, err = s.load(p, &t.buffer); err != nil {
			return err
		}
		t.Traced, t.page = true, p
		t.symbols = s.config.Tokenizer.Run(&t.Workspace, t.raw)
	}
	record, recordStart := p.record, -int(p.offset)
	position, passed := p.position, 0
	for i := range points {
		at := &points[i]
		for ; record < at.record; record++ {
			recordStart = max(recordStart, 0)
			recordStart += bytes.IndexByte(t.symbols[recordStart:], '\n') + 1
		}
		start, end := t.Origin(recordStart + int(at.offset))
		if char := charStart(t.raw, start); char > passed {
			position, passed = position.Plus(Measure(s.config.Tokenizer.Unit, t.raw, passed, char, p.width)), char
		}
		if place := &places[at.request]; at.isLast {
			at.raw, place.EndLine = end, position.Lines+1
			place.End = position.Bytes + Measure(s.config.Tokenizer.Unit, t.raw, passed, end, p.width).Bytes
		} else {
			at.raw, place.File, place.Line, place.Column = start, s.config.Files[p.file].Name, position.Lines+1, position.Chars+1
			place.Start = position.Bytes + int64(start-passed)
		}
	}
	return nil
}

// charStart returns the start of the character that holds the byte at offset.
func charStart(text []byte, offset int) int {
	for start := offset; start >= max(0, offset-3); start-- {
		if _, size := utf8.DecodeRune(text[start:]); start+size > offset && utf8.RuneStart(text[start]) {
			return start
		}
	}
	return offset
}

func (s *Store) addOriginals(pages []*page, points []point, requests []Request, places []Place) (err error) {
	lasts := map[int]point{}
	for _, p := range points {
		if p.isLast && requests[p.request].WantsOriginal {
			lasts[p.request] = p
		}
	}
	var raw, buffer []byte
	loaded := -1
	for _, first := range points {
		if first.isLast || !requests[first.request].WantsOriginal {
			continue
		}
		last, original := lasts[first.request], &places[first.request].Original
		for number, from := first.page, first.raw; number <= last.page; number, from = number+1, 0 {
			if number != loaded {
				if raw, err = s.load(pages[number], &buffer); err != nil {
					return err
				}
				loaded = number
			}
			if number == last.page {
				*original = append(*original, raw[from:last.raw]...)
			} else {
				*original = append(*original, raw[from:]...)
			}
		}
		if s.config.Tokenizer.Unit != dup.Bytes {
			*original = lineEnds.Run(&tokenize.Workspace{}, *original)
		}
	}
	return nil
}

var lineEnds = tokenize.New(tokenize.Options{Unit: dup.Chars})

// RecordPlace returns a record's file and name. A text file is named by its path,
// and a line by its number. It is fastest on ascending records.
func (s *Store) RecordPlace(record int64) (Place, error) {
	file, first := s.fileOf(record)
	place := Place{File: s.config.Files[file].Name, Record: s.config.Files[file].Name}
	if !s.isSequence() {
		if s.config.Tokenizer.PerLine {
			place.Record = strconv.FormatInt(record-first+1, 10)
		}
		return place, nil
	}
	if record < s.firstName || record >= s.firstName+int64(len(s.names)) {
		pages := s.snapshot()
		p := pages[pageAt(pages, record, 0)]
		names, err := s.load(p, new([]byte))
		if err != nil {
			return Place{}, err
		}
		s.firstName, s.names = p.record, strings.Split(string(names[:len(names)-1]), "\n")
	}
	place.Record = s.names[record-s.firstName]
	return place, nil
}
