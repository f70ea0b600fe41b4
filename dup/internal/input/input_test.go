package input

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/japanese"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/internal/fault"
	"github.com/reprise/reprise/dup/internal/input/charset"
	"github.com/reprise/reprise/dup/internal/input/files"
	"github.com/reprise/reprise/dup/internal/input/places"
	"github.com/reprise/reprise/dup/internal/input/sequence"
	"github.com/reprise/reprise/dup/internal/input/tokenize"
	"github.com/reprise/reprise/dup/internal/mask"
)

func configFor(file files.File, tokens tokenize.Options) Config {
	return Config{
		Files: []files.File{file}, Format: sequence.Auto, Plan: Plan{Options: tokens, Keep: places.KeepAll},
		Limits: Limits{Threads: 2, Memory: 16 << 20},
		Warn:   func(fault.Note) {}, Trace: func(string) {}, Progress: func(string, int64, int64) {},
	}
}

var chars = tokenize.Options{Unit: dup.Chars}

func tempFile(t *testing.T, data string) files.File {
	path := filepath.Join(t.TempDir(), "input")
	require.NoError(t, os.WriteFile(path, []byte(data), 0o600))
	found, err := files.Finder{}.Find([]string{path})
	require.NoError(t, err)
	return found[0]
}

// readAll returns the records, read in blocks of that size.
func readAll(t *testing.T, config Config, blockBytes int) (in *Input, records []string, err error) {
	if in, err = Open(t.Context(), config); err != nil {
		return nil, nil, err
	}
	t.Cleanup(in.Close)
	in.blockBytes = blockBytes
	var record strings.Builder
	for piece, err := range in.Source(context.Background()).Pieces {
		if err != nil {
			return in, nil, err
		}
		if piece.NewRecord {
			records, record = append(records, ""), strings.Builder{}
		}
		record.Write(piece.Data)
		records[len(records)-1] = record.String()
	}
	return in, records, nil
}

// describe returns a file's kind and its named records, or its error.
func describe(t *testing.T, config Config, blockBytes int) string {
	in, records, err := readAll(t, config, blockBytes)
	if err != nil {
		return "error: " + err.Error()
	}
	if !in.IsSequence() {
		return fmt.Sprintf("%s %s", in.Format, strings.Join(records, "|"))
	}
	text := fmt.Sprint(in.Format, " ", in.Alphabet)
	for i, record := range records {
		place, err := in.Records().RecordPlace(int64(i))
		require.NoError(t, err)
		text += fmt.Sprintf(" %s=%s", place.Record, record)
	}
	return text
}

var sequenceCases = map[string]string{
	">a x\nAC\nGT\n>b\n\nTT":                              "fasta dna a=ACGT b=TT",
	"\xef\xbb\xbf\r\n; note\r\n>a\r\nAC\r\n# x\r\nGT\r\n": "fasta dna a=ACGT",
	">a\rAC\rGT\r":                "fasta dna a=ACGT",
	">a\n 1 acgtacgtac gu\n>\n>c": "fasta dna a=acgtacgtacgu = c=",
	">a\nACNGTRAC-\n":             "fasta dna a=ACNGTRAC-",
	">p\nMKVLE*\n":                "fasta protein p=MKVLE*",
	">p\nmkvle\n":                 "fasta protein p=mkvle",
	">a\nXXXXXXXXXXAC\n":          "fasta dna a=XXXXXXXXXXAC",
	">p\nMKV\n":                   "fasta protein p=MKV",
	"@a\nAC\nGT\n+a\nII\nII\n":    "fastq dna a=ACGT",
	"@a\nACG\n+\n@II\n@b\nA\n+\n+\n@c\n\n+\n\n":      "fastq dna a=ACG b=A c=",
	"@a\r\nAC \r\n+\r\nII \r\n\r\n@b\r\nG\r\n+\r\nI": "fastq dna a=AC b=G",
}

func TestSequenceFiles(t *testing.T) {
	for data, want := range sequenceCases {
		assert.Equal(t, want, describe(t, configFor(files.Literal(data), chars), 3), "%q", data)
	}
}

