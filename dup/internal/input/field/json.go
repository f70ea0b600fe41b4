package field

import (
	"encoding/binary"
	"math/bits"
	"strings"

	"github.com/reprise/reprise/internal/kernel"
)

// This file checks JSON and finds its values in one pass, without decoding any. Libraries take a
// pass for each, and read a string byte by byte, though a line that holds a document is mostly one.

// What the functions here return in place of an offset.
const (
	cutShort = -1 - iota
	malformed
	tooDeep
)

func skipSpace(text []byte, at int) int {
	for at < len(text) && text[at] <= ' ' && (text[at] == ' ' || text[at] == '\n' || text[at] == '\t' || text[at] == '\r') {
		at++
	}
	return at
}

// scanValue returns the value that starts at an offset, and where it ends.
func scanValue(text []byte, at, depth int) (Value, int) {
	if at >= len(text) {
		return Value{}, cutShort
	}
	var end int
	switch text[at] {
	case '"':
		end = scanString(text, at+1)
		return Value{at + 1, end - 1, Quoted}, end
	case '{', '[':
		end = scanEntries(text, at, depth, nil)
	case 'n':
		return Value{}, scanWord(text, at, "null")
	case 't':
		end = scanWord(text, at, "true")
	case 'f':
		end = scanWord(text, at, "false")
	default:
		end = scanNumber(text, at)
	}
	return Value{at, end, Structured}, end
}

// scanEntries passes those of an object or array to visit, which may be nil. A null is not Found,
// and an array's keys are nil.
func scanEntries(text []byte, at, depth int, visit func(key []byte, value Value)) int {
	if depth == MaxDepth {
		return tooDeep
	}
	closing := text[at] + 2
	if at = skipSpace(text, at+1); at < len(text) && text[at] == closing {
		return at + 1
	}
	for {
		var key []byte
		if closing == '}' {
			if key, at = scanKey(text, at); at < 0 {
				return at
			}
		}
		value, end := scanValue(text, at, depth+1)
		if end < 0 {
			return end
		}
		if visit != nil {
			visit(key, value)
		}
		switch at = skipSpace(text, end); {
		case at == len(text):
			return cutShort
		case text[at] == closing:
			return at + 1
		case text[at] != ',':
			return malformed
		}
		at = skipSpace(text, at+1)
	}
}

// scanKey returns a key as it is written, and where its value starts.
func scanKey(text []byte, at int) ([]byte, int) {
	if at == len(text) {
		return nil, cutShort
	}
	if text[at] != '"' {
		return nil, malformed
	}
	end := scanString(text, at+1)
	if end < 0 {
		return nil, end
	}
	switch colon := skipSpace(text, end); {
	case colon == len(text):
		return nil, cutShort
	case text[colon] != ':':
		return nil, malformed
	default:
		return text[at+1 : end-1], skipSpace(text, colon+1)
	}
}

func scanWord(text []byte, at int, word string) int {
	switch rest := view(text[at:]); {
	case strings.HasPrefix(rest, word):
		return at + len(word)
	case strings.HasPrefix(word, rest):
		return cutShort
	default:
		return malformed
	}
}

func scanNumber(text []byte, at int) int {
	skip := func(choices string) bool {
		found := at < len(text) && (text[at] == choices[0] || text[at] == choices[len(choices)-1])
		if found {
			at++
		}
		return found
	}
	digits := func() bool {
		start := at
		for at < len(text) && text[at]-'0' <= 9 {
			at++
		}
		return at > start
	}
	skip("-")
	valid := (skip("0") || digits()) && (!skip(".") || digits())
	if valid && skip("eE") {
		skip("+-")
		valid = digits()
	}
	switch {
	case valid:
		return at
	case at == len(text):
		return cutShort
	default:
		return malformed
	}
}

// longString is the size from which vectors beat words.
const longString = 256

// scanString returns the offset after the closing quote, given that after the opening one.
func scanString(text []byte, at int) int {
	const ones, tops = 0x0101010101010101, 0x8080808080808080
	for long := at + longString; at < len(text); {
		if at >= long {
			return scanLongString(text, at)
		}
		if at+8 <= len(text) {
			word := binary.LittleEndian.Uint64(text[at:])
			special := ((word - ' '*ones) | (word ^ '"'*ones - ones) | (word ^ '\\'*ones - ones)) &^ word & tops
			if special == 0 { // a branch, so that the next load need not wait for this word
				at += 8
				continue
			}
			at += bits.TrailingZeros64(special) / 8
		}
		switch c := text[at]; {
		case c == '"':
			return at + 1
		case c < ' ':
			return malformed
		case c != '\\':
			at++
		default:
			if at = scanEscape(text, at); at < 0 {
				return at
			}
		}
	}
	return cutShort
}

func scanEscape(text []byte, at int) int {
	switch rest := text[at+1:]; {
	case len(rest) == 0 || rest[0] == 'u' && len(rest) < len("u0000"):
		return cutShort
	case shortEscapes[rest[0]] != "":
		return at + 2
	}
	if _, ok := hexAfter(text[at:], `\u`, 4); ok {
		return at + len(`\u0000`)
	}
	return malformed
}

var (
	notPlainInString = func() kernel.ASCIISet {
		members := []byte(`"\`)
		for c := range byte(' ') {
			members = append(members, c)
		}
		return kernel.NewASCIISet(string(members))
	}()
	backslash, afterBackslash = kernel.NewASCIISet(`\`), kernel.NewASCIISet("/bfnrt")
)

func scanLongString(text []byte, passed int) int {
	var marks, starts, seconds [16]uint64
	for base := passed; base < len(text); base += 64 * len(marks) {
		part := text[base:min(base+64*len(marks), len(text))]
		notPlainInString.Mark(marks[:], part)
		backslash.Mark(starts[:], part)
		afterBackslash.Mark(seconds[:], part)
		for word, set := range marks[:(len(part)+63)/64] {
			// Most are such as \n, which is valid whether or not a backslash before it escapes its own.
			for set &^= starts[word] & (seconds[word] >> 1); set != 0; set &= set - 1 {
				switch at := base + word*64 + bits.TrailingZeros64(set); {
				case at < passed:
				case text[at] == '"':
					return at + 1
				case text[at] != '\\':
					return malformed
				default:
					if passed = scanEscape(text, at); passed < 0 {
						return passed
					}
				}
			}
		}
	}
	return cutShort
}

// checkMembers reports whether the object from an offset to the line's end is valid, and visits its members.
func checkMembers(line []byte, from int, visit func(key []byte, value Value)) bool {
	end := scanEntries(line, skipSpace(line, from), 0, visit)
	return end >= 0 && skipSpace(line, end) == len(line)
}

// entries visits those of an object or array that is known to be valid.
func entries(line []byte, of Value, visit func(key []byte, value Value)) {
	scanEntries(line, of.Start, 0, visit)
}
