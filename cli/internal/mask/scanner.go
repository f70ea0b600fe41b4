package mask

import (
	"cmp"
	"math/bits"
	"slices"
	"strings"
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
}

// NewScanner returns a Scanner for masks from Names.
func NewScanner(names []string) *Scanner {
	s := &Scanner{numbers: slices.Contains(names, numberName)}
	for _, r := range rules {
		if !slices.Contains(names, r.name) {
			continue
		}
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
	for at, clue := 0, words.nextClue(0, len(text)); clue < len(text); clue = words.nextClue(at, len(text)) {
		start := words.wordStart(at, clue)
		end := words.wordEnd(start, len(text))
		firstDigit := words.nextDigit(start, end)
		possible := s.byFirst[text[start]] & s.byNext[byteAt(text, end)] & s.bySize[min(end-start, longWord)]
		if firstDigit == end || words.nextOther(start, end) == end {
			possible &^= s.needMixed
		}
		for at = start; possible != 0 && at == start; possible &= possible - 1 {
			r := &s.rules[bits.TrailingZeros16(uint16(possible))]
			if at = r.match(text, start, end); at > start {
				found.add(start, at, r.placeholder)
			}
		}
		if at > start {
			end = at
		} else {
			for at = firstDigit; s.numbers && at < end; at = words.nextDigit(found.end, end) {
				if found.add(at, numberEnd(text, at), numberPlaceholder); found.end > end {
					end = words.wordEnd(found.end, len(text))
				}
			}
		}
		at = end + 1 // no value starts right at the end of a word or another value
	}
	found.flush()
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
	if placeholder == numberPlaceholder {
		start = numberStart(l.text, l.end, start)
	}
	if gap := l.text[l.end:start]; string(gap) != "," && string(gap) != ", " || placeholder != l.placeholder {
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
