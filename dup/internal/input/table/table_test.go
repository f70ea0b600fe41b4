package table

import (
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// readAll leaves out blank lines, and reads CRLF within a cell as LF, as encoding/csv does.
func readAll(s Separator, text []byte) (rows [][]string, ends map[int]bool, isStrict bool, fault *Fault) {
	var row Row
	ends, isStrict = map[int]bool{0: true}, true
	for at := 0; at < len(text); at = row.End {
		if fault = s.Read(&row, text, at); fault != nil {
			return rows, ends, false, fault
		}
		ends[row.End], isStrict = true, isStrict && !row.HasStrayQuote
		var cells []string
		for _, cell := range row.Cells {
			cells = append(cells, strings.ReplaceAll(cell.Text(text), "\r\n", "\n"))
		}
		if len(cells) > 1 || cells[0] != "" || row.Cells[0].IsQuoted {
			rows = append(rows, cells)
		}
	}
	return rows, ends, isStrict, nil
}

func FuzzRowsAreThoseOfTheStandardLibrary(f *testing.F) {
	for _, text := range []string{
		"a,b\r\n\"x,\"\"y\"\"\r\nz\",\r\n\r\n,\n", "a\n\"\"\n\"b\"", "5\" disk,\"b\"\n",
		"\"Hello\" she said,b\n\"c\n\"\n", "\"a,b\"c\nd\n", "a,\"b\nc\n",
	} {
		f.Add([]byte(text), uint8(len(text)-1))
	}
	f.Fuzz(func(t *testing.T, text []byte, size uint8) {
		rows, ends, isStrict, fault := readAll(',', text)
		reader := csv.NewReader(bytes.NewReader(text))
		reader.FieldsPerRecord = -1
		want, err := reader.ReadAll()
		require.Equal(t, err == nil || errors.Is(err, io.EOF), isStrict, "%v", err)
		if isStrict {
			require.Equal(t, want, rows)
		}
		whole := Separator(',').WholeRows(text[:min(int(size), len(text))])
		require.True(t, ends[whole] || fault != nil && whole > fault.Offset, "a block may end at %d", whole)
	})
}

func TestTheHeaderIsFoundAsSpreadsheetsSaveIt(t *testing.T) {
	for _, c := range []struct {
		text, path string
		separator  Separator
		names      string
	}{
		{"id,text\n1,a\n", "-", ',', "id|text"},
		{"Id;TEXT\r\n1;a,b,c,d\r\n", "a.csv", ';', "Id|TEXT"},
		{"sep=;\nSales, by region;\n;\n\"id\";\" Text \"\n1;a\n", "a.csv", ';', "id|Text"},
		{"Text,,\n,,\nid,text,more\n1,text,b\n", "a.csv", ',', "id|text|more"},
		{"Text\n\nid,text\n1,a\n", "a.csv", ',', "id|text"},
		{",text\n0,a\n", "-", ',', "|text"},
		{"text\tid\na,b\t1\n", "-", '\t', "text|id"},
		{"text\na, b\nc, d\n", "a.csv.gz", ';', "text"},
		{"text\n\"a, b\"\ntext\n", "-", ',', "text"},
		{"level=info text=a\ntext\n", "a.log", 0, ""},
		{"id,body\n1,a\n", "a.csv", 0, ""},
	} {
		layout := Find([]byte(c.text), c.path, []string{"text"})
		if c.separator == 0 {
			require.Nil(t, layout, c.text)
			continue
		}
		require.Equal(t, c.separator, layout.Separator, c.text)
		require.Equal(t, c.names, strings.Join(layout.Names, "|"), c.text)
	}
	require.Equal(t, `"id", "a,b", "c"`, Guess([]byte("A title;;\n\nid;a,b;c\n1;2;3\n"), "a.csv").Columns())
}