func TestProseThatStartsLikeAHeaderIsText(t *testing.T) {
	for _, prose := range []string{
		"> quoted\n> more\n", "> did it work\nyes\n", ">>> 1 + 1\n2\n>>> print(x)\nhello, world\n", ">be me\nThanks\n", "> a\nthe cat sat on a mat\n",
		"@alice hello\n@bob hi\n", "@echo off\nset x=1\n", "@Override\npublic void f() {\n+ 1;\n", "@@ -1 +1 @@\n-old\n+new\n", "# title\n> note\ntext here\n",
		"Dear all,\n> earlier\nok\n", "> hi\nOK, THANKS!\n", "@media print\nbody\n",
	} {
		assert.Equal(t, "text "+prose, describe(t, configFor(files.Literal(prose), chars), 5))
	}
}

var damagedCases = map[string]string{
	"@a\nACGT\n":                                      "line 3: the file is truncated",
	"@a\nACGT\n+\nIII":                                "line 4: the file is truncated",
	"@a\nACGT\n+\nIIIII\n":                            "line 4: the quality of read \"a\" is not as long",
	"@a\nACGT\n+\nIII\n@b\nA\n+\nI\n":                 "line 4: the quality of read \"a\" is not as long",
	"@a\nACGT\n+\nII\n@b\nA\n+\nI\n":                  "line 6: a read must start with '@'",
	"@a\nACGT\n+\nI II\n":                             "line 4: the quality of read \"a\" holds white space",
	"@a\nACGT\n+b\nIIII\n":                            "line 3: the '+' line names \"b\"",
	"@a\nA\n+\nI\n@b\nA\n@c\nA\n+\nI\n":               "line 7: read \"b\" has no '+' line",
	"@a\nA\n+\nI\n@b":                                 "line 5: the file is truncated within a header",
	"My genome\n>a\nACGTACGT\n":                       "line 2 starts what looks like fasta, but text stands above it",
	"My reads\n@a\nACGTA\n+\nIIIII\n":                 "looks like fastq",
	">a\nACGTACGTACGTACGTACGTACGTACGTACGT>b\nACGT\n":  "line 2: '>' within a sequence",
	">a\nACGTACGTACGTACGTACGTACGTACGTACGT\nAC\x00T\n": "line 3: \"\\x00\" cannot be part of a sequence",
	">a\nACGTACGTACGTACGTACGTACGTACGTACGT\nACET\n":    "line 3: 'E' is not a DNA letter",
	">a\nACGTTGCA>b cat\nGGATCCAA\n":                  "line 2: '>' within a sequence; were files joined",
	">a\nMKVLEEQP>b\nMKV\n":                           "line 2: '>' within a sequence; were files joined",
	">a\nACGT@b\nAC\n+\nII\n":                         "line 2: '@' within a sequence; were files joined",
	"@a\nACGT\n+\nIIII@b\nAC\n+\nII\n":                "line 4: the quality of read \"a\" is not as long as its sequence of 4; were files joined",
	">silk\nGAGAGSGAGAGSGAGAGS\n":                     "this may be protein",
	">keratin\nGCCGSGSGSTCGGYGSGYGSGCCRTGCGAS\n":      "this may be protein",
	"BAM\x01\x00\x00":                                 "a BAM file",
	"PK\x03\x04zip":                                   "a zip archive",
	"LOCUS       X 4 bp\nORIGIN\n":                    "a GenBank file",
	"\xff\xfea\x00b":                                  "not valid UTF-16LE at byte 4",
	"\xff\xfea\x00\x00\xd8b\x00":                      "not valid UTF-16LE at byte 4",
}

func TestDamagedAndForeignFilesAreRefused(t *testing.T) {
	for data, want := range damagedCases {
		assert.Contains(t, describe(t, configFor(tempFile(t, data), chars), 3), want, "%q", data)
	}
}

