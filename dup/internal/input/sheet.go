package input

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/internal/fault"
)

// This file reads sequences to search for as a spreadsheet saves them: rows with a name and one
// or more sequences, perhaps under a header. Columns are told apart by what they hold.

// sequenceHeadings are parts of the names that people give a column of sequences.
var sequenceHeadings = []string{"seq", "primer", "barcode", "pattern", "motif", "kmer", "k-mer", "oligo", "guide", "spacer", "probe", "index", "adapter", "peptide", "forward", "reverse", "text", "grna"}

// A sheet is lines, and their cells.
type sheet struct {
	lines  []Pattern
	rows   [][]string
	header []string
	unit   dup.Unit
}

// fromSheet returns the patterns of some lines. Lines that are plain patterns stay as they are.
func fromSheet(lines []Pattern, unit dup.Unit, warn func(fault.Note)) ([]Pattern, error) {
	s := &sheet{lines: lines, unit: unit}
	separator := s.separator()
	parsed := lines
	if separator == 0 { // of a plain list, which may have millions, only a header is sought
		parsed = lines[:min(len(lines), 2)]
	}
	for _, line := range parsed {
		s.rows = append(s.rows, cells(line.Text, separator))
	}
	if s.hasHeader() {
		warn(fault.Other.Notef("%s: line %d is taken for a header", lines[0].File, lines[0].Line))
		s.header, s.rows, s.lines = s.rows[0], s.rows[1:], s.lines[1:]
	}
	if len(s.rows) == 0 || separator == 0 {
		return s.lines, nil
	}
	return s.patterns()
}

// separator returns what parts the cells, or zero. A sequence itself may be printed in blocks, after a number.
func (s *sheet) separator() rune {
	for _, separator := range "\t,; " {
		for _, line := range s.lines {
			if !bytes.ContainsRune(bytes.TrimSpace(line.Text), separator) && line.Text[0] != '"' {
				continue
			}
			row := cells(line.Text, separator)
			isName := func(cell string) bool { return strings.Trim(cell, "0123456789") != "" && !s.isSequence(cell) }
			switch separator {
			case ',', ';':
				if len(row) > 1 || separator == ';' {
					return separator
				}
			default:
				if len(row) > 1 && (slices.ContainsFunc(row, isName) || separator == '\t' && !s.allBases(row)) {
					return separator
				}
			}
		}
	}
	return 0
}

func (s *sheet) allBases(row []string) bool {
	return s.unit == dup.DNA && strings.Trim(strings.Join(row, ""), "ACGTUNacgtun ") == ""
}

func cells(line []byte, separator rune) []string {
	switch separator {
	case 0:
		return []string{string(bytes.TrimSpace(line))}
	case ' ':
		return strings.Fields(string(line))
	}
	reader := csv.NewReader(bytes.NewReader(line))
	reader.Comma, reader.LazyQuotes = separator, true
	row, _ := reader.Read() // with lazy quotes, any line is a row
	for i := range row {
		row[i] = strings.TrimSpace(row[i])
	}
	return row
}

func (s *sheet) isSequence(cell string) bool {
	letters := "ACGTUNRYSWKMBDHVI- "
	if s.unit == dup.Protein {
		letters = "ABCDEFGHIJKLMNOPQRSTUVWXYZ*- "
	}
	return strings.Trim(cell, "- ") != "" && strings.Trim(strings.ToUpper(cell), letters) == ""
}

func isHeading(cell string) bool {
	return slices.ContainsFunc(sequenceHeadings, func(word string) bool { return strings.Contains(strings.ToLower(cell), word) })
}

// hasHeader takes a first row without a sequence for one if it names its columns. Any word is a protein.
func (s *sheet) hasHeader() bool {
	if len(s.rows) < 2 {
		return false
	}
	first := s.rows[0]
	isData := func(cell string) bool {
		if s.unit == dup.Protein {
			return s.isSequence(cell) && (len(first) == 1 || cell == strings.ToUpper(cell) && cell != "ID")
		}
		return s.isSequence(cell) && baseShare(cell) > 0.5 && len(cell) > 3
	}
	hasDigit := strings.ContainsAny(strings.Join(first, ""), "0123456789")
	return !slices.ContainsFunc(first, isData) && (slices.ContainsFunc(first, isHeading) || len(first) > 1 && !hasDigit && s.unit == dup.DNA)
}

func baseShare(cell string) float64 {
	bases := 0
	for _, c := range cell {
		if strings.ContainsRune("ACGTUacgtu", c) {
			bases++
		}
	}
	return float64(bases) / float64(max(len(cell), 1))
}

// merit is how much a column looks like sequences: zero unless most of its cells could be.
func (s *sheet) merit(column int) (merit float64) {
	filled, valid := 0, 0
	for _, row := range s.rows {
		if column >= len(row) || row[column] == "" {
			continue
		}
		cell := row[column]
		if filled++; !s.isSequence(cell) {
			continue
		}
		valid++
		switch {
		case s.unit == dup.DNA:
			merit += float64(len(cell)) * (baseShare(cell) + 0.1)
		case cell == strings.ToUpper(cell):
			merit += float64(len(cell))
		default:
			merit += float64(len(cell)) / 10
		}
	}
	if 2*valid < filled {
		return 0
	}
	if column < len(s.header) && isHeading(s.header[column]) {
		merit *= 2
	}
	return merit / float64(max(filled, 1))
}

// patterns takes the likeliest column, and in DNA any others like it, such as the reverse primers.
func (s *sheet) patterns() (patterns []Pattern, err error) {
	merits := make([]float64, len(slices.MaxFunc(s.rows, func(a, b []string) int { return len(a) - len(b) })))
	for column := range merits {
		merits[column] = s.merit(column)
	}
	const sureLength = 6
	best, nameColumn := slices.Max(merits), -1
	var columns []int
	for column, merit := range merits {
		if merit > 0 && (merit == best && len(columns) == 0 || s.unit == dup.DNA && merit >= sureLength) {
			columns = append(columns, column)
		} else if nameColumn < 0 {
			nameColumn = column
		}
	}
	for i, row := range s.rows {
		line, before := s.lines[i], len(patterns)
		if len(row) == 1 && s.isSequence(row[0]) { // a pattern without a name
			patterns = append(patterns, Pattern{Text: []byte(row[0]), File: line.File, Line: line.Line})
			continue
		}
		for n, column := range columns {
			if column >= len(row) || row[column] == "" {
				continue
			}
			p := Pattern{Text: []byte(row[column]), File: line.File, Line: line.Line}
			if nameColumn >= 0 && nameColumn < len(row) {
				p.Name = row[nameColumn]
			}
			if len(columns) > 1 && p.Name != "" {
				p.Name += "/" + s.columnName(column, n)
			}
			patterns = append(patterns, p)
		}
		if len(patterns) == before {
			return nil, fmt.Errorf("%s: line %d: no column holds a sequence", line.File, line.Line)
		}
	}
	return patterns, nil
}

func (s *sheet) columnName(column, number int) string {
	if column < len(s.header) && s.header[column] != "" {
		return s.header[column]
	}
	return strconv.Itoa(number + 1)
}
