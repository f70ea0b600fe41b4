package mask

import (
	"cmp"
	"math/bits"
	"slices"
	"strings"

	"github.com/reprise/reprise/dup/internal/verdict"
)

// A ruleSet has a bit for each of rules.
type ruleSet uint16

// A Scanner applies a choice of built-in masks. Its tables rule out nearly every
// rule at nearly every word.
type Scanner struct {
	rules           []rule
	byFirst, byNext [256]ruleSet
	bySize          [longWord + 1]ruleSet
	needMixed       ruleSet
	numbers         bool
	// verdicts is nil unless numbers keep them.
	verdicts *verdict.Vocabulary
}

// NewScanner returns a Scanner for masks from Names, as some version has them. With verdicts, the
// numbers that tell how things went keep that.
func NewScanner(names []string, version int, verdicts bool) *Scanner {
	s := &Scanner{numbers: slices.Contains(names, numberName)}
	if verdicts {
		s.verdicts = vocabularyOf(version)
	}
	for _, r := range rules {
		if !slices.Contains(names, r.name) {
			continue
		}
		r.match = r.matchOf(version)
		if r.numeric && s.numbers {
			r.placeholder = numberPlaceholder
		}
		bit := ruleSet(1) << len(s.rules)
		s.rules = append(s.rules, r)
		for c := range 256 {
			if strings.IndexByte(r.starts, byte(c)) >= 0 {
				s.byFirst[c] |= bit
			}
			if r.next == "" || strings.IndexByte(r.next, byte(c)) >= 0 {
				s.byNext[c] |= bit
			}
		}
		for size := r.minWord; size <= cmp.Or(r.maxWord, longWord); size++ {
			s.bySize[size] |= bit
		}
		if r.mixed {
			s.needMixed |= bit
		}
	}
	return s
}

// Scan passes the values in whole lines to replace, in order.
func (s *Scanner) Scan(text []byte, replace Replacer) {
	words := wordMaps.Get().(*wordMap)
	defer wordMaps.Put(words)
	words.fill(text)
	found := list{text: text, replace: replace}
	at := 0
	for i, clues := range words.clue {
		for clues != 0 {
			end := i*64 + bits.TrailingZeros64(clues)
			clues &= clues - 1
			if end < at || end > len(text) {
				continue
			}
			start := words.wordStart(at, end)
			if start == len(text) {
				break
			}
			possible := s.byFirst[text[start]] & s.byNext[byteAt(text, end)] & s.bySize[min(end-start, longWord)]
			firstDigit := words.nextDigit(start, end)
			if possible&s.needMixed != 0 && (firstDigit == end || words.nextOther(start, end) == end) {
				possible &^= s.needMixed
			}
			for at = start; possible != 0 && at == start; possible &= possible - 1 {
				r := &s.rules[bits.TrailingZeros16(uint16(possible))]
				at = r.match(text, start, end)
				if at > start {
					placeholder := r.placeholder
					if s.verdicts != nil && text[start] == '0' && byteAt(text, start+1) == 'x' {
						placeholder = s.hexVerdictOf(text, start, at, placeholder)
					}
					found.add(start, at, placeholder)
					end = at
				}
			}
			if at == start && firstDigit < end && s.numbers {
				end = s.addNumbers(&found, words, firstDigit, start, end)
			}
			at = end + 1 // no value starts right at the end of a word or another value
			if at>>6 == i {
				clues &= ^uint64(0) << (at & 63)
			} else {
				clues = 0
			}
		}
	}
	found.flush()
}

// addNumbers takes those of a word, from its first digit at, and returns where the word ends with them.
func (s *Scanner) addNumbers(found *list, words *wordMap, at, start, end int) int {
	text := found.text
	for {
		whole := words.nextOther(at, end)
		last, placeholder := numberEnd(text, at, whole), numberPlaceholder
		if s.verdicts != nil && at == start && last == end && whole == end {
			if level := syslogLevel(text, at, end); level != "" {
				found.add(at-1, end+1, level)
				return end
			}
			placeholder = s.verdictOf(text, words, at, end)
		}
		if placeholder != "" {
			found.add(at, last, placeholder)
		}
		if last == end {
			return end
		}
		if last > end {
			end = words.wordEnd(last, len(text))
		}
		at = words.nextDigit(last, end)
		if at == end {
			return end
		}
	}
}

// A list joins like values with commas between them into one, so that their number
// is not part of the shape.
type list struct {
	text        []byte
	replace     Replacer
	start, end  int
	placeholder string
}

func (l *list) add(start, end int, placeholder string) {
	if placeholder == numberPlaceholder || placeholder == verdict.Nonzero {
		start = numberStart(l.text, l.end, start)
	}
	if gap := start - l.end; gap > 2 || gap == 0 || l.text[l.end] != ',' || gap == 2 && l.text[l.end+1] != ' ' || placeholder != l.placeholder {
		l.flush()
		l.start, l.placeholder = start, placeholder
	}
	l.end = end
}

func (l *list) flush() {
	if l.end > 0 {
		l.replace(l.start, l.end, l.placeholder)
	}
}

// Apply returns a short text with its values replaced.
func (s *Scanner) Apply(text string) string {
	var out strings.Builder
	copied := 0
	s.Scan([]byte(text), func(start, end int, placeholder string) {
		out.WriteString(text[copied:start])
		out.WriteString(placeholder)
		copied = end
	})
	return out.String() + text[copied:]
}
