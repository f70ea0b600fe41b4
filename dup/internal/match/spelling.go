package match

import (
	"fmt"
	"slices"

	"github.com/reprise/reprise/dup/internal/stream"
)

// A spelling is how the letters of patterns and of the text are read.
type spelling struct {
	unit stream.Unit
	// literal makes every byte of a sequence match itself.
	literal bool
}

func spellingOf(unit stream.Unit, literal bool) spelling {
	return spelling{unit, literal && (unit == stream.DNA || unit == stream.Protein)}
}

// normalize folds a pattern, and ends it like the symbols of a batch. A fault completes a sentence about it.
func (s spelling) normalize(given []byte) (pattern []byte, fault string) {
	switch separator, separated := stream.SeparatorOf(s.unit); {
	case len(given) == 0:
		return nil, "is empty"
	case len(given) > MaxPatternBytes:
		return nil, "is longer than 256 MiB"
	case separated && given[len(given)-1] != separator:
		return append(slices.Clip(given), separator), ""
	case s.unit != stream.DNA && s.unit != stream.Protein:
		return given, ""
	}
	pattern = slices.Clone(given)
	if !s.hasCodes() {
		s.fold(pattern)
		return pattern, ""
	}
	s.foldLetters(pattern)
	for i, c := range pattern {
		if c == 'I' { // inosine, which primers have because it pairs with any base
			pattern[i] = 'N'
		} else if baseSets[c] == 0 {
			return nil, fmt.Sprintf("holds %q, which is neither a base nor an ambiguity code", given[i:i+1])
		}
	}
	return pattern, ""
}

// hasCodes reports whether the letters of patterns stand for sets of bases.
func (s spelling) hasCodes() bool { return s.unit == stream.DNA && !s.literal }

func (s spelling) fold(data []byte) {
	if s.literal {
		s.foldLetters(data)
	} else {
		stream.Fold(s.unit, data)
	}
}

// foldLetters leaves no barrier.
func (s spelling) foldLetters(data []byte) {
	for i, c := range data {
		if c-'a' < 26 {
			c -= 'a' - 'A'
		}
		if c == 'U' && s.unit == stream.DNA {
			c = 'T'
		}
		data[i] = c
	}
}

// CheckBases returns the fault of a pattern of DNA, if it has one.
func CheckBases(pattern []byte) (fault string) {
	_, fault = spellingOf(stream.DNA, false).normalize(pattern)
	return fault
}
