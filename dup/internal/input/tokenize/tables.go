package tokenize

import (
	"bytes"
	"fmt"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/internal/input/field"
	"github.com/reprise/reprise/dup/internal/input/table"
)

// This file takes the fields of a table from its columns.

// A Table is how one block of a file has its rows.
type Table struct {
	*table.Layout
	// Columns are those of the fields, and ID that of the IDField, or -1.
	Columns []int
	ID      int
	// Start is where the first row is, which in the first block is after the header.
	Start int
}

// TableOf returns nil unless a file that starts so is a table, and an error if that lacks a column.
func (t Options) TableOf(head []byte, path string) (*Table, error) {
	if t.Field == "" {
		return nil, nil
	}
	names := t.FieldNames()
	layout := table.Find(head, path, names)
	records := head
	if layout != nil {
		records = head[:layout.HeaderEnd]
	}
	if !table.IsNamed(path) && (t.Framing(head) != field.Lines || hasField(records, names)) {
		return nil, nil
	}
	if layout == nil && !hasField(head, names) && !bytes.HasPrefix(head, []byte("{")) {
		layout = table.Guess(head, path)
	}
	if layout == nil {
		return nil, nil
	}
	found := &Table{Layout: layout, ID: -1, Start: layout.HeaderEnd}
	if t.IDField != "" {
		names, found.ID = append(names, t.IDField), layout.Column(t.IDField)
	}
	for _, name := range names {
		column := layout.Column(name)
		if column < 0 && !table.IsNamed(path) && len(found.Columns) == 0 {
			return nil, nil // it may be a log whose first lines have commas, and lack the field
		}
		if column < 0 {
			return nil, fmt.Errorf("there is no column %q; the columns are %s", name, layout.Columns())
		}
		found.Columns = append(found.Columns, column)
	}
	found.Columns = found.Columns[:len(t.FieldNames())]
	return found, nil
}

// hasField reports whether any line of a text has one of some fields, as JSON or logfmt.
func hasField(text []byte, names []string) bool {
	for start, end := range contents(text) {
		for _, name := range names {
			if field.FindOne(text[start:end], name).Found() {
				return true
			}
		}
	}
	return false
}

// Cut returns how much of a block can be handled without what follows.
func (t *Table) Cut(raw []byte) int {
	if len(raw) <= t.Start {
		return 0
	}
	return t.Start + t.WholeRows(raw[t.Start:])
}

// Later returns the Table of the blocks after the first.
func (t *Table) Later() *Table {
	later := *t
	later.Start = 0
	return &later
}

// keepCells is keepFields for the rows of a table. It finds the Records too.
func keepCells(r *rewriter, w *Workspace, options Options) {
	t, row := w.Table, &w.row
	k := newKeeper(r, w, options)
	for at := min(t.Start, len(r.text)); at < len(r.text); at = row.End {
		if w.RowFault = t.Read(row, r.text, at); w.RowFault != nil {
			break
		}
		record := field.Span{Start: at, End: at + len(bytes.TrimRight(r.text[at:row.End], "\r\n"))}
		w.Records = append(w.Records, record)
		k.startRecord()
		if w.judgeRow(len(w.Records) - 1) {
			for _, column := range t.Columns {
				k.addField(w.appendCell(w.values[:0], column))
			}
		}
		if options.IDField != "" {
			w.IDs = append(w.IDs, "")
			if t.ID >= 0 && t.ID < len(row.Cells) {
				w.IDs[len(w.IDs)-1] = row.Cells[t.ID].Text(r.text)
			}
		}
		k.endRecord(record, !row.IsEmpty() && len(row.Cells) <= len(t.Names))
	}
	k.finish()
}

// judgeRow counts what is wrong with the present one, and reports whether its cells can be trusted to stand in their columns.
func (w *Workspace) judgeRow(number int) bool {
	row, width := &w.row, len(w.Table.Names)
	switch extra := (table.Row{Cells: row.Cells[min(width, len(row.Cells)):]}); {
	case row.IsEmpty():
		w.EmptyRows = append(w.EmptyRows, number)
		return false
	case !extra.IsEmpty():
		w.Fields.Overfull.add(number)
		return false
	case row.HasStrayQuote:
		w.Fields.StrayQuotes.add(number)
	case len(row.Cells) != width:
		w.Fields.Ragged.add(number)
	}
	return true
}

func (w *Workspace) appendCell(values []field.Value, column int) []field.Value {
	if column >= len(w.row.Cells) {
		return values
	}
	cell := w.row.Cells[column]
	value := field.Value{Start: cell.Start, End: cell.End, Syntax: field.Bare}
	if cell.IsQuoted {
		value.Syntax = field.Quoted
	}
	w.values = append(values, value)
	return w.values
}

// unquote is unescape for a cell.
func unquote(r *rewriter, cell field.Value, unit dup.Unit) (lineFeeds int) {
	if cell.Syntax != field.Quoted {
		return 0
	}
	text, end := r.text[:cell.End], cell.End
	if unit == dup.Lines && bytes.HasSuffix(text[cell.Start:], []byte("\n")) {
		end--
	}
	for at := cell.Start; at < end; {
		quote := end
		if size := bytes.IndexByte(text[at:end], '"'); size >= 0 {
			quote = at + size
		}
		if unit == dup.Words {
			spaceLineFeeds(r, at, quote)
		}
		if quote < end {
			r.replace(quote, quote+len(`""`), `"`)
		}
		at = quote + len(`""`)
	}
	if end < cell.End {
		r.replace(end, cell.End, "")
	}
	if unit == dup.Words {
		return 0
	}
	return bytes.Count(text[cell.Start:end], []byte("\n"))
}

func spaceLineFeeds(r *rewriter, at, end int) {
	for {
		size := bytes.IndexByte(r.text[at:end], '\n')
		if size < 0 {
			return
		}
		at += size + 1
		r.replace(at-1, at, " ")
	}
}
