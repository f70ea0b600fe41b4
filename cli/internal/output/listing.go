package output

import (
	"context"
	"slices"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/read"
)

// A Listing feeds rows to a printer. It holds them back until it has enough
// occurrences to turn into places at once, since each batch may read much of the input.
type Listing struct {
	ctx     context.Context
	in      *read.Input
	writer  *Writer
	printer Printer
	wanted  uint64 // places of each row
	limit   int    // bytes to hold back

	rows  int64
	added uint64 // places of the latest row

	heads    []head
	requests []dup.Occurrence
	quoted   []int
	held     int

	row     Row // being printed, if its Number is not zero
	printed uint64
}

// A head is a row, and the request that is its first.
type head struct {
	Row
	request int
}

// The costs are about the memory of a row and of a place while they are held back.
const (
	rowCost   = 400
	placeCost = 400
)

// cachedBytes is how much is held back where larger batches would only cost page faults.
// That is so among the first few sequences, whose names are at hand.
const cachedBytes, fewRecords = 256 << 10, 1000

// NewListing returns a Listing that holds back up to limit bytes.
func NewListing(ctx context.Context, in *read.Input, w *Writer, printer Printer, limit int) *Listing {
	return &Listing{ctx: ctx, in: in, writer: w, printer: printer, wanted: printer.Places(), limit: limit}
}

// Rows returns how many rows were added.
func (l *Listing) Rows() int64 { return l.rows }

// Add starts a row with at least one of its occurrences. Its Text may change afterwards.
func (l *Listing) Add(row *Row, occurrences ...dup.Occurrence) error {
	l.rows++
	row.Number, l.added = l.rows, 0
	if l.wanted == 0 {
		l.printer.Begin(row)
		l.printer.End(row)
		return l.writer.Err()
	}
	l.heads = append(l.heads, head{*row, len(l.requests)})
	l.heads[len(l.heads)-1].Text = slices.Clone(row.Text)
	l.held += rowCost + 3*len(row.Text)
	return l.AddPlaces(occurrences...)
}

// AddPlaces adds more occurrences to the latest row.
func (l *Listing) AddPlaces(occurrences ...dup.Occurrence) error {
	for _, at := range occurrences {
		if l.added == l.wanted {
			return nil
		}
		if l.added == 0 && l.printer.WantsExample() {
			l.quoted = append(l.quoted, len(l.requests))
		}
		l.requests = append(l.requests, at)
		if l.added, l.held = l.added+1, l.held+placeCost; l.held >= l.limit || l.held >= cachedBytes && l.writer.IsSequence() && at.Record < fewRecords {
			if err := l.Flush(); err != nil {
				return err
			}
		}
	}
	return nil
}

// Flush prints what is held back.
func (l *Listing) Flush() error {
	if len(l.requests) == 0 {
		return nil
	}
	places, err := l.in.Places(l.ctx, l.requests, l.quoted...)
	heads := l.heads
	for i := 0; i < len(places) && err == nil; i++ {
		if len(heads) > 0 && heads[0].request == i {
			l.endRow()
			l.row, heads, l.printed = heads[0].Row, heads[1:], 0
			l.row.First = &places[i]
			l.printer.Begin(&l.row)
		}
		l.printer.Place(&l.row, l.printed, &places[i])
		l.printed, err = l.printed+1, l.writer.Err()
	}
	l.heads, l.requests, l.quoted, l.held = l.heads[:0], l.requests[:0], l.quoted[:0], 0
	return err
}

// Close prints the rest.
func (l *Listing) Close() error {
	if err := l.Flush(); err != nil {
		return err
	}
	l.endRow()
	return l.writer.Flush()
}

func (l *Listing) endRow() {
	if l.row.Number != 0 {
		l.printer.End(&l.row)
	}
}
