package field

import (
	"bytes"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// Escape decodes the escape that text starts with: those of JSON, and those of Go, which its
// loggers write in logfmt. Its size is zero if the backslash only stands for itself.
func Escape(text []byte) (decoded string, size int) {
	if len(text) < 2 {
		return "", 0
	}
	if meaning := shortEscapes[text[1]]; meaning != "" {
		return meaning, 2
	}
	return longEscape(text)
}

// Short returns what a backslash and one more byte stand for, or nothing.
func Short(after byte) string { return shortEscapes[after] }

var shortEscapes = [256]string{'"': `"`, '\\': `\`, '/': "/", 'b': "\b", 'f': "\f", 'n': "\n", 'r': "\r", 't': "\t"}

func longEscape(text []byte) (decoded string, size int) {
	if c, ok := hexAfter(text, `\x`, 2); ok {
		return string([]byte{byte(c)}), 4
	}
	if char, ok := hexAfter(text, `\U`, 8); ok && utf8.ValidRune(char) {
		return string(char), 10
	}
	if control := strings.IndexByte("av", text[1]); control >= 0 {
		return "\a\v"[control:][:1], 2
	}
	char, ok := hexAfter(text, `\u`, 4)
	if !ok {
		return "", 0
	}
	if low, ok := hexAfter(text[6:], `\u`, 4); ok && utf16.DecodeRune(char, low) != utf8.RuneError {
		return string(utf16.DecodeRune(char, low)), 12
	}
	if utf16.IsSurrogate(char) { // as WTF-8 has it, so that different ones stay different
		return string([]byte{0xed, 0x80 | byte(char>>6&0x3f), 0x80 | byte(char&0x3f)}), 6
	}
	return string(char), 6
}

// Unescaped returns the text of a Quoted value.
func Unescaped(written []byte) string {
	var text []byte
	for len(written) > 0 {
		decoded, size := "", 0
		if written[0] == '\\' {
			decoded, size = Escape(written)
		}
		if size == 0 {
			decoded, size = view(written[:1]), 1
		}
		text, written = append(text, decoded...), written[size:]
	}
	return string(text)
}

// OctetsOf returns the text of an Octets value.
func OctetsOf(written []byte) string {
	var text []byte
	for number := range bytes.FieldsFuncSeq(written, func(c rune) bool { return c < '0' || c > '9' }) {
		octet, _ := strconv.Atoi(view(number)) // it was checked
		text = append(text, byte(octet))
	}
	return string(text)
}

func hexAfter(text []byte, prefix string, digits int) (rune, bool) {
	if len(text) < len(prefix)+digits || string(text[:len(prefix)]) != prefix {
		return 0, false
	}
	n, err := strconv.ParseUint(view(text[len(prefix):][:digits]), 16, 32)
	return rune(n), err == nil
}
