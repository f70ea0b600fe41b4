package table

import (
	"fmt"
	"slices"
	"strings"

	"github.com/reprise/reprise/internal/filename"
)

// A Layout is how one file has its table.
type Layout struct {
	Separator
	// Names are the cells of the header. HeaderEnd is where that ends, with any title rows above it.
	Names     []string
	HeaderEnd int
}

const (
	separators = ",;\t"
	// mostTitles is how many rows may stand above the header.
	mostTitles = 30
)

// IsNamed reports whether a file's name says that it is a table, also under the ending of a compression.
func IsNamed(path string) bool { return namedSeparator(path) != 0 }

func namedSeparator(path string) Separator {
	switch filename.FormatEnding(path) {
	case ".csv":
		return ','
	case ".tsv":
		return '\t'
	default:
		return 0
	}
}

// Column returns the number of the first with a name, or -1. Letter case counts only where two differ in nothing else.
func (l *Layout) Column(name string) int {
	if exact := slices.Index(l.Names, name); exact >= 0 {
		return exact
	}
	name = strings.TrimSpace(name)
	return slices.IndexFunc(l.Names, func(other string) bool { return strings.EqualFold(other, name) })
}

// Columns lists the names for a message.
func (l *Layout) Columns() string {
	const most = 30
	var names []string
	for _, name := range l.Names {
		if name != "" && len(names) < most {
			names = append(names, fmt.Sprintf("%q", name))
		}
	}
	return strings.Join(names, ", ")
}

// Signature is equal for two tables only if their rows can stand under one header.
func (l *Layout) Signature() string {
	return strings.ToLower(fmt.Sprintf("%q %q", l.Separator, l.Names))
}

// A candidate is a row that may be the header, with what speaks for it.
type candidate struct {
	Layout
	// filled is how many of its cells hold anything, and fitting how many of the next rows have as many cells as it.
	filled, fitting int
}

// candidates returns the first rows of a file's head under each separator. The likeliest separator is first.
func candidates(head []byte, path string) (all [][]candidate) {
	order := []byte(separators)
	if namedSeparator(path) == '\t' {
		slices.Reverse(order)
	}
	for _, separator := range order {
		all = append(all, Separator(separator).firstRows(head))
	}
	return all
}

func (s Separator) firstRows(head []byte) (rows []candidate) {
	const checkedRows = 20
	var row Row
	for at := 0; at < len(head) && len(rows) < mostTitles+checkedRows && s.Read(&row, head, at) == nil; at = row.End {
		next := candidate{Layout: Layout{Separator: s, HeaderEnd: row.End}}
		for _, cell := range row.Cells {
			name := strings.TrimSpace(cell.Text(head))
			next.Names = append(next.Names, name)
			if name != "" {
				next.filled++
			}
		}
		for i := max(len(rows)-checkedRows, 0); i < len(rows); i++ {
			if len(rows[i].Names) == len(next.Names) {
				rows[i].fitting++
			}
		}
		rows = append(rows, next)
	}
	return rows[:min(len(rows), mostTitles+1)]
}

// Find returns the layout of a file whose head has a header with all of some names, or else nil.
func Find(head []byte, path string, names []string) *Layout {
	var best *candidate
	for _, rows := range candidates(head, path) {
		for i := range rows {
			row := &rows[i]
			if slices.ContainsFunc(names, func(name string) bool { return row.Column(name) < 0 }) {
				continue
			}
			isAlone := len(row.Names) == 1 // as any word on a line of a log would be
			if (!isAlone || i == 0 || IsNamed(path)) && row.isBetter(best) {
				best = row
			}
			if row.filled > 1 { // or it may be a title that happens to be the name
				break
			}
		}
	}
	if best == nil {
		return nil
	}
	return &best.Layout
}

// isBetter prefers a header that names several columns, and then one that the rows under it fit.
func (c *candidate) isBetter(than *candidate) bool {
	switch {
	case than == nil:
		return true
	case c.filled > 1 != (than.filled > 1):
		return c.filled > 1
	case c.Separator == than.Separator:
		return false
	case len(c.Names) != len(than.Names):
		return len(c.Names) > len(than.Names)
	default:
		return c.fitting > than.fitting
	}
}

// Guess returns the likeliest layout where no name is known, to list the columns, or nil if the file does not
// look like a table.
func Guess(head []byte, path string) *Layout {
	var best *candidate
	for _, rows := range candidates(head, path) {
		for i := range rows {
			row := &rows[i]
			isPlausible := IsNamed(path) || row.filled > 1 && row.fitting > min(i, 1)
			if isPlausible && row.filled > 0 && (best == nil || row.weight() > best.weight()) {
				best = row
			}
		}
	}
	if best == nil {
		return nil
	}
	return &best.Layout
}

// weight is greatest for the first of the widest rows that others fit. One empty name, as an index has, costs nothing.
func (c *candidate) weight() int {
	if c.filled < 2 {
		return 0
	}
	return min(c.filled+1, len(c.Names)) * (1 + min(c.fitting, 1))
}
