package logtime

import (
	"bytes"
	"slices"
	"strings"

	"github.com/reprise/reprise/dup/internal/verdict"
)

// prepositions make a time part of a sentence.
var prepositions = strings.Fields("at on since until till from to by of before after is was expires expired")

var weekdays = strings.Fields("Mon Tue Wed Thu Fri Sat Sun Monday Tuesday Wednesday Thursday Friday Saturday Sunday")

// isHeader reports whether what stands before a time is no message yet. Levels, addresses, numbers, and names in
// brackets or columns are none. Of plain words there may be one, a host's name, or two before a bracket, as an
// access log has.
func isHeader(before []byte) bool {
	if !slices.ContainsFunc(before, isLetter) { // a bracket, or a client's address
		return !bytes.HasSuffix(bytes.TrimRight(before, `"`), []byte("="))
	}
	words, hasLevel := plainWords(before)
	lead := bytes.TrimRight(before, `"`)
	switch {
	case bytes.HasSuffix(lead, []byte("=")):
		return len(words) == 0 && slices.ContainsFunc([]string{"time=", "ts=", "timestamp="}, func(key string) bool {
			return bytes.HasSuffix(lead, []byte(key))
		})
	case len(words) == 0:
		return true
	case hasLevel || slices.Contains(prepositions, words[len(words)-1]) || words[0][0] < 'a':
		return false
	case bytes.HasSuffix(before, []byte("[")):
		return len(words) <= 2
	default:
		return len(words) == 1 && !bytes.Contains(before, []byte(": "))
	}
}

func isLetter(c byte) bool { return c|0x20-'a' < 26 }

// plainWords returns those of a text that are only letters and stand outside brackets, after its last column.
func plainWords(text []byte) (words []string, hasLevel bool) {
	text = text[bytes.LastIndexAny(text, "|\t;")+1:]
	depth := 0
	for token := range strings.FieldsSeq(string(text)) {
		isOutside := depth == 0
		for _, c := range []byte(token) {
			switch c {
			case '[', '(', '{':
				depth++
			case ']', ')', '}':
				depth = max(depth-1, 0)
			}
		}
		word := strings.TrimRight(token, ":,.")
		_, isLevel := verdict.OfName(strings.Trim(word, "[]"))
		hasLevel = hasLevel || isLevel
		isPlain := word != "" && !strings.ContainsFunc(word, func(c rune) bool { return c|0x20 < 'a' || c|0x20 > 'z' })
		if isOutside && isPlain && !isLevel && !slices.Contains(weekdays, word) {
			words = append(words, word)
		}
	}
	return words, hasLevel
}
