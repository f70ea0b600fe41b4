package tokenize

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/internal/mask"
)

var logs = Options{Unit: dup.Lines, Masks: mask.Names()}

// records joins them with bars, and checks that each symbol is traced into the text, in order.
func records(t *testing.T, options Options, text string) string {
	w := Workspace{Traced: true}
	symbols, before := New(options).Run(&w, []byte(text)), 0
	for i := range symbols {
		start, end := w.Origin(i)
		require.True(t, before <= start && start <= end && end <= len(text), "%q: symbol %d is from %d to %d", text, i, start, end)
		before = start
	}
	if !options.RecordPerLine() {
		return string(symbols)
	}
	var lines []string
	for start, end := range w.Lines(symbols) {
		lines = append(lines, string(symbols[start:end]))
	}
	return strings.Join(lines, "|")
}

func TestSymbols(t *testing.T) {
	const json = `{"a":"x\n\u00e9 \"y\"\n"}` + "\r\n\n" + `{"b":1}` + "\nb=2 a=z"
	messages := logs
	messages.PickMessage = true
	for _, c := range []struct {
		Options
		text, want string
	}{
		{Options{Unit: dup.Chars}, "a\r\nb\rc\n\ufeffd\ufeff", "a\nb\rc\nd\ufeff"},
		{Options{Unit: dup.Bytes, IgnoreCase: true}, "\ufeffA\r\nÉ", "\ufeffa\r\nÉ"},
		{Options{Unit: dup.Chars, IgnoreCase: true}, "ÉΣς K", "éσσ k"},
		{Options{Unit: dup.Chars, Normalize: true, IgnoreCase: true}, "E\u0301 \u1112\u1161\u11ab \u212b", "é 한 å"},
		{Options{Unit: dup.Words}, " it's\r\na_b, \x1b[1;31mé́9\x1b[0m!", "it s a_b é́9 "},
		{Options{Unit: dup.Words, Masks: mask.Names()}, "user7 at 10:00:01 <b>", "user<num> at <time> b "},
		{Options{Unit: dup.Words, PerLine: true}, "a b.\n\n-c", "a b ||c "},
		{Options{Unit: dup.Lines}, "a \n\n \t\nb", "a \nb"},
		{logs, "\x1b[32ma\x1b[0m\u00a01 \r\r\n", "a <num>\n"},
		{Options{Unit: dup.Chars, PerLine: true}, "a\r\n\r\nb\n", "a||b"},
		{Options{Unit: dup.Chars, Field: "a"}, json, "x\né \"y\"\n|||z"},
		{Options{Unit: dup.Words, Field: "a"}, json, "x é y |||z "},
		{Options{Unit: dup.Lines, Field: "a"}, json, "x\né \"y\"\nz\n"},
		{messages, `{"log":"GET \"/a\" took 3 ms\n","stream":"stdout"}` + "\nplain\n", "GET \"<path>\" took <num> ms\nplain\n"},
		{messages, `{"log":"{\"level\":50,\"msg\":\"down\"}\n"}`, "error down"},
		{messages, `web | {"message":"up","log":{"level":"info"}}`, "web | info up"},
		{messages, `ts=1 level=warn msg="slow query" ms=3`, "warn slow query"},
	} {
		assert.Equal(t, c.want, records(t, c.Options, c.text), "%q", c.text)
	}
}

func TestTerminalCodesAreDropped(t *testing.T) {
	for _, text := range []string{
		"\x1b[2K\x1b[?25ldone", "done\x1b(B", "\x1b[38:5:1mdone\x1b[m\x0f", "\x1b]0;title\adone", "\x1b]8;;http://a\x1b\\done\x1b]8;;\x1b\\",
		"\x1b7\x1b[1A\x1b[2 qdone\x1b8\x1b=", "\x1bPq#0\x1b\\done\a", "\x1b[2K\rdone", "d\bdo\bone", "50%\b\b\b\bdone", "\x00\x00done\x1b",
	} {
		assert.Equal(t, "done\ndone\n", records(t, logs, text+"\n"+text+"\n"), "%q", text)
	}
}

func TestFindings(t *testing.T) {
	for text, want := range map[string]Findings{
		"plain\ttext\n": {Plain: true}, "café\r\n": {}, "cafe\u0301": {Decomposed: true}, "か\u3099": {Decomposed: true, Unspaced: 6},
		"caf\xe9": {Invalid: true}, "\ufffd x\u0301": {}, "今天 ok": {Unspaced: 6},
	} {
		var w Workspace
		New(Options{Unit: dup.Chars}).Run(&w, []byte(text))
		assert.Equal(t, want, w.Findings, text)
	}
}

func FuzzEachLineIsOneRecord(f *testing.F) {
	f.Add("{\"a\":\"\\n\x1b]\\n\\b\"}\r\n\b\na=\"\\", uint8(0))
	f.Add("a\x1b\b\nb", uint8(6))
	f.Fuzz(func(t *testing.T, text string, choice uint8) {
		options := Options{Unit: dup.Unit(choice & 3), Masks: mask.Names(), PerLine: true, Field: []string{"a", ""}[choice>>2&1]}
		text = strings.ReplaceAll(text, "|", "") + "\n"
		if !strings.Contains(text, "7c") && !strings.Contains(text, "7C") { // an escaped bar
			require.Equal(t, strings.Count(text, "\n")-1, strings.Count(records(t, options, text), "|"))
		}
	})
}

func TestDocumentsInJSONComeOutWholeAndKnowTheirOrigins(t *testing.T) {
	random, parts := rand.New(rand.NewPCG(1, 2)), []string{"\n", "\n", "\t", `"`, `\`, "n", "word ", strings.Repeat("x", 70), "\x01"}
	for round := range 60 {
		var documents []string
		var lines []byte
		for range 3 {
			document := ""
			for range random.IntN(900) {
				document += parts[random.IntN(len(parts)-round%2)]
			}
			quoted, err := json.Marshal(document)
			require.NoError(t, err)
			documents, lines = append(documents, document), fmt.Appendf(lines, `{"text":%s}`+"\n", quoted)
		}
		w := Workspace{Traced: true}
		symbols := New(Options{Unit: dup.Bytes, Field: "text"}).Run(&w, lines)
		var found []string
		for start, end := range w.Lines(symbols) {
			found = append(found, string(symbols[start:end]))
			for at := start; at < end; at += 7 {
				from, to := w.Origin(at)
				var char string
				require.NoError(t, json.Unmarshal(fmt.Appendf(nil, `"%s"`, lines[from:to]), &char))
				require.Equal(t, string(symbols[at]), char)
			}
		}
		require.Equal(t, documents, found)
	}
}
