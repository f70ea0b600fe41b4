package e2e

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/stretchr/testify/require"
)

// A token is a symbol and the text that goes with it. One without a symbol always stays.
type token struct{ symbol, text string }

func randomTokens(random *rand.Rand, unit, ending string) (tokens []token) {
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	for range random.IntN(60) {
		symbol := pick("a", "a", "b", "é", "😀", `"`)
		switch unit {
		case "word":
			symbol = pick("a", "ab", "é")
			tokens = append(tokens, token{symbol, pick(symbol, strings.ToUpper(symbol)) + pick(" ", ", ", ending+"  ", `\"`)})
		case "line":
			tokens = append(tokens, []token{{symbol, symbol + ending}, {"", pick("", " ") + ending}}[random.IntN(8)/7])
		case "byte":
			symbol = pick("a", "b", "\t")
			tokens = append(tokens, token{symbol, symbol})
		default:
			tokens = append(tokens, []token{{symbol, symbol}, {"\n", ending}}[random.IntN(8)/7])
		}
	}
	return tokens
}

// withoutCopies tries every window of every record. The first against records are only compared with.
func withoutCopies(records [][]token, length, against int) (kept []string) {
	seen := map[string]bool{}
	for number, record := range records {
		var symbols []int
		for i, t := range record {
			if t.symbol != "" {
				symbols = append(symbols, i)
			}
		}
		goes := make([]bool, len(record))
		for start := 0; start+length <= len(symbols); start++ {
			window := ""
			for _, i := range symbols[start : start+length] {
				window += record[i].symbol + "|"
			}
			for _, i := range symbols[start : start+length] {
				goes[i] = goes[i] || seen[window]
			}
			seen[window] = seen[window] || against == 0 || number < against
		}
		text := ""
		for i, t := range record {
			if !goes[i] || number < against {
				text += t.text
			}
		}
		kept = append(kept, text)
	}
	return kept
}

func joined(record []token) (text string) {
	for _, t := range record {
		text += t.text
	}
	return text
}

// asJSON spells the same text with different escapes.
func asJSON(random *rand.Rand, text string) string {
	line := `{"n":1, "text": "`
	for _, char := range text {
		if char >= ' ' && char != '"' && char != '\\' && random.IntN(3) > 0 {
			line += string(char)
			continue
		}
		for _, unit := range utf16.Encode([]rune{char}) {
			line += fmt.Sprintf(`\u%04x`, unit)
		}
	}
	return line + `"}`
}

func TestDedupEqualsBruteForce(t *testing.T) {
	t.Parallel()
	for seed := range map[bool]uint64{false: 160, true: 16}[testing.Short()] {
		random := rand.New(rand.NewPCG(seed, 3))
		unit, ending := []string{"char", "word", "line", "byte"}[seed%4], []string{"\n", "\r\n"}[random.IntN(2)]
		length, against, inField, wide := 1+random.IntN(4), random.IntN(2), random.IntN(3) == 0, unit != "byte" && random.IntN(3) == 0
		encode := func(text string) string {
			if !wide {
				return text
			}
			stored := []byte("\xff\xfe")
			for _, unit := range utf16.Encode([]rune(text)) {
				stored = binary.LittleEndian.AppendUint16(stored, unit)
			}
			return string(stored)
		}
		records, out := make([][]token, 3), t.TempDir()
		args := []string{"dedup", "--input", "text", "-i", "--unit", unit, "--min-length", strconv.Itoa(length), "--output-dir", out}
		var paths []string
		for i := range records {
			records[i] = randomTokens(random, unit, ending)
			text := joined(records[i])
			if inField {
				text = asJSON(random, text) + ending
			}
			paths = append(paths, writeFile(t, "a.txt", encode(text)))
		}
		if inField {
			args = append(args, "--field", "text")
		}
		succeed(t, slices.Concat(args, []string{"--against"}[:against], paths)...)
		for i, want := range withoutCopies(records, length, against)[against:] {
			got := readFile(t, filepath.Join(out, paths[against+i]))
			if !inField {
				require.Equal(t, encode(want), got, "seed %d", seed)
				continue
			}
			if wide {
				units := make([]uint16, len(got)/2)
				_, err := binary.Decode([]byte(got), binary.LittleEndian, units)
				require.NoError(t, err)
				got = string(utf16.Decode(units[1:]))
			}
			var line struct{ Text string }
			require.NoError(t, json.Unmarshal([]byte(got), &line), got)
			require.Equal(t, want, line.Text, "seed %d", seed)
			require.True(t, strings.HasPrefix(got, `{"n":1, "text": "`) && strings.HasSuffix(got, `"}`+ending), got)
		}
	}
}

func TestDedupAcrossBlocksAndOnDisk(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(1, 2))
	var first strings.Builder
	for first.Len() < 1<<20 {
		first.WriteString("  " + randomWord(random, "abcdefghijklmnopqrstuvwxyz", 12) + ", é" + randomWord(random, "abcdefghijklmnopqrstuvwxyz", 12) + ".\r\n")
	}
	file := writeFile(t, "a.txt", strings.Repeat(first.String(), 3))
	for unit, tail := range map[string]string{"char": "", "byte": "", "line": "", "word": "  "} {
		r := run(t, "", "dedup", file, "--unit", unit, "--verbose", "--memory", map[bool]string{true: "16M", false: "1G"}[unit < "d"])
		require.True(t, r.stdout == first.String()+tail, unit)
		require.Equal(t, unit < "d", strings.Contains(r.stderr, "does not fit in memory"), r.stderr)
		require.Contains(t, r.stderr, "removed 66.7%")
	}
}

func TestDedupOfManyRecordsOnDisk(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(1, 2))
	var lines strings.Builder
	for range 150_000 {
		lines.WriteString(strings.Repeat("é", random.IntN(3)) + randomWord(random, "abcdefgh", 12)[:random.IntN(2)] + strconv.Itoa(random.IntN(1e7)) + "\n")
	}
	file := writeFile(t, "a.txt", "\n"+lines.String()+"\n\n")
	for _, flag := range []string{"--marker", "--drop-above=0.8"} {
		args := []string{"dedup", file, "--per-line", "--min-length", "8", flag, "--verbose"}
		held, spilled := run(t, "", args...), run(t, "", append(args, "--memory", "16M")...)
		require.Contains(t, spilled.stderr, "does not fit in memory")
		require.NotContains(t, held.stderr, "does not fit in memory")
		require.NotContains(t, held.stderr, ": 0 of")
		require.True(t, held.stdout == spilled.stdout, flag)
	}
}

func TestLongLinesTakeTurnsInMemory(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(1, 2))
	var lines strings.Builder
	for range 8 {
		lines.WriteString(`{"text":"`)
		for end := lines.Len() + 300_000; lines.Len() < end; {
			lines.WriteString(randomWord(random, "abcdefghijklmnopqrstuvwxyz", 12))
		}
		lines.WriteString("\"}\n")
	}
	first, _, _ := strings.Cut(lines.String(), "\n")
	file := writeFile(t, "a.jsonl", lines.String()+first+"\n")
	require.True(t, succeed(t, "dedup", "--field", "text", "--memory", "16M", file) == lines.String()+`{"text":""}`+"\n")

	file = writeFile(t, "b.jsonl", `{"text":"`+strings.Repeat("a", 1<<20)+"\"}\n")
	require.Regexp(t, `^reprise: \S+b.jsonl: not enough memory.* --memory \d+M is a safe guess; it needs at least --memory \d+M, and may use 16M\n$`, run(t, "", "dedup", "--field", "text", "--memory", "16M", file).stderr)
}
