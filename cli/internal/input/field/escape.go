package field

import (
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// Escape decodes the escape that text starts with: those of JSON, and \xNN, which Go's
// loggers write in logfmt. Its size is zero if the backslash only stands for itself.
func Escape(text []byte) (decoded string, size int) {
	const names, meanings = `"\/bfnrt`, "\"\\/\b\f\n\r\t"
	if len(text) < 2 {
		return "", 0
	}
	if i := strings.IndexByte(names, text[1]); i >= 0 {
		return meanings[i : i+1], 2
	}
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
