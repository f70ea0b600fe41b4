// Package mask finds what varies in log lines: times, identifiers, addresses,
// numbers and paths. No match spans two lines, so text may be scanned in any
// blocks of whole lines.
package mask

import (
	"bytes"
	"regexp"
	"slices"

	"github.com/reprise/reprise/dup/internal/verdict"
)

// A Replacer is told of each value that is found.
type Replacer func(start, end int, placeholder string)

// A rule recognizes one kind of value.
type rule struct {
	name, placeholder string
	// These describe the value's first word, its leading letters and digits: the bytes
	// that the value starts with and that can follow the word, the word's size, and
	// whether it must hold both letters and digits. Where they are empty, anything goes.
	// The scanner only looks at words that have a clue; see wordMap.
	starts, next     string
	minWord, maxWord int
	mixed            bool
	// match returns the end of the value at start, or start. The byte before start is
	// no letter or digit; the letters and digits from start on end at wordEnd.
	match matcher
	// older is how it matched in earlier versions, if that differs.
	older *olderMatches
	// numeric marks values that can be all digits. Where numbers are masked too they get
	// the number's placeholder, or chance would give one message two shapes.
	numeric bool
}

type matcher func(text []byte, start, wordEnd int) int

// Version changes whenever a built-in mask does, since counts of text that was masked
// differently must not be summed.
const Version = 4

// OldestVersion is that of the oldest masks that can still be applied, beside a table that used them.
const OldestVersion = 2

// rules are in order of precedence.
var rules = []rule{timeRule, compactTimeRule, uuidRule, ipRule, pathRule, identifierRule, epochRule, hardwareRule, hexRule, hexWordRule}

const (
	// longWord is the size from which all words are alike to a rule.
	longWord = 20

	numberName        = "number"
	numberPlaceholder = "<num>"
	regexpPlaceholder = "<masked>"

	// openers are the punctuation that a value can start with.
	openers = `/\:.~`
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
func PlaceholderSize[Text string | []byte](text Text) int {
	for size := len("<ip>"); size <= min(len(text), len(verdict.Nonzero)); size++ {
		if text[size-1] != '>' {
			continue
		}
		found := string(text[:size])
		if found == numberPlaceholder || found == regexpPlaceholder || verdict.IsPlaceholder(found) {
			return size
		}
		for i := range rules {
			if rules[i].placeholder == found {
				return size
			}
		}
	}
	return 0
}

// ScanRegexp passes the non-empty matches of an expression within each line to replace.
func ScanRegexp(expression *regexp.Regexp, text []byte, replace Replacer) {
	offset := 0
	for line := range bytes.Lines(text) {
		for _, found := range expression.FindAllIndex(bytes.TrimSuffix(line, []byte("\n")), -1) {
			if found[1] > found[0] {
				replace(offset+found[0], offset+found[1], regexpPlaceholder)
			}
		}
		offset += len(line)
	}
}
