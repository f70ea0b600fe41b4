package learn

import (
	"iter"
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/reprise/reprise/dup/internal/verdict"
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
		t.kinds[kind] = true
		if isTelling(token, false) {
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

// isTelling reports whether a token never passes for just another name: it is a verdict or a state, or has
// a word of failure among its parts. An older baseline lists only those that were telling then.
func isTelling(token string, older bool) bool {
	if token == "" || strings.Contains(token, "<path>") {
		return false
	}
	for mark := range verdict.Scan(token) {
		isWhole := mark.End-mark.Start == len(token)
		if mark.Kind >= verdict.State && (!older || isWhole || mark.Level > verdict.Info) {
			return true
		}
	}
	switch {
	case len(token) == 1:
		return classify(token, "") == signal
	case !strings.ContainsAny(token, "-_"):
		return false
	case older:
		return verdict.HadFailurePart(token)
	default:
		return verdict.HasFailurePart(token)
	}
}

func (s *Slot) has(token string) bool {
	_, found := slices.BinarySearch(s.Words, token)
	return found
}

// refuses returns why a value does not belong in the slot, or the zero Reason.
func (s *Slot) refuses(value string, older bool) Reason {
	words, isList := 0, strings.Contains(value, ",")
	serial := s.Open > 0 || slices.ContainsFunc(s.Kinds, Kind.isSerial)
	for token, kind := range tokensOf(value) {
		if kind == plainWord {
			words++
		}
		switch {
		case s.has(token):
		case isTelling(token, older):
			return s.reason(NewVerdict, token, value)
		case kind == plainWord && s.Open > 0 && (isList || words <= s.Open+extraWords):
		case kind == plainWord && s.takesName(token):
		case kind == plainWord && s.Open > 0:
			return Reason{Why: NewValue, Text: strings.TrimSpace(value)}
		case kind == plainWord:
			return s.reason(NewValue, token, value)
		case !slices.Contains(s.Kinds, kind) && (!kind.isSerial() || !serial) && (kind != "<ip>" || s.Open == 0):
			return Reason{Why: NewValue, Text: token}
		}
	}
	return Reason{}
}

// takesName reports whether a token is a name where the baseline had names with numbers in them.
func (s *Slot) takesName(token string) bool {
	return len(s.Words) == 0 && slices.Contains(s.Kinds, identifier) && classify(token, strings.ToLower(token)) == name
}

// reason names what the baseline has in a token's place only where that is plain to see: the slot had
// a few words, and the token is all of the value. A level is compared with levels alone.
func (s *Slot) reason(why Why, token, value string) Reason {
	_, isLevel := verdict.OfName(token)
	if s.Open > 0 || isLevel || len(strings.Fields(value)) > 1 {
		return Reason{Why: why, Text: token}
	}
	return Reason{why, token, s.Words}
}
