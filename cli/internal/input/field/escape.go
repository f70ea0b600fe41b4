package field

import (
	"strconv"
	"unicode/utf16"
	"unicode/utf8"
)

// Escape decodes the escape that text starts with: those of JSON, and \xNN, which Go's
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
	char, ok := hexAfter(text, `\u`, 4)
	if !ok {
		return "", 0
	}
	if low, ok := hexAfter(text[6:], `\u`, 4); ok && utf16.DecodeRune(char, low) != utf8.RuneError {
		return string(utf16.DecodeRune(char, low)), 12
	}
	return string(char), 6
}

func hexAfter(text []byte, prefix string, digits int) (rune, bool) {
	if len(text) < len(prefix)+digits || string(text[:len(prefix)]) != prefix {
		return 0, false
	}
	n, err := strconv.ParseUint(view(text[len(prefix):][:digits]), 16, 16)
	return rune(n), err == nil
}
