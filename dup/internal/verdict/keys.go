package verdict

import (
	"slices"
	"strings"
	"sync"
)

// A Vocabulary tells which numbers are verdicts, by the words around them. Nearly all are dismissed by a
// letter or two, since the masks ask about every number of a log.
type Vocabulary struct {
	// endings are by their last letter, and the longest first. lastLetters has, for the last two letters of each,
	// a bit for the one before.
	endings     [32][]ending
	lastLetters [32][32]uint32
	// counted are the words that a number before them counts, and firstLetters their first two.
	counted      map[string]Usage
	firstLetters [32]uint32
	// isToday is set if journald's PRIORITY is a level's number, and "fail 2" at a line's end is a count.
	isToday bool
}

type ending struct {
	text string
	kind NumberKind
}

// Today returns the Vocabulary of the table.
var Today = sync.OnceValue(func() *Vocabulary {
	v := &Vocabulary{counted: map[string]Usage{}, isToday: true}
	for _, key := range Keys {
		if key.Number != Quantity {
			v.addKeys(key.Number, strings.ReplaceAll(key.Endings, "^", ""))
		}
	}
	v.addCounted(Adjective, "error")
	for _, rule := range Rules {
		switch rule.Usage {
		case Noun, OnlyCounted:
			v.addCounted(Noun, rule.Words)
			v.addKeys(Tally, rule.Words)
		case Participle, Adjective:
			v.addCounted(rule.Usage, rule.Words)
			v.addKeys(AssignedTally, rule.Words)
		default:
		}
	}
	return v
})

func (v *Vocabulary) addKeys(kind NumberKind, endings string) {
	for text := range strings.FieldsSeq(endings) {
		size, before := len(text), ^uint32(0)
		if size > 2 {
			before = 1 << (text[size-3] & 31)
		}
		v.lastLetters[text[size-2]&31][text[size-1]&31] |= before
		alike := &v.endings[text[size-1]&31]
		*alike = append(*alike, ending{text, kind})
		slices.SortStableFunc(*alike, func(a, b ending) int { return len(b.text) - len(a.text) })
	}
}

func (v *Vocabulary) addCounted(usage Usage, words string) {
	for word := range strings.FieldsSeq(words) {
		v.counted[word] = usage
		v.firstLetters[word[0]&31] |= 1 << (word[1] & 31)
	}
}

// Counted returns Noun, Participle or Adjective for a word in lower case that a number counts, and else Anywhere.
func (v *Vocabulary) Counted(word []byte) Usage {
	if len(word) < 2 || v.firstLetters[word[0]&31]>>(word[1]&31)&1 == 0 {
		return Anywhere
	}
	return v.counted[string(word)]
}

// IsVerbAfter reports whether a counted word is the verb of a sentence in which a number only names something, as
// in "epoch 36 fails to send". The subject is the word before the number.
func (v *Vocabulary) IsVerbAfter(subject, word []byte) bool {
	return v.isToday && string(word) == "fails" && len(subject) > 0 && !IsLinking(string(subject)) &&
		ruleOf(string(subject)) == nil
}

// MayEndKey is a quick test of the letters before keyEnd. Only if it passes need NumberAfter be asked.
func (v *Vocabulary) MayEndKey(text []byte, keyEnd int) bool {
	if keyEnd < 2 || !isLetter(text[keyEnd-1]) {
		return false
	}
	third := byte('\n')
	if keyEnd > 2 {
		third = text[keyEnd-3]
	}
	return v.lastLetters[text[keyEnd-2]&31][text[keyEnd-1]&31]>>(third&31)&1 != 0 || text[keyEnd-1] == 'Y'
}

// NumberAfter returns HTTPStatus, Code, Tally, LevelNumber or Quantity for the number that starts at start,
// by the words that end at keyEnd.
func (v *Vocabulary) NumberAfter(text []byte, keyEnd, start int) NumberKind {
	isAssigned := IsAssignment(text[keyEnd:start])
	if v.isToday && isAssigned && strings.HasSuffix(string(text[max(keyEnd-len("PRIORITY"), 0):keyEnd]), "PRIORITY") {
		return LevelNumber
	}
	e, before, opensWord := v.endingOf(text, keyEnd)
	switch e.text {
	case "error", "err": // a level, and then any number
		if isCapital(text[keyEnd-1]) || text[keyEnd] == ']' || keyEnd < start && text[start-1] == '[' {
			return Quantity
		}
	case "faults":
		if strings.HasSuffix(before, "de") && !opensWord {
			return Quantity
		}
	case "code":
		if slices.ContainsFunc(notCodes, func(kind string) bool { return strings.HasSuffix(before, kind) }) {
			return Quantity
		}
	}
	switch {
	case e.kind < AssignedTally:
		return e.kind
	case e.kind == AssignedTally && v.isToday && v.counted[e.text] != Anywhere && endsLine(text, start):
		return Tally
	case !isAssigned:
		return Quantity
	case e.kind == AssignedTally:
		return Tally
	case e.kind == AssignedStatus:
		return HTTPStatus
	default:
		return e.kind
	}
}

// endsLine reports whether the digits at start are the last of their line.
func endsLine(text []byte, start int) bool {
	for start < len(text) && isDigit(text[start]) {
		start++
	}
	return start == len(text) || text[start] == '\n'
}