func TestPlacesPointIntoTheStoredFile(t *testing.T) {
	const text = "one\r\n語 \U0001F600 two 42\r\nthree\r\n"
	named := func(name string) encoding.Encoding {
		found, err := charset.Lookup(name)
		require.NoError(t, err)
		return found
	}
	for name, c := range map[string]struct {
		encoding encoding.Encoding
		mark     string
		declared bool
	}{
		"UTF-8": {encoding.Nop, "\ufeff", false}, "UTF-16LE": {named("utf-16le"), "\ufeff", false}, "UTF-16BE": {named("utf-16be"), "", false},
		"UTF-32LE": {named("utf-32le"), "", false}, "UTF-32BE": {named("utf-32be"), "\ufeff", false}, "Shift JIS": {japanese.ShiftJIS, "", true},
	} {
		encode := func(text string) string {
			if c.declared {
				text = strings.ReplaceAll(text, "\U0001F600", "★")
			}
			stored, err := c.encoding.NewEncoder().String(text)
			require.NoError(t, err)
			return stored
		}
		stored := encode(c.mark + text)
		config := configFor(tempFile(t, stored), tokenize.Options{Unit: dup.Words, Masks: []string{"number"}})
		if c.declared {
			config.Encoding = c.encoding
		}
		in, records, err := readAll(t, config, 4)
		require.NoError(t, err, name)
		require.Equal(t, []string{"one 語 two <num> three "}, records, name)
		found, err := in.Records().Places(t.Context(),
			[]places.Request{{Occurrence: dup.Occurrence{Start: 8, End: 23}, WantsOriginal: true}})
		require.NoError(t, err)
		place := found[0]
		require.Equal(t, encode("two 42\r\nthree"), stored[place.Start:place.End], name)
		require.Equal(t, [3]int64{2, 5, 3}, [3]int64{place.Line, place.Column, place.EndLine}, name)
		require.Equal(t, "two 42\nthree", string(place.Original))
	}
}

func TestPlacesOfAPipeSurviveOnDisk(t *testing.T) {
	config := configFor(files.Literal(strings.Repeat("0123456789abcde\n", 1<<17)), chars)
	config.Memory, config.TempDir = 2<<20, t.TempDir()
	in, _, err := readAll(t, config, 1<<14)
	require.NoError(t, err)
	require.Positive(t, in.Records().store.Spilled())
	found, err := in.Records().Places(t.Context(),
		[]places.Request{{Occurrence: dup.Occurrence{Start: 2<<20 - 6, End: 2<<20 - 3}, WantsOriginal: true}})
	require.NoError(t, err)
	require.Equal(t, places.Place{File: "(text)", Start: 2<<20 - 6, End: 2<<20 - 3, Line: 1 << 17, Column: 11, EndLine: 1 << 17, Original: []byte("abc")}, found[0])
}

func TestAFileThatShrinksOrChangesIsAnError(t *testing.T) {
	text := strings.Repeat("a line of a log\n", 20_000)
	file := tempFile(t, text)
	in, err := Open(t.Context(), configFor(file, chars))
	require.NoError(t, err)
	defer in.Close()
	require.NoError(t, os.Truncate(file.Name, 100))
	records, err := in.recordsAsOpened()
	require.NoError(t, err)
	require.ErrorContains(t, records.read(t.Context(), func(dup.Piece) error { return nil }),
		"truncated while it was read")

	file = tempFile(t, text)
	in, _, err = readAll(t, configFor(file, chars), 1<<16)
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(file.Name, []byte(strings.ToUpper(text)), 0o600))
	_, err = in.Records().Places(t.Context(), []places.Request{{Occurrence: dup.Occurrence{End: 1}}})
	require.ErrorContains(t, err, file.Name+": the file was truncated or changed")
}

