// Package mask finds what varies in log lines: times, identifiers, addresses,
// numbers and paths. No match spans two lines, so text may be scanned in any
// blocks of whole lines.
package mask

import (
	"bytes"
	"iter"
	"regexp"
	"slices"
)

// A Match is text to be replaced.
type Match struct {
	Start, End  int
	Placeholder string
}

// A rule recognizes one kind of value.
type rule struct {
	name, placeholder string
	// starts holds the bytes that a value can start with.
	starts string
	// match returns the end of the value at start, or start. The byte before start is
	// no letter or digit; the letters and digits from start on end at wordEnd.
	match func(text []byte, start, wordEnd int) int
	// numeric marks values that can be all digits. Where numbers are masked too they get
	// the number's placeholder, or chance would give one message two shapes.
	numeric bool
}

// Version changes whenever a built-in mask does, since counts of text that was masked
// differently must not be summed.
const Version = 1

// rules are in order of precedence.
var rules = []rule{timeRule, uuidRule, ipRule, pathRule, identifierRule, epochRule, hexRule}

const (
	numberName        = "number"
	numberPlaceholder = "<num>"
	regexpPlaceholder = "<masked>"

	digits  = "0123456789"
	letters = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
	hexits  = digits + "abcdefABCDEF"
)

// Names returns the names of the built-in masks.
func Names() []string {
	names := []string{numberName}
	for _, r := range rules {
		names = append(names, r.name)
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// PlaceholderSize returns the size of the placeholder that text starts with, or zero.
func PlaceholderSize(text []byte) int {
	name, _, closed := bytes.Cut(text[:min(len(text), len(regexpPlaceholder))], []byte(">"))
	if !closed {
		return 0
	}
	found := string(text[:len(name)+1])
	if found == numberPlaceholder || found == regexpPlaceholder || slices.ContainsFunc(rules, func(r rule) bool { return r.placeholder == found }) {
		return len(found)
	}
	return 0
}

// A Scanner applies a choice of built-in masks.
type Scanner struct {
	rules   [256][]rule // by first byte
	numbers bool
}

// NewScanner returns a Scanner for masks from Names.
func NewScanner(names []string) *Scanner {
	s := &Scanner{numbers: slices.Contains(names, numberName)}
	for _, r := range rules {
		if r.numeric && s.numbers {
			r.placeholder = numberPlaceholder
		}
		for _, first := range []byte(r.starts) {
			if slices.Contains(names, r.name) {
				s.rules[first] = append(s.rules[first], r)
			}
		}
	}
	return s
}

// Matches yields the values in whole lines, in order. A list of like values with
// commas between them is one match, so that its length is not part of the shape.
func (s *Scanner) Matches(text []byte) iter.Seq[Match] {
	return func(yield func(Match) bool) {
		var open Match
		for m := range s.values(text) {
			gap := text[open.End:m.Start]
			if (string(gap) == "," || string(gap) == ", ") && m.Placeholder == open.Placeholder {
				open.End = m.End
				continue
			}
			if open.End > 0 && !yield(open) {
				return
			}
			open = m
		}
		if open.End > 0 {
			yield(open)
		}
	}
}

func (s *Scanner) values(text []byte) iter.Seq[Match] {
	return func(yield func(Match) bool) {
		done := 0 // the end of the last match
		for at := 0; at < len(text); {
			if classes[text[at]] == 0 {
				at++
				continue
			}
			start, wordEnd, seen := at, at, class(0)
			for ; wordEnd < len(text) && classes[text[wordEnd]]&alphanumeric != 0; wordEnd++ {
				seen |= classes[text[wordEnd]]
			}
			if m := s.matchRule(text, at, wordEnd, seen); m.End > at {
				if m.Placeholder == numberPlaceholder {
					m.Start = numberStart(text, done, at)
				}
				if at, done = m.End, m.End; !yield(m) {
					return
				}
				continue
			}
			for s.numbers && seen&digit != 0 && at < wordEnd {
				if !is(text, at, digit) {
					at++
					continue
				}
				m := Match{numberStart(text, done, at), numberEnd(text, at), numberPlaceholder}
				if at, done, wordEnd = m.End, m.End, max(wordEnd, skip(text, m.End, alphanumeric)); !yield(m) {
					return
				}
			}
			at = max(wordEnd, start+1)
		}
	}
}

func (s *Scanner) matchRule(text []byte, start, wordEnd int, seen class) Match {
	// Most words are plain words before a space, which only a date can start with.
	plain := seen&digit == 0 && wordEnd-start < minHexLetters && wordEnd > start && byteAt(text, wordEnd) == ' '
	if plain && text[start] > 'Z' || is(text, start-1, alphanumeric) {
		return Match{}
	}
	for i := range s.rules[text[start]] {
		r := &s.rules[text[start]][i]
		if end := r.match(text, start, wordEnd); end > start {
			return Match{start, end, r.placeholder}
		}
	}
	return Match{}
}

// RegexpMatches yields the non-empty matches of an expression within each line.
func RegexpMatches(expression *regexp.Regexp, text []byte) iter.Seq[Match] {
	return func(yield func(Match) bool) {
		offset := 0
		for line := range bytes.Lines(text) {
			for _, found := range expression.FindAllIndex(bytes.TrimSuffix(line, []byte("\n")), -1) {
				if found[1] > found[0] && !yield(Match{offset + found[0], offset + found[1], regexpPlaceholder}) {
					return
				}
			}
			offset += len(line)
		}
	}
}