// IsAssignment reports whether what stands between a word and a number makes the word its key.
func IsAssignment(between []byte) bool {
	return slices.ContainsFunc(between, func(c byte) bool { return c == '=' || c == ':' })
}

// endingOf returns the ending of the words before keyEnd, the letters before that, and whether it starts a word.
// A short ending must, or "secret" would be a "ret".
func (v *Vocabulary) endingOf(text []byte, keyEnd int) (_ ending, before string, opensWord bool) {
	var letters [16]byte
	var opens [len(letters)]bool
	first := len(letters)
	for at := keyEnd - 1; at >= 0 && first > 0; at-- {
		c := text[at]
		if isLetter(c) {
			first--
			letters[first] = c | 0x20
			opens[first] = at == 0 || !isLetter(text[at-1]) || isCapital(c) && !isCapital(text[at-1])
		} else if c != '_' && c != '-' && c != ' ' && c != '.' {
			break
		}
	}
	for _, e := range v.endings[letters[len(letters)-1]&31] {
		from := len(letters) - len(e.text)
		fits := from >= first && letters[from] == e.text[0] && string(letters[from:]) == e.text
		if fits && (opens[from] || len(e.text) >= len("status")) {
			return e, string(letters[first:from]), opens[from]
		}
	}
	return ending{}, "", false
}

// NamesTally reports whether a text ends in two words such as "failed_items", "errorsTotal" or "Failed tasks".
func (v *Vocabulary) NamesTally(text []byte) bool {
	keyEnd := len(text)
	if keyEnd == 0 || text[keyEnd-1] != 's' && text[keyEnd-1] != 'l' && text[keyEnd-1] != 't' {
		return false
	}
	lastStart := humpStart(text, keyEnd)
	firstEnd := lastStart
	if firstEnd > 0 && strings.IndexByte(" _-.", text[firstEnd-1]) >= 0 {
		firstEnd--
	}
	first := text[humpStart(text, firstEnd):firstEnd]
	if len(first) == 0 || len(first) > longestWord {
		return false
	}
	var room [longestWord]byte
	copy(room[:], first)
	room[0] |= 0x20
	return v.Counted(room[:len(first)]) != Anywhere && IsTallyNoun(string(text[lastStart:]))
}

// humpStart returns the start of the word, or the part of a camel-case one, that ends at end.
func humpStart(text []byte, end int) int {
	for end > 0 && text[end-1]-'a' < 26 {
		end--
	}
	if end > 0 && isLetter(text[end-1]) {
		end--
	}
	return end
}

// IsTallyNoun reports whether a word after one of failure makes the two the name of a count.
func IsTallyNoun(word string) bool {
	return isPlural(word) || isOneOf(word, []string{"total", "count", "cnt"})
}

func isPlural[Text string | []byte](word Text) bool {
	return len(word) > len("has") && word[len(word)-1] == 's' && word[len(word)-2] != 's'
}

var linkingWords = strings.Fields("with without and or had has of on in to for after from no")

// IsLinking reports whether a word ends what a number counts.
func IsLinking(word string) bool { return slices.Contains(linkingWords, word) }

// CountsSecond reports whether a number counts the second word after it: "2 checksum errors", "2 tests failed".
func (v *Vocabulary) CountsSecond(first, second []byte) bool {
	usage := v.Counted(second)
	return usage == Noun && !IsLinking(string(first)) || usage == Participle && isPlural(first)
}

// fieldKeys finds the Keys of fields.
type fieldKeys struct {
	endings []fieldEnding // the longest first
	// lastLetters rule out most keys at once.
	lastLetters [32][32]bool
}

type fieldEnding struct {
	text    string
	isWhole bool
	kind    FieldKind
}

var fields = sync.OnceValue(func() *fieldKeys {
	f := &fieldKeys{}
	for _, key := range Keys {
		for entry := range strings.FieldsSeq(key.Endings) {
			text, isWhole := strings.CutPrefix(entry, "^")
			if key.Field == OtherField {
				continue
			}
			f.endings = append(f.endings, fieldEnding{text, isWhole, key.Field})
			if size := len(text); size > 1 {
				f.lastLetters[text[size-2]&31][text[size-1]&31] = true
			}
		}
	}
	slices.SortStableFunc(f.endings, func(a, b fieldEnding) int { return len(b.text) - len(a.text) })
	return f
})

// FieldKindOf judges the key of a field.
func FieldKindOf(key string) FieldKind {
	f := fields()
	switch size := len(key); {
	case key == "level" || key == "PRIORITY" || key == "@l":
		return LevelField
	case key == "@x":
		return ErrorField
	case size > 2 && !f.lastLetters[key[size-2]&31][key[size-1]&31]:
		return OtherField
	}
	var room [24]byte
	letters := room[:0]
	for _, c := range []byte(key[max(len(key)-len(room), 0):]) {
		if isLetter(c) {
			letters = append(letters, c|0x20)
		}
	}
	for _, e := range f.endings {
		from := len(letters) - len(e.text)
		if from >= 0 && string(letters[from:]) == e.text && (from == 0 || !e.isWhole) {
			return e.kind
		}
	}
	return OtherField
}
