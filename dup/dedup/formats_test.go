package dedup

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/read"
)

// A row is a record of a test's corpus.
type row struct {
	ID string `json:"id"`
	A  string `json:"a"`
	B  string `json:"b"`
}

// A format writes rows in one of many spellings, and reads them back with the standard library.
type format struct {
	name  string
	write func(random *rand.Rand, rows []row) string
	read  func(t *testing.T, text string) []row
}

var formats = []format{
	{"lines.jsonl", writeObjects("", "\n", "\n", false), readObjects},
	{"indented.json", writeObjects("", "\r\n", "\n", true), readObjects},
	{"array.json", writeObjects("[\n ", ",\n ", "\n]\n", false), readArray},
	{"commas.csv", writeTable(','), readTable(',')},
	{"semicolons.csv", writeTable(';'), readTable(';')},
	{"tabs.tsv", writeTable('\t'), readTable('\t')},
	{"cri.log", writeParts(criLine), readParts(criPart)},
	{"docker.log", writeParts(dockerLine), readParts(dockerPart)},
}

func quoted(text string) string {
	data, _ := json.Marshal(text) // a string always can be
	return string(data)
}

// object has the keys in any order.
func (r row) object(random *rand.Rand, space string) string {
	members := []string{`"id":` + quoted(r.ID), `"a":` + quoted(r.A), `"b":` + quoted(r.B)}
	random.Shuffle(len(members), func(i, j int) { members[i], members[j] = members[j], members[i] })
	return "{" + space + strings.Join(members, ","+space) + space + "}"
}

func writeObjects(opening, between, closing string, isIndented bool) func(*rand.Rand, []row) string {
	return func(random *rand.Rand, rows []row) string {
		var objects []string
		for _, r := range rows {
			objects = append(objects, r.object(random, map[bool]string{true: "\n  "}[isIndented]))
		}
		return opening + strings.Join(objects, between) + closing
	}
}

func readObjects(t *testing.T, text string) (rows []row) {
	for decoder := json.NewDecoder(strings.NewReader(text)); decoder.More(); {
		var r row
		require.NoError(t, decoder.Decode(&r), text)
		rows = append(rows, r)
	}
	return rows
}

func readArray(t *testing.T, text string) (rows []row) {
	require.NoError(t, json.Unmarshal([]byte(text), &rows), text)
	return append([]row(nil), rows...)
}

// writeTable may add a byte-order mark, CRLF, a title and empty rows.
func writeTable(separator rune) func(*rand.Rand, []row) string {
	return func(random *rand.Rand, rows []row) string {
		text := bytes.NewBufferString([]string{"", "\ufeff"}[random.IntN(2)])
		writer := csv.NewWriter(text)
		writer.Comma, writer.UseCRLF = separator, random.IntN(2) == 0
		all := [][]string{{"A title", "", ""}, {"", "", ""}, {"B", "Id", "a"}}[2*random.IntN(2):]
		for _, r := range rows {
			all = append(all, []string{r.B, r.ID, r.A})
			if random.IntN(9) == 0 {
				all = append(all, []string{"", "", ""})
			}
		}
		_ = writer.WriteAll(all) // to memory
		return text.String()
	}
}

func readTable(separator rune) func(*testing.T, string) []row {
	return func(t *testing.T, text string) (rows []row) {
		reader := csv.NewReader(strings.NewReader(strings.TrimPrefix(text, "\ufeff")))
		reader.Comma = separator
		all, err := reader.ReadAll()
		require.NoError(t, err, text)
		headers := 0
		for _, cells := range all {
			if cells[1] == "Id" {
				headers++
			} else if cells[1] != "" {
				rows = append(rows, row{cells[1], cells[2], cells[0]})
			}
		}
		require.Equal(t, 1, headers, text)
		return rows
	}
}

func criLine(stream, text string, isLast bool) string {
	return fmt.Sprintf("2026-03-11T10:00:01.000000000Z %s %s %s\n", stream,
		map[bool]string{false: "P", true: "F"}[isLast], text)
}

func criPart(t *testing.T, line string) (stream, text string, isLast bool) {
	cells := strings.SplitN(line, " ", 4)
	require.Len(t, cells, 4)
	return cells[1], cells[3], cells[2] == "F"
}

func dockerLine(stream, text string, isLast bool) string {
	return fmt.Sprintf(`{"log":%s,"stream":%q,"time":"2026-03-11T10:00:01Z"}`+"\n",
		quoted(text+map[bool]string{true: "\n"}[isLast]), stream)
}

func dockerPart(t *testing.T, line string) (stream, text string, isLast bool) {
	var wrapped struct{ Log, Stream string }
	require.NoError(t, json.Unmarshal([]byte(line), &wrapped), line)
	text, isLast = strings.CutSuffix(wrapped.Log, "\n")
	return wrapped.Stream, text, isLast
}

// writeParts cuts some lines in two, and may put the whole line before between those.
func writeParts(wrap func(stream, text string, isLast bool) string) func(*rand.Rand, []row) string {
	return func(random *rand.Rand, rows []row) string {
		var log, held string
		for i, r := range rows {
			stream, text := []string{"stdout", "stderr"}[i%2], r.object(random, "")
			if at := strings.Index(text, ","); i > 0 && random.IntN(3) == 0 {
				first := wrap(stream, text[:at], false)
				log += [2]string{held + first, first + held}[random.IntN(2)] + wrap(stream, text[at:], true)
				held = ""
			} else {
				log, held = log+held, wrap(stream, text, true)
			}
		}
		return log + held
	}
}

func readParts(unwrap func(*testing.T, string) (stream, text string, isLast bool)) func(*testing.T, string) []row {
	return func(t *testing.T, log string) (rows []row) {
		waiting := map[string]string{}
		for line := range strings.Lines(log) {
			stream, text, isLast := unwrap(t, strings.TrimSuffix(line, "\n"))
			waiting[stream] += text
			if isLast {
				var r row
				require.NoError(t, json.Unmarshal([]byte(waiting[stream]), &r), log)
				rows = append(rows, r)
				delete(waiting, stream)
			}
		}
		require.Empty(t, waiting, log)
		return rows
	}
}

func TestWithoutAFieldNoPartOfAContainersLineGoesAlone(t *testing.T) {
	const prefix = "2026-03-11T10:00:01.000000000Z stdout "
	var log string
	for _, line := range []string{"P hello ", "F world", "P hello ", "F there", "P other ", "F world", "F disk full"} {
		log += prefix + line + "\n"
	}
	for name, options := range map[string]Options{
		"lines": {}, "whole": {Records: Records{Whole: true}}, "share": {Fragments: Fragments{Drop: true}},
	} {
		for _, perLine := range []bool{true, false} {
			if !perLine && name != "lines" {
				continue
			}
			reading := read.Options{Preparation: read.Preparation{Unit: read.As(dup.Lines), PerLine: perLine}}
			in, err := read.OpenFiles(t.Context(), reading, read.FromText("log", log+prefix+"F disk full\n"))
			require.NoError(t, err)
			var out strings.Builder
			summary, err := Write(t.Context(), &out, in, options)
			in.Close()
			require.NoError(t, err)
			require.Equal(t, log, out.String(), name)
			require.EqualValues(t, 1, summary.Removed, name)
		}
	}
}
