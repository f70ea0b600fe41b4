// Package output writes results as text, TSV, JSON, BED or FASTA.
package output

import (
	"io"
	"strconv"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/read"
)

// A Format is a way to write results.
type Format string

// The formats.
const (
	Text  Format = "text"
	TSV   Format = "tsv"
	JSON  Format = "json"
	BED   Format = "bed"
	FASTA Format = "fasta"
	PAF   Format = "paf"
	BEDPE Format = "bedpe"
)

// A Style is what a Writer must know of the run.
type Style struct {
	// NamesRecords is set if places in text have the names that a field gives their records.
	NamesRecords bool
	Format       Format
	Unit         dup.Unit
	Masked       bool
	BothStrands  bool
	SeveralFiles bool
	// Mismatches is set if a match may differ from its pattern.
	Mismatches bool
	// Inexact is set if copies may differ.
	Inexact bool
	// MaxPlaces is how many places of one row the text format lists.
	MaxPlaces int
	// Terminal is set if a person is reading, and Color if they want color too.
	Terminal, Color bool
	// Warn, if set, is told what another program may misread.
	Warn func(message string)
}

// A Writer buffers results. After an error it writes nothing more.
type Writer struct {
	Style
	out    io.Writer
	buffer []byte
	err    error
}

const (
	bufferBytes = 128 << 10
	// packedBases is the length up to which DNA is surely ACGT, even from a forged table.
	packedBases = 64
)

// NewWriter returns a Writer to out.
func NewWriter(out io.Writer, style Style) *Writer { return &Writer{Style: style, out: out} }

// Flush writes what is buffered and returns the first error.
func (w *Writer) Flush() error {
	if w.err == nil && len(w.buffer) > 0 {
		_, w.err = w.out.Write(w.buffer)
	}
	w.buffer = w.buffer[:0]
	return w.err
}

// Err flushes a full buffer and returns the first error. Call it after every row.
func (w *Writer) Err() error {
	if len(w.buffer) >= bufferBytes {
		return w.Flush()
	}
	return w.err
}

// IsSequence reports whether the results are DNA or protein.
func (s Style) IsSequence() bool { return s.Unit == dup.DNA || s.Unit == dup.Protein }

func (w *Writer) raw(text string) *Writer {
	w.buffer = append(w.buffer, text...)
	return w
}

func (w *Writer) int(n int64) *Writer {
	w.buffer = strconv.AppendInt(w.buffer, n, 10)
	return w
}

func (w *Writer) uint(n uint64) *Writer {
	w.buffer = strconv.AppendUint(w.buffer, n, 10)
	return w
}

// name writes a file, record or pattern name in any format but JSON.
func (w *Writer) name(text string) *Writer {
	if w.Format == TSV {
		w.buffer = appendCell(w.buffer, text)
	} else {
		w.buffer = appendEscaped(w.buffer, text)
	}
	return w
}

// fragment writes text from the input on one line, in any format but JSON.
func (w *Writer) fragment(text []byte) *Writer {
	switch {
	case w.Unit == dup.DNA && len(text) <= packedBases && (len(text) == 0 || text[0] >= 'A'): // --literal finds gaps
		w.buffer = append(w.buffer, text...)
	case w.Format == TSV:
		w.buffer = appendCell(w.buffer, text)
	default:
		w.buffer = appendEscaped(w.buffer, text)
	}
	return w
}

func (w *Writer) jsonName(field, text string) { w.buffer = appendJSONField(w.buffer, field, text) }

func (w *Writer) jsonText(field string, text []byte) *Writer {
	w.buffer = appendJSONField(w.buffer, field, text)
	return w
}

// A Row is one result. Each printer uses the fields that its command has.
type Row struct {
	// Number counts rows from one.
	Number     int64
	Text       []byte
	Length     int
	Count      uint64
	Covered    int64
	Period     int
	Mismatches int
	// Identity is that of an array, and Identities are those of a family's places.
	Identity   float64
	Identities []float64
	Pair       *dup.Pair
	Pattern    *read.Pattern
	Aligned    *dup.AlignedMatch
	// Group is the file or record that Count is of.
	Group *read.Place
	// First is the first place, if the printer wants any.
	First *read.Place
}

// A Printer writes rows of one kind, each with its places. Places arrive one at a
// time, so a row may have more of them than fit in memory.
type Printer interface {
	// Places returns how many places of a row the printer wants.
	Places() uint64
	// WantsExample reports whether the first of them must have its original text.
	WantsExample() bool
	Begin(row *Row)
	Place(row *Row, index uint64, place *read.Place)
	End(row *Row)
}
