package mask

import (
	"bytes"
	"slices"

	"github.com/reprise/reprise/dup/internal/verdict"
)

// capitalCounts are the only counted words with a capital, which mostly opens a message after a process's number.
var capitalCounts = []string{"Error(s)", "Errors", "Failures", "Failed,", "Failed\n"}

// failuresFollow judges what comes after the number from start to end, as in "2 errors",
// "2 of 9 tests failed", "2 checksum errors" and "2% packet loss".
func (s *Scanner) failuresFollow(text []byte, words *wordMap, start, end int) bool {
	if byteAt(text, end) == '%' {
		end++
	} else if byteAt(text, end+2) == 'f' || byteAt(text, end) == '/' {
		of := cursor(end).one(text, " ").one(text, "o").one(text, "f").one(text, " ")
		end = of.or(cursor(end).one(text, "/")).digits(text, 1, longWord).end(text, end)
	}
	first := wordAfter(text, words, end)
	switch {
	case first == nil:
		return false
	case first[0] < 'a':
		return (first[0] == 'E' || first[0] == 'F') && slices.ContainsFunc(capitalCounts, func(noun string) bool {
			return bytes.HasPrefix(text[end+1:], []byte(noun))
		})
	case s.verdicts.Counted(first) != verdict.Anywhere:
		return !s.verdicts.IsVerbAfter(wordBefore(text, start), first)
	default:
		return s.verdicts.CountsSecond(first, wordAfter(text, words, end+1+len(first)))
	}
}

// wordBefore returns the letters that a single space follows.
func wordBefore(text []byte, at int) []byte {
	if byteAt(text, at-1) != ' ' {
		return nil
	}
	start := at - 1
	for is(text, start-1, letter) {
		start--
	}
	return text[start : at-1]
}

// wordAfter returns the one that follows a single space, unless it is a key.
func wordAfter(text []byte, words *wordMap, at int) []byte {
	if byteAt(text, at) != ' ' || !is(text, at+1, letter) {
		return nil
	}
	end := words.wordEnd(at+1, len(text))
	if byteAt(text, end) == '=' {
		return nil
	}
	return text[at+1 : end]
}
