package charset

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/transform"
)

// A Coding is how a file stores its text. Nil stands for UTF-8 with line feeds.
type Coding struct {
	encoding encoding.Encoding
	name     string
	unit     int // the bytes of an ASCII character
	// crEnds is set if CR ends the lines, as on the old Macintosh.
	crEnds bool
	// replacement is U+FFFD as the file would store it, if it can.
	replacement []byte
}

const replacementChar = "\ufffd"

func newCoding(e encoding.Encoding) *Coding {
	c := &Coding{encoding: e, name: strings.TrimSuffix(fmt.Sprint(e), " (Ignore BOM)")}
	if e == encoding.Nop {
		c.name = "UTF-8"
	}
	c.unit = len(c.Encode("a"))
	c.replacement, _ = e.NewEncoder().Bytes([]byte(replacementChar))
	return c
}

func (c *Coding) String() string {
	switch {
	case c == nil:
		return ""
	case c.crEnds:
		return c.name + ", CR line ends"
	default:
		return c.name
	}
}

// IsLegacy reports whether the encoding is a code page, and no form of Unicode.
func (c *Coding) IsLegacy() bool { return c != nil && c.unit == 1 && c.encoding != encoding.Nop }

// Encode returns text as the file would store it, with a substitute for what it cannot.
func (c *Coding) Encode(text string) []byte {
	if c == nil {
		return []byte(text)
	}
	if c.crEnds {
		text = strings.ReplaceAll(text, "\n", "\r")
	}
	stored, _ := encoding.ReplaceUnsupported(c.encoding.NewEncoder()).Bytes([]byte(text)) // it refuses nothing
	return stored
}

// Decode returns the text of stored bytes that a Stream has read before, in buffer if it differs.
func (c *Coding) Decode(buffer *[]byte, stored []byte) []byte {
	if c == nil {
		return stored
	}
	*buffer, _, _ = transform.Append(c.newDecoder(), (*buffer)[:0], stored)
	if c.crEnds {
		replaceCRs(*buffer)
	}
	return *buffer
}

// StoredSize returns how many of the stored bytes make the first n bytes of their text.
// Decoding them again is the only way to know: many characters have two spellings.
func (c *Coding) StoredSize(stored []byte, n int) (size int) {
	if c == nil {
		return n
	}
	decoder, scratch := c.newDecoder(), make([]byte, min(n, headBytes))
	for n > 0 {
		written, read, _ := decoder.Transform(scratch[:min(n, len(scratch))], stored[size:], true)
		if written == 0 { // n ends within a character
			break
		}
		n, size = n-written, size+read
	}
	return size
}

func (c *Coding) newDecoder() transform.Transformer {
	if page, ok := c.encoding.(*charmap.Charmap); ok {
		return pageDecoder{page: page}
	}
	return c.encoding.NewDecoder()
}

// A pageDecoder reads the bytes 80 to 9F that a page leaves undefined as control
// characters, as browsers and Windows do. The library makes them errors.
type pageDecoder struct {
	transform.NopResetter
	page *charmap.Charmap
}

func (d pageDecoder) Transform(dst, src []byte, _ bool) (written, read int, err error) {
	for _, c := range src {
		char := d.page.DecodeByte(c)
		if char == utf8.RuneError && c < 0xa0 {
			char = rune(c)
		}
		if written+utf8.RuneLen(char) > len(dst) {
			return written, read, transform.ErrShortDst
		}
		written, read = written+utf8.EncodeRune(dst[written:], char), read+1
	}
	return written, read, nil
}