func FuzzResultDoesNotDependOnWhereReadsAreSplit(f *testing.F) {
	for _, cases := range []map[string]string{sequenceCases, damagedCases} {
		for data := range cases {
			f.Add([]byte(data), uint8(1), uint8(0))
		}
	}
	for flags := range uint8(64) {
		f.Add([]byte("É a\r\n\r \x1b[1mb 12:30\xff\xc3\n\n語語語 x\r"), flags%5, flags)
		f.Add([]byte("{\"a\":\"e\\u0301\\n\\\"1\\n\"}\r\n\na=e\u0301 b\n{\"a\""), 192+flags%5, flags)
	}
	f.Fuzz(func(t *testing.T, data []byte, blockBytes, flags uint8) {
		tokens := tokenize.Options{Unit: []dup.Unit{dup.Chars, dup.Bytes, dup.Words, dup.Lines}[flags&3], IgnoreCase: flags&4 != 0, PerLine: flags&8 != 0}
		if flags&16 != 0 {
			tokens.Masks = mask.Names()
		}
		tokens.Normalize = blockBytes&64 != 0 && tokens.Unit != dup.Bytes
		if blockBytes&128 != 0 {
			tokens.Field = "a"
		}
		config := configFor(files.Literal(string(data)), tokens)
		config.Format = []sequence.Format{sequence.Auto, sequence.Text, sequence.FASTA, sequence.FASTQ}[flags>>5&3]
		if config.Format != sequence.Text && tokens.PerLine {
			config.OnlyText = true
		}
		whole, split := describe(t, config, 1<<16), describe(t, config, int(blockBytes&63)+1)
		if strings.Contains(whole+split, "the file changes from") {
			t.Skip("a change of encoding is guessed from the rest of a block")
		}
		if !strings.HasPrefix(whole, "error") || !strings.HasPrefix(split, "error") { // of two faults, either may be met first
			require.Equal(t, whole, split)
		}
	})
}

// Every symbol must trace back to the same place at any block size, and that place
// must be the line and column that counting from the file's start gives.
func FuzzPlacesAreWhereTheSymbolsCameFrom(f *testing.F) {
	for flags := range uint8(32) {
		f.Add([]byte("É a\r\n\r b 12:30\xff\xc3\n\n語語語 x\r\nend"), flags%7, flags)
	}
	f.Fuzz(func(t *testing.T, data []byte, blockBytes, flags uint8) {
		tokens := tokenize.Options{Unit: []dup.Unit{dup.Chars, dup.Bytes, dup.Words, dup.Lines}[flags&3], IgnoreCase: flags&4 != 0, PerLine: flags&8 != 0}
		if flags&16 != 0 {
			tokens.Masks = mask.Names()
		}
		config := configFor(files.Literal("start\n"+string(data)), tokens)
		config.Format, config.Encoding = sequence.Text, encoding.Nop
		data = append([]byte("start\n"), data...)
		if tokens.Unit != dup.Bytes {
			config.Encoding, _ = charset.Lookup("utf-8")
		}
		placesAt := func(blockBytes int) []places.Place {
			in, records, err := readAll(t, config, blockBytes)
			require.NoError(t, err)
			var requests []places.Request
			for record, text := range records {
				for i, size := 0, 1; i < len(text); i += size {
					if tokens.Unit != dup.Bytes {
						_, size = utf8.DecodeRuneInString(text[i:])
					}
					if tokens.Unit != dup.Words || text[i] != ' ' {
						requests = append(requests, places.Request{Occurrence: dup.Occurrence{Record: int64(record), Start: int64(i), End: int64(i + size)}, WantsOriginal: true})
					}
				}
			}
			found, err := in.Records().Places(t.Context(), requests)
			require.NoError(t, err)
			return found
		}
		found := placesAt(int(blockBytes) + 1)
		require.Equal(t, placesAt(1<<16), found)
		for _, place := range found {
			before, original := wholeChars(data, int(place.Start)), data[place.Start:place.End]
			if tokens.Unit != dup.Bytes {
				original = bytes.ReplaceAll(original, []byte("\r\n"), []byte("\n"))
			}
			require.Equal(t, original, place.Original)
			require.EqualValues(t, bytes.Count(before, []byte("\n"))+1, place.Line)
			require.EqualValues(t, utf8.RuneCount(before[bytes.LastIndexByte(before, '\n')+1:])+1, place.Column)
		}
	})
}

// wholeChars returns the characters that end within size bytes.
func wholeChars(text []byte, size int) []byte {
	end := 0
	for {
		_, next := utf8.DecodeRune(text[end:])
		if end+next > size || next == 0 {
			return text[:end]
		}
		end += next
	}
}
