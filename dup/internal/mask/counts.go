package mask

import (
	"bytes"
	"slices"
	"strings"
)

// This file tells a count of failures from other numbers. Each test starts with a letter or two, since nearly all fail.

const (
	nouns = "errors failures exceptions timeouts crashes faults loss "
	verbs = "failed failing errored lost dropped rejected crashed "
)

var (
	// failureNouns and failureVerbs may stand a word away from their count, and the other failureWords only beside it.
	failureNouns = newNameSet(nouns)
	failureVerbs = newNameSet(verbs)
	failureWords = newNameSet(nouns + verbs + "error failure fails bad corrupt corrupted invalid unhealthy unreachable")
)

// failuresFollow judges what comes after the number that ends at end, as in "2 errors",
// "2 of 9 tests failed", "2 checksum errors" and "2% packet loss".
func failuresFollow(text []byte, words *wordMap, end int) bool {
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
	case first[0] < 'a': // a capital mostly opens a message, after a process's number
		return (first[0] == 'E' || first[0] == 'F') && slices.ContainsFunc([]string{"Error(s)", "Errors", "Failures", "Failed,", "Failed\n"}, func(noun string) bool {
			return bytes.HasPrefix(text[end+1:], []byte(noun))
		})
	case failureWords.has(first):
		return true
	}
	second := wordAfter(text, words, end+1+len(first))
	return failureWords.has(second) && (failureNouns.has(second) && !linkingWords.has(first) || failureVerbs.has(second) && isPlural(first))
}

// linkingWords end what a number counts.
var linkingWords = newNameSet("with without and or had has of on in to for after from no")

func isPlural(word []byte) bool {
	return len(word) > len("has") && word[len(word)-1] == 's' && word[len(word)-2] != 's'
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

// NamesFailureCount reports whether a text ends in two words such as "failed_items", "errorsTotal" or "Failed tasks".
func NamesFailureCount(text []byte) bool {
	keyEnd := len(text)
	if last := byteAt(text, keyEnd-1); last != 's' && last != 'l' && last != 't' {
		return false
	}
	lastStart := humpStart(text, keyEnd)
	firstEnd := lastStart
	if c := byteAt(text, lastStart-1); c == ' ' || c == '_' || c == '-' || c == '.' {
		firstEnd--
	}
	if !is(text, firstEnd-1, letter) {
		return false
	}
	var buffer [len("unreachable")]byte
	first := text[humpStart(text, firstEnd):firstEnd]
	if len(first) < len("bad") || len(first) > len(buffer) {
		return false
	}
	first = append(append(buffer[:0], first[0]|0x20), first[1:]...)
	if !failureWords.has(first) {
		return false
	}
	last := text[lastStart:keyEnd]
	return isPlural(last) || slices.Contains([]string{"total", "count", "cnt"}, strings.ToLower(string(last)))
}

// humpStart returns the start of the word, or the part of a camel-case one, that ends at end.
func humpStart(text []byte, end int) int {
	for byteAt(text, end-1)-'a' < 26 {
		end--
	}
	if is(text, end-1, letter) {
		end--
	}
	return end
}
