package learn

import (
	"iter"
	"maps"
	"slices"
	"strings"
	"unicode"
)

// A Slot is what a baseline has shown behind one Wildcard. It holds no value that keeps changing.
type Slot struct {
	// Kinds are those of the tokens that stood there.
	Kinds []Kind `json:"kinds"`
	// Words are all that stood there or, if the slot is open, those among them that are verdicts.
	Words []string `json:"words,omitempty"`
	// Open is zero if a few words recur. If fresh ones keep coming, it is the most that stood there at once.
	Open int `json:"open,omitempty"`
}

// A Kind is a sort of token: one of these, or a placeholder that stands alone.
type Kind string

const (
	nothing    Kind = "none"
	plainWord  Kind = "word"
	identifier Kind = "id" // letters and a placeholder
)

// isSerial reports whether tokens of a kind pass for each other: which one a mask sees is chance.
func (k Kind) isSerial() bool {
	return k == identifier || k == "<num>" || k == "<hex>" || k == "<uuid>" || k == "<id>"
}

const (
	// fewValues is the most words that count as a closed set.
	fewValues = 12
	// extraWords is how much longer a name may be than any before it.
	extraWords = 2
)

// tokensOf yields the tokens of a value that say anything, or one empty one.
func tokensOf(value string) iter.Seq2[string, Kind] {
	return func(yield func(string, Kind) bool) {
		found := false
		for at := 0; at < len(value); {
			end := tokenEnd(value, at)
			token := strings.Trim(value[at:end], ".!?'")
			at = max(end, at+1)
			kind := plainWord
			switch {
			case token != "" && placeholderSize(token) == len(token):
				kind = Kind(token)
			case hasPlaceholder(token):
				kind = identifier
			case !strings.ContainsFunc(token, func(c rune) bool { return unicode.IsLetter(c) || unicode.IsDigit(c) }):
				continue
			}
			if found = true; !yield(token, kind) {
				return
			}
		}
		if !found {
			yield("", nothing)
		}
	}
}

// A slotTally gathers a Slot.
type slotTally struct {
	kinds    map[Kind]bool
	words    map[string]int64 // up to one more than fewValues
	verdicts map[string]bool
	most     int
}

// add returns about the memory that it took.
func (t *slotTally) add(value string, count int64) (cost int) {
	const entryCost = 80
	if t.kinds == nil {
		t.kinds, t.words, t.verdicts = map[Kind]bool{}, map[string]int64{}, map[string]bool{}
		cost += 6 * entryCost
	}
	words, before := 0, len(t.words)+len(t.verdicts)
	for token, kind := range tokensOf(value) {
		if t.kinds[kind] = true; IsVerdict(token) {
			t.verdicts[strings.Clone(token)] = true
		}
		if kind != plainWord {
			continue
		}
		if words++; t.words[token] > 0 || len(t.words) <= fewValues {
			t.words[strings.Clone(token)] += count
		}
	}
	t.most = max(t.most, words)
	return cost + (len(t.words)+len(t.verdicts)-before)*entryCost
}

// slot judges freshness as Good and Turing would: by the share of the words that were seen once.
func (t *slotTally) slot() Slot {
	var all, once int64
	for _, count := range t.words {
		if all += count; count == 1 {
			once++
		}
	}
	s, words := Slot{Kinds: slices.Sorted(maps.Keys(t.kinds))}, slices.Collect(maps.Keys(t.verdicts))
	if len(t.words) > fewValues || len(t.words) >= plainFillings && 4*once >= all {
		s.Open = t.most
	} else {
		words = slices.AppendSeq(words, maps.Keys(t.words))
	}
	slices.Sort(words)
	s.Words = slices.Compact(words)
	return s
}

// refuses returns why a value does not belong in the slot, or the zero Reason.
func (s *Slot) refuses(value string) Reason {
	words, isList := 0, strings.Contains(value, ",")
	serial := s.Open > 0 || slices.ContainsFunc(s.Kinds, Kind.isSerial)
	for token, kind := range tokensOf(value) {
		if kind == plainWord {
			words++
		}
		switch _, seen := slices.BinarySearch(s.Words, token); {
		case seen:
		case IsVerdict(token):
			return Reason{NewVerdict, token, s.Words}
		case kind == plainWord && s.Open > 0 && (isList || words <= s.Open+extraWords):
		case kind == plainWord && len(s.Words) == 0 && slices.Contains(s.Kinds, identifier) && classify(token, strings.ToLower(token)) == name:
		case kind == plainWord && s.Open > 0:
			return Reason{Why: NewValue, Text: strings.TrimSpace(value)}
		case kind == plainWord:
			return Reason{NewValue, token, s.Words}
		case !slices.Contains(s.Kinds, kind) && (!kind.isSerial() || !serial) && (kind != "<ip>" || s.Open == 0):
			return Reason{Why: NewValue, Text: token}
		}
	}
	return Reason{}
}
