// Package charset turns text in any supported encoding into UTF-8, and offsets in that
// back into stored bytes.
package charset

import (
	"bytes"
	"io"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"

	"github.com/reprise/reprise/dup/internal/input/peek"
)

// marks are byte-order marks; UTF-32's starts with UTF-16's and so comes first.
var marks = []struct {
	bytes    string
	encoding encoding.Encoding
}{{"\xef\xbb\xbf", unicode.UTF8}, {"\xff\xfe\x00\x00", utf32LE}, {"\x00\x00\xfe\xff", utf32BE}, {"\xff\xfe", utf16LE}, {"\xfe\xff", utf16BE}}

const (
	headBytes = 4 << 10
	// lineFeedReach is how far a line feed is looked for before CR is taken to end the lines.
	lineFeedReach = 4 << 20
	// minHole is how many leading zeros are a hole, and not part of the first characters.
	minHole = 8
)

// A Stream is text as UTF-8.
type Stream struct {
	*peek.Reader
	// Coding is nil if the stored bytes are those that are read.
	Coding *Coding
	// Mark is the byte-order mark, and Hole the number of zeros that a log starts with
	// if it was truncated under its writer. Both are skipped.
	Mark    string
	Hole    int64
	decoder *decodingReader
}

// Open starts decoding source. A byte-order mark outranks what the user declared.
func Open(source *peek.Reader, declared encoding.Encoding) Stream {
	s := Stream{Reader: source}
	s.skipHole()
	head := s.Peek(headBytes)
	for _, mark := range marks {
		if bytes.HasPrefix(head, []byte(mark.bytes)) {
			declared, s.Mark = mark.encoding, mark.bytes
			s.Skip(len(s.Mark))
			break
		}
	}
	if declared == nil {
		declared = guessWide(head)
	}
	if declared != nil && declared != unicode.UTF8 {
		s.decode(newCoding(declared))
	}
	if endsLinesWithCR(s.Reader) {
		if s.Coding == nil {
			s.decode(newCoding(encoding.Nop))
		}
		s.Coding.crEnds = true
		s.Reader = peek.NewReader(crReader{s.Reader}, 0)
	}
	return s
}

func (s *Stream) decode(coding *Coding) {
	s.Coding, s.decoder = coding, &decodingReader{source: s.Reader, coding: coding, decoder: coding.newDecoder(), offset: s.Skipped()}
	s.Reader = peek.NewReader(s.decoder, 0)
}

// Skipped returns how many stored bytes come before the text.
func (s *Stream) Skipped() int64 { return s.Hole + int64(len(s.Mark)) }

// TakeStored appends the stored bytes behind the next n bytes of the text, which were read
// and end between characters. A Stream with a Coding holds them until then.
func (s *Stream) TakeStored(out []byte, n int) []byte { return s.decoder.take(out, n) }

func (s *Stream) skipHole() {
	const widest = 4
	zeros := func(head []byte) int { return len(head) - len(bytes.TrimLeft(head, "\x00")) }
	if zeros(s.Peek(minHole)) < minHole {
		return
	}
	for n := zeros(s.Peek(headBytes)) &^ (widest - 1); n > 0; n = zeros(s.Peek(headBytes)) &^ (widest - 1) {
		s.Skip(n)
		s.Hole += int64(n)
	}
	head, unit := s.Peek(headBytes), 1
	if wide := guessWide(head); wide != nil {
		unit = newCoding(wide).unit
	}
	rest := zeros(head) / unit * unit
	if len(head) > rest && (unit > 1 || !IsBinary(head[rest:])) {
		s.Skip(rest)
		s.Hole += int64(rest)
		return
	}
	s.Reader, s.Hole = peek.NewReader(io.MultiReader(io.LimitReader(zeroReader{}, s.Hole), s.Reader), 0), 0
}

type zeroReader struct{}

func (zeroReader) Read(buffer []byte) (int, error) {
	clear(buffer)
	return len(buffer), nil
}

// IsBinary reports whether decoded bytes are not text. A crash leaves text with a few
// runs of zeros, but no other control codes.
func IsBinary(head []byte) bool {
	const maxHoles = 4
	holes, controls := 0, 0
	for i, c := range head {
		if c == 0 && (i == 0 || head[i-1] != 0) {
			holes++
		} else if c > 0 && c < '\a' || c > '\x0f' && c < '\x1a' {
			controls++
		}
	}
	return holes > maxHoles || holes > 0 && controls > 0 || controls*50 > len(head)
}

func endsLinesWithCR(text *peek.Reader) bool {
	for size := headBytes; ; size *= 4 {
		head := text.Peek(size)
		if bytes.IndexByte(head, '\n') >= 0 || size > 16*headBytes && bytes.IndexByte(head, '\r') < 0 {
			return false
		}
		if len(head) < size || size >= lineFeedReach {
			return bytes.IndexByte(head, '\r') >= 0
		}
	}
}

type crReader struct{ io.Reader }

func (r crReader) Read(buffer []byte) (int, error) {
	n, err := r.Reader.Read(buffer)
	replaceCRs(buffer[:n])
	return n, err
}

func replaceCRs(text []byte) {
	for i, c := range text {
		if c == '\r' {
			text[i] = '\n'
		}
	}
}

// guessWide recognizes UTF-16 and UTF-32 without a mark by where their zeros fall.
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
