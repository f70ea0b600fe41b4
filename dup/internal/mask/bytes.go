package mask

import (
	"slices"
	"strings"
)

// A class is a set of kinds of byte.
type class uint8

const (
	digit class = 1 << iota
	letter
	hexit

	alphanumeric = digit | letter
)

var classes = func() (table [256]class) {
	for kind, members := range map[class]string{digit: digits, letter: letters, hexit: hexits} {
		for _, c := range []byte(members) {
			table[c] |= kind
		}
	}
	return table
}()

// byteAt returns a line feed for places outside the text.
func byteAt(text []byte, i int) byte {
	if uint(i) < uint(len(text)) {
		return text[i]
	}
	return '\n'
}

func is(text []byte, i int, kind class) bool { return classes[byteAt(text, i)]&kind != 0 }

// skip returns the end of the run of one kind from i.
func skip(text []byte, i int, kind class) int {
	for uint(i) < uint(len(text)) && classes[text[i]]&kind != 0 {
		i++
	}
	return i
}

// A nameSet is a few words, which it tells from most others by their first two letters.
type nameSet struct {
	seconds [256]uint32 // by the first letter
	names   []string
}

func newNameSet(names string) *nameSet {
	s := &nameSet{names: strings.Fields(names)}
	for _, name := range s.names {
		s.seconds[name[0]] |= 1 << (name[1] & 31)
	}
	return s
}

func (s *nameSet) mayStart(first, second byte) bool { return s.seconds[first]>>(second&31)&1 != 0 }

func (s *nameSet) has(word []byte) bool {
	return len(word) > 1 && s.mayStart(word[0], word[1]) && s.holds(word)
}

func (s *nameSet) holds(word []byte) bool {
	return slices.ContainsFunc(s.names, func(name string) bool { return len(name) == len(word) && name[1] == word[1] && name == string(word) })
}

// A cursor matches a sequence of parts. Once one fails it is negative and stays so.
type cursor int

const failed cursor = -1

// run passes from least, at least one, to most bytes of a kind, with no more following.
func (c cursor) run(text []byte, kind class, least, most int) cursor {
	end := skip(text, int(c), kind)
	if uint(end-int(c)-least) > uint(most-least) {
		return failed
	}
	return cursor(end)
}

func (c cursor) digits(text []byte, least, most int) cursor { return c.run(text, digit, least, most) }

// one passes one of the given bytes.
func (c cursor) one(text []byte, choices string) cursor {
	found := byteAt(text, int(c))
	for i := range len(choices) {
		if choices[i] == found {
			return c + 1
		}
	}
	return failed
}

// or returns c, or the fallback if c failed.
func (c cursor) or(fallback cursor) cursor {
	if c < 0 {
		return fallback
	}
	return c
}

// end returns where the match ends, or start if it failed or stops within a word.
func (c cursor) end(text []byte, start int) int {
	if c < 0 || is(text, int(c), alphanumeric) {
		return start
	}
	return int(c)
}
