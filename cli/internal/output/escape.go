package output

import (
	"encoding/base64"
	"math/bits"
	"strings"
	"unicode"
	"unicode/utf8"
)

const hexDigits = "0123456789abcdef"

// isUnsafe reports whether a character could steer a terminal or reorder what it shows.
func isUnsafe(char rune) bool {
	return unicode.IsControl(char) || char >= '\u2028' && char <= '\u202e' || char >= '\u2066' && char <= '\u2069'
}

// plainPrefix returns how many leading bytes need no escape in any format.
func plainPrefix[Text string | []byte](text Text) (n int) {
	const ones = 0x0101010101010101
	for ; n+8 <= len(text); n += 8 {
		t := text[n : n+8]
		word := uint64(t[0]) | uint64(t[1])<<8 | uint64(t[2])<<16 | uint64(t[3])<<24 | uint64(t[4])<<32 | uint64(t[5])<<40 | uint64(t[6])<<48 | uint64(t[7])<<56
		// The first byte that is below a space, above a tilde, a backslash or a quote gets its top bit set.
		if odd := ((word - ' '*ones) | (word + ones) | word | (word ^ '\\'*ones - ones) | (word ^ '"'*ones - ones)) & (0x80 * ones); odd != 0 {
			return n + bits.TrailingZeros64(odd)/8
		}
	}
	for n < len(text) && isPlain[text[n]] {
		n++
	}
	return n
}

var isPlain = func() (table [256]bool) {
	for c := ' '; c <= '~'; c++ {
		table[c] = c != '\\' && c != '"'
	}
	return table
}()

func decodeRune[Text string | []byte](text Text) (char rune, size int, valid bool) {
	char, size = utf8.DecodeRuneInString(string(text[:min(len(text), utf8.UTFMax)]))
	return char, size, char != utf8.RuneError || size > 1
}

// appendEscaped writes text reversibly, with \\ \t \n and \xNN.
func appendEscaped[Text string | []byte](out []byte, text Text) []byte {
	for {
		plain := plainPrefix(text)
		if out, text = append(out, text[:plain]...), text[plain:]; len(text) == 0 {
			return out
		}
		char, size, valid := rune(text[0]), 1, true
		if char >= utf8.RuneSelf {
			char, size, valid = decodeRune(text)
		}
		switch {
		case char == '\\':
			out = append(out, '\\', '\\')
		case char == '\t':
			out = append(out, '\\', 't')
		case char == '\n':
			out = append(out, '\\', 'n')
		case valid && !isUnsafe(char):
			out = append(out, text[:size]...)
		default:
			for i := range size {
				out = appendHexEscape(out, text[i])
			}
		}
		text = text[size:]
	}
}

func appendHexEscape(out []byte, c byte) []byte {
	return append(out, '\\', 'x', hexDigits[c>>4], hexDigits[c&15])
}

// appendCell is appendEscaped for a cell that a spreadsheet must not take for a formula.
func appendCell[Text string | []byte](out []byte, text Text) []byte {
	if len(text) > 0 && strings.IndexByte(`=+-@"`, text[0]) >= 0 {
		out, text = appendHexEscape(out, text[0]), text[1:]
	}
	return appendEscaped(out, text)
}

// Escape returns text with nothing in it that a terminal would obey.
func Escape[Text string | []byte](text Text) string { return string(appendEscaped(nil, text)) }

// Message is Escape for prose that already quotes what it cites, so backslashes stay.
func Message(text string) string { return strings.ReplaceAll(Escape(text), `\\`, `\`) }

// appendJSONString writes invalid bytes as U+FFFD, and reports whether there were none.
func appendJSONString[Text string | []byte](out []byte, text Text) (_ []byte, exact bool) {
	out, exact = append(out, '"'), true
	for {
		plain := plainPrefix(text)
		if out, text = append(out, text[:plain]...), text[plain:]; len(text) == 0 {
			return append(out, '"'), exact
		}
		char, size, valid := decodeRune(text)
		switch short := strings.IndexRune("\\\t\n\r\"", char); {
		case short >= 0:
			out = append(out, '\\', `\tnr"`[short])
		case valid && !isUnsafe(char):
			out = append(out, text[:size]...)
		default:
			out = append(out, '\\', 'u', hexDigits[char>>12&15], hexDigits[char>>8&15], hexDigits[char>>4&15], hexDigits[char&15])
		}
		text, exact = text[size:], exact && valid
	}
}

// appendJSONField writes "name":"text". If text is not UTF-8, base64 goes in a field
// called bytes instead of one called text, and in name_bytes beside any other.
func appendJSONField[Text string | []byte](out []byte, name string, text Text) []byte {
	start := len(out)
	out, exact := appendJSONString(append(append(append(out, '"'), name...), `":`...), text)
	switch {
	case exact:
		return out
	case name == "text":
		out = append(out[:start], `"bytes":"`...)
	default:
		out = append(append(append(out, `,"`...), name...), `_bytes":"`...)
	}
	return append(base64.StdEncoding.AppendEncode(out, []byte(text)), '"')
}
