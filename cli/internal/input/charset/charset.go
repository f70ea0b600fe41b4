// Package charset turns text in any supported encoding into UTF-8.
package charset

import (
	"bytes"
	"fmt"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"

	"github.com/reprise/reprise/cli/internal/input/peek"
	"github.com/reprise/reprise/cli/internal/usage"
)

var (
	utf16LE = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	utf16BE = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	utf32LE = utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	utf32BE = utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
)

const utf8Mark = "\xef\xbb\xbf"

// marks are byte-order marks; UTF-32's starts with UTF-16's and so comes first.
var marks = []struct {
	bytes    string
	encoding encoding.Encoding
}{{utf8Mark, unicode.UTF8}, {"\xff\xfe\x00\x00", utf32LE}, {"\x00\x00\xfe\xff", utf32BE}, {"\xff\xfe", utf16LE}, {"\xfe\xff", utf16BE}}

// Lookup finds an encoding by its name on the web, or a DOS or IBM code page by its number.
func Lookup(name string) (encoding.Encoding, error) {
	switch strings.ToLower(name) {
	case "utf-32", "utf-32le":
		return utf32LE, nil
	case "utf-32be":
		return utf32BE, nil
	case "latin-1":
		return charmap.Windows1252, nil
	case "cp932":
		name = "shift_jis"
	}
	found, err := htmlindex.Get(name)
	if err != nil {
		found = codePage(name)
	}
	// Positions cannot be traced back through an encoding with shift states.
	if label := strings.ToLower(name); found == nil || found == encoding.Replacement || strings.Contains(label, "2022") || strings.HasPrefix(label, "hz") {
		return nil, usage.Errorf("--encoding %s is not supported; try utf-8, utf-16le, windows-1252, latin2, koi8-r, cp437, shift_jis, gbk or euc-kr", name)
	}
	return found, nil
}

func codePage(name string) encoding.Encoding {
	number := strings.TrimLeft(strings.ToLower(name), "cpibm-0")
	for _, page := range charmap.All {
		if rest, ok := strings.CutSuffix(fmt.Sprint(page), number); ok && strings.HasSuffix(strings.TrimRight(rest, "0"), "Code Page ") {
			return page
		}
	}
	return nil
}

// A Stream is text as UTF-8.
type Stream struct {
	*peek.Reader
	// Encoding is its name, or empty for UTF-8.
	Encoding string
	// Skipped is the size of the byte-order mark.
	Skipped int
	// Width returns how many stored bytes a character had. It is nil for UTF-8.
	Width func(r rune) int
}

// Open starts decoding source. A byte-order mark outranks what the user declared.
func Open(source *peek.Reader, declared encoding.Encoding) Stream {
	s, head := Stream{Reader: source}, source.Peek(4096)
	for _, mark := range marks {
		if bytes.HasPrefix(head, []byte(mark.bytes)) {
			declared, s.Skipped = mark.encoding, len(mark.bytes)
			s.Skip(s.Skipped)
			break
		}
	}
	if declared == nil {
		declared = guessWide(head)
	}
	if declared == nil || declared == unicode.UTF8 {
		return s
	}
	name := strings.TrimSuffix(fmt.Sprint(declared), " (Ignore BOM)")
	replacement, _ := declared.NewEncoder().Bytes([]byte(replacementChar)) // nil if it has none
	s.Width = storedWidth(declared)
	s.Encoding, s.Reader = name, peek.NewReader(transform.NewReader(source, &strictDecoder{Transformer: declared.NewDecoder(), name: name, replacement: replacement}), 0)
	return s
}

// guessWide recognizes UTF-16 and UTF-32 without a mark by where their zeros fall.
func guessWide(head []byte) encoding.Encoding {
	if len(head) < 4 || len(head)%2 != 0 {
		return nil
	}
	var zeros [4]int
	for i, c := range head {
		if c == 0 {
			zeros[i%4]++
		}
	}
	quads, even, odd := len(head)/4, zeros[0]+zeros[2], zeros[1]+zeros[3]
	wide := func(high, low int, newline string) bool {
		// Other alphabets than the Latin have zeros only in spaces and line ends.
		return low*10 <= high && (3*high >= len(head) || high > 0 && bytes.Count(head, []byte(newline)) > 1)
	}
	switch {
	case len(head)%4 == 0 && zeros[3] == quads && zeros[2]*10 >= quads*9 && zeros[0]*10 <= quads:
		return utf32LE
	case len(head)%4 == 0 && zeros[0] == quads && zeros[1]*10 >= quads*9 && zeros[3]*10 <= quads:
		return utf32BE
	case wide(odd, even, "\n\x00"):
		return utf16LE
	case wide(even, odd, "\x00\n"):
		return utf16BE
	default:
		return nil
	}
}

func storedWidth(e encoding.Encoding) func(rune) int {
	if _, oneByte := e.(*charmap.Charmap); oneByte {
		return func(rune) int { return 1 }
	}
	switch letter, _ := e.NewEncoder().String("a"); len(letter) {
	case 4:
		return func(rune) int { return 4 }
	case 2:
		return func(r rune) int { return 2 * utf16.RuneLen(r) }
	}
	return func(r rune) int {
		if r < utf8.RuneSelf {
			return 1
		}
		stored, err := e.NewEncoder().String(string(r))
		if err != nil { // the few characters that decode but do not encode
			return 2
		}
		return len(stored)
	}
}

const replacementChar = "\ufffd"

// A strictDecoder fails where the library would put a replacement character, which
// would make different bytes equal.
type strictDecoder struct {
	transform.Transformer
	name        string
	replacement []byte // the character as the file would store it
}

func (d *strictDecoder) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	written, read, err = d.Transformer.Transform(dst, src, atEOF)
	stored := 0
	if len(d.replacement) > 0 {
		stored = bytes.Count(src[:read], d.replacement)
	}
	if bytes.Count(dst[:written], []byte(replacementChar)) > stored {
		return bytes.Index(dst, []byte(replacementChar)), read, fmt.Errorf("not valid %s: the file is damaged or cut, or needs another --encoding", d.name)
	}
	return written, read, err
}
