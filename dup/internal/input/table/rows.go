// Package table reads CSV and TSV as spreadsheets save them, and keeps the offsets of the cells.
//
// A cell that starts with a quote runs to the next quote that is not doubled, over any line ends.
// Any other quote is a stray one, and stands for itself. So does the first if text follows its
// partner within one cell, as in an unquoted TSV: "Hello" she said. Where a quote could
// hide a separator or a line end, the rows cannot be told apart, and that is a [Fault].
package table

import (
	"bytes"
	"errors"
	"strings"
)

// A Cell is a part of a text, less any quotes.
type Cell struct {
	Start, End int
	// IsQuoted is set if each quote within it is doubled.
	IsQuoted bool
}

// Text returns what a cell of a text says.
func (c Cell) Text(text []byte) string {
	if c.IsQuoted {
		return strings.ReplaceAll(string(text[c.Start:c.End]), `""`, `"`)
	}
	return string(text[c.Start:c.End])
}

// A Row is cells, and the offset after its line end.
type Row struct {
	Cells []Cell
	End   int
	// HasStrayQuote is set if a quote neither opens nor closes a cell.
	HasStrayQuote bool
}

// IsEmpty reports whether no cell holds anything.
func (r *Row) IsEmpty() bool {
	for _, cell := range r.Cells {
		if cell.End > cell.Start {
			return false
		}
	}
	return true
}

// A Fault is a quote after which the rows cannot be told apart.
type Fault struct {
	// Offset is that of the quote that opens the cell.
	Offset int
	Err    error
}

var (
	errUnclosed = errors.New("a quote opens a cell and is never closed")
	errStray    = errors.New(
		"a quote opens a cell, but the next one does not end it; a quote within a cell must be doubled")
)

// A Separator parts the cells of a row.
type Separator byte

// Read sets a row to the one that starts at an offset of a text.
func (s Separator) Read(row *Row, text []byte, at int) *Fault {
	row.Cells, row.HasStrayQuote = row.Cells[:0], false
	lineEnd := -1
	for {
		if at < len(text) && text[at] == '"' {
			end, isQuoted, err := s.quoted(text, at)
			if err != nil {
				return &Fault{at, err}
			}
			if isQuoted {
				row.Cells = append(row.Cells, Cell{at + 1, end - 1, true})
				if end < len(text) && text[end] == byte(s) {
					at = end + 1
					continue
				}
				row.End = min(endOfLine(text, end)+1, len(text))
				return nil
			}
		}
		if lineEnd < at {
			lineEnd = endOfLine(text, at)
		}
		size := bytes.IndexByte(text[at:lineEnd], byte(s))
		isLast := size < 0
		if isLast {
			size = len(bytes.TrimSuffix(text[at:lineEnd], []byte("\r")))
		}
		row.Cells = append(row.Cells, Cell{Start: at, End: at + size})
		row.HasStrayQuote = row.HasStrayQuote || bytes.IndexByte(text[at:at+size], '"') >= 0
		if isLast {
			row.End = min(lineEnd+1, len(text))
			return nil
		}
		at += size + 1
	}
}

func endOfLine(text []byte, at int) int {
	if size := bytes.IndexByte(text[at:], '\n'); size >= 0 {
		return at + size
	}
	return len(text)
}

// quoted reads the cell that a quote opens, and returns the offset after the quote's partner.
// It reports false if both stand for themselves.
func (s Separator) quoted(text []byte, opening int) (end int, isQuoted bool, err error) {
	for end = opening + 1; ; end++ {
		size := bytes.IndexByte(text[end:], '"')
		if size < 0 {
			return len(text), false, errUnclosed
		}
		end += size + 1
		if end == len(text) || text[end] != '"' {
			break
		}
	}
	after := bytes.TrimPrefix(text[end:], []byte("\r"))
	switch within := text[opening:end]; {
	case len(after) == 0 || after[0] == '\n' || text[end] == byte(s):
		return end, true, nil
	case bytes.IndexByte(within, byte(s)) < 0 && bytes.IndexByte(within, '\n') < 0:
		return end, false, nil
	default:
		return end, false, errStray
	}
}

// WholeRows returns where the last row of a text ends that nothing after it could change. It
// looks only at the quotes, which is much quicker than reading the cells. A Fault is left in, to be reported.
func (s Separator) WholeRows(text []byte) (whole int) {
	text = text[:bytes.LastIndexByte(text, '\n')+1]
	for at := 0; ; {
		size := bytes.IndexByte(text[at:], '"')
		if size < 0 {
			return len(text)
		}
		if lineEnd := bytes.LastIndexByte(text[at:at+size], '\n'); lineEnd >= 0 {
			whole = at + lineEnd + 1
		}
		at += size
		if at > 0 && text[at-1] != byte(s) && text[at-1] != '\n' {
			at++
			continue
		}
		end, _, err := s.quoted(text, at)
		if errors.Is(err, errUnclosed) {
			return whole
		}
		if err != nil {
			return len(text)
		}
		at = end
	}
}
