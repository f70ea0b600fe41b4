package learn

import (
	"slices"
	"strings"
	"sync"
	"unicode"
	"unicode/utf8"

	"github.com/reprise/reprise/dup/internal/mask"
	"github.com/reprise/reprise/dup/internal/verdict"
)

// A kind says how readily a word is taken for a value.
type kind uint8

const (
	plain kind = iota
	// name is spelled as no English word is: with punctuation or capitals inside.
	name
	// verb ends in -ed or -ing, and so mostly tells what happened.
	verb
	// signal is a state, which is a value only among very many others, as the user name "no" is.
	signal
	// fixed never varies: a verdict, a frame or a method.
	fixed
)

// A word is a token that says something. All else in a line is gaps between words.
type word struct {
	start, end int
	kind       kind
	// group is where the bracket or quote stands that the word is in, plus one.
	group int
}

func set(words string) func() map[string]bool {
	return sync.OnceValue(func() map[string]bool {
		members := map[string]bool{}
		for _, word := range strings.Fields(words) {
			members[word] = true
		}
		return members
	})
}

var (
	methods = set("GET HEAD POST PUT PATCH DELETE OPTIONS CONNECT")
	// tellingKeys name a field that says what happened, and not to what.
	tellingKeys = set("msg message event err error type action op")
	// cues are mostly followed by a name.
	cues  = set("user username account host class name named table topic queue package")
	units = set("ns us µs ms s sec secs second seconds millis milliseconds min mins minutes byte bytes kb mb gb")
)

var isDelimiter = func() (table [256]bool) {
	for _, c := range []byte(" \t=,;:|()[]{}\"") {
		table[c] = true
	}
	return table
}()

// tokenEnd returns at itself on a delimiter. A script without spaces makes tokens of its own.
func tokenEnd(line string, at int) int {
	for start, unspaced := at, false; at < len(line) && !isDelimiter[line[at]]; {
		char, size := rune(line[at]), 1
		if char >= utf8.RuneSelf {
			char, size = utf8.DecodeRuneInString(line[at:])
		}
		wide := char >= utf8.RuneSelf && (mask.IsUnspaced(char) || unicode.IsPunct(char))
		if at > start && (wide != unspaced || wide && unicode.IsPunct(char) || char == '.' && strings.HasPrefix(line[at:], "...") && line[at-1] != '.') {
			break
		}
		if at == start && char == '.' && strings.HasPrefix(line[at:], "...") {
			return len(line) - len(strings.TrimLeft(line[at:], "."))
		}
		at, unspaced = at+size, wide
		if wide && unicode.IsPunct(char) {
			break
		}
	}
	return at
}

// quoteEnd returns where the quote that opens at a place closes, or zero.
func quoteEnd(line string, at int) int {
	quote := line[at]
	if quote != '"' && quote != '\'' || at > 0 && !isDelimiter[line[at-1]] || at+1 < len(line) && line[at+1] == ' ' {
		return 0
	}
	const reach = 2000
	for end := at + 1; end < min(len(line), at+reach); end++ {
		if line[end] == quote && line[end-1] != '\\' && (end+1 == len(line) || isDelimiter[line[end+1]] || line[end+1] == '.') {
			return end
		}
	}
	return 0
}

func placeholderSize(text string) int {
	if strings.HasPrefix(text, Wildcard) {
		return len(Wildcard)
	}
	return mask.PlaceholderSize(text)
}

func hasPlaceholder(token string) bool {
	for at := range len(token) {
		if token[at] == '<' && placeholderSize(token[at:]) > 0 {
			return true
		}
	}
	return false
}

// IsFrame reports whether a masked line is a frame of a stack trace.
func IsFrame(line string) bool {
	trimmed := strings.TrimLeft(line, " \t")
	starts := func(prefix string) bool { return strings.HasPrefix(trimmed, prefix) }
	return starts("at ") && (len(trimmed) < len(line) || strings.HasSuffix(line, ")")) || starts(`File "`) || starts("<path>/") || starts("from <path>/")
}

// classify goes by a token's spelling. Verdicts and states are found in the whole line.
func classify(token, lower string) kind {
	switch {
	case strings.Contains(token, "<path>/"), strings.Contains(token, `<path>\`), methods()[token]:
		return fixed
	case len(token) == 1 && strings.Contains("VDIWEF", token): // perhaps a level
		return signal
	case len(token) > 4 && (strings.HasSuffix(lower, "ed") || strings.HasSuffix(lower, "ing")) && !strings.ContainsAny(token, "./@"):
		return verb
	case strings.ContainsAny(token, "._-/\\@$#") || hasInnerCapital(token) && token != strings.ToUpper(token):
		return name
	default:
		return plain
	}
}

func isCapitalized(token string) bool {
	first, _ := utf8.DecodeRuneInString(token)
	return unicode.IsUpper(first) && !hasInnerCapital(token)
}

func hasInnerCapital(token string) bool {
	_, size := utf8.DecodeRuneInString(token)
	return strings.ContainsFunc(token[size:], unicode.IsUpper)
}

// A splitter finds the words of a masked and squeezed line.
type splitter struct {
	line  string
	words []word
	// lastKey is the word before, in lower case, and afterValue is set if a value came since.
	lastKey    string
	afterValue bool
	// listEnd is where the value of a pair ends, in a list of pairs with semicolons between them.
	listEnd int
	// marks are the verdicts and states of the line, of which those before nextMark are passed.
	marks    []verdict.Mark
	nextMark int
}

func (s *splitter) split(line string) []word {
	*s = splitter{line: line, words: s.words[:0], marks: s.marks[:0]}
	if IsFrame(line[1 : len(line)-1]) {
		start := len(line) - len(strings.TrimLeft(line, " \t"))
		return append(s.words, word{start: start, end: len(line) - 1, kind: fixed})
	}
	for mark := range verdict.Scan(line) {
		if mark.Kind >= verdict.State {
			s.marks = append(s.marks, mark)
		}
	}
	s.scan(0, len(line), 0)
	s.groupList()
	return s.words
}

// groupList takes single words with commas between them, after a colon and up to the line's end, as if they stood in brackets.
func (s *splitter) groupList() {
	words := s.words
	first := len(words) - 1
	for first > 0 && words[first].group == 0 && words[first].kind <= verb && strings.TrimSuffix(s.line[words[first-1].end:words[first].start], " ") == "," {
		first--
	}
	if first < 1 || first == len(words)-1 || words[len(words)-1].end < len(s.line)-2 || !strings.HasSuffix(s.line[:words[first].start], ": ") {
		return
	}
	for i := first; i < len(words); i++ {
		words[i].group = words[first].start
	}
}

func (s *splitter) scan(at, end, quote int) {
	line, group, depth := s.line[:end], quote, 0
	for at < end {
		if closing := quoteEnd(line, at); closing > 0 && quote == 0 {
			s.quoted(at, closing)
			at = closing + 1
			continue
		}
		if next := tokenEnd(line, at); next > at {
			s.token(at, next, group)
			at = next
			continue
		}
		switch line[at] {
		case '[', '(', '{':
			depth++
			if depth == 1 && quote == 0 {
				group = at + 1
			}
		case ']', ')', '}':
			depth = max(depth-1, 0)
			if depth == 0 {
				group = quote
			}
		}
		at++
	}
}

// quoted takes all but the signals of a string for a value, unless it is a key or reads as a sentence.
func (s *splitter) quoted(opening, closing int) {
	first, telling := len(s.words), tellingKeys()[s.lastKey] && !s.afterValue
	s.scan(opening+1, closing, opening+1)
	lowerWords := 0
	for _, w := range s.words[first:] {
		if w.kind != name && s.line[w.start] >= 'a' {
			lowerWords++
		}
	}
	tokens := strings.Count(s.line[opening:closing], " ") + 1
	isKey := strings.HasPrefix(s.line[closing+1:], ":") && opening > 0 && strings.ContainsAny(s.line[max(opening-2, 0):opening], "{,")
	if telling || isKey || lowerWords > 1 && 2*lowerWords > tokens {
		return
	}
	const shortestSignal = len("not") + 1
	signals := slices.DeleteFunc(s.words[first:], func(w word) bool {
		return w.kind < signal || w.kind == signal && tokens > 1 && w.end-w.start < shortestSignal
	})
	s.words, s.afterValue = s.words[:first+len(signals)], true
}

// token adds the words of one. A verdict that is joined to a name, as in pay.INFO, is a word of its own.
func (s *splitter) token(start, end, group int) {
	for s.nextMark < len(s.marks) && s.marks[s.nextMark].End <= start {
		s.nextMark++
	}
	if s.nextMark == len(s.marks) || s.marks[s.nextMark].Start >= end {
		s.unmarked(start, end, group)
		return
	}
	mark := s.marks[s.nextMark]
	from, to := max(mark.Start, start), min(mark.End, end)
	if from > start && strings.IndexByte("._-/", s.line[from-1]) >= 0 {
		from--
	}
	if from > start {
		s.unmarked(start, from, group)
	}
	w := word{from, to, signal, group}
	if mark.Kind.IsVerdict() {
		w.kind = fixed
	}
	s.words = append(s.words, w)
	s.lastKey, s.afterValue = strings.ToLower(s.line[from:to]), false
	if to < end {
		s.token(to, end, group)
	}
}

// unmarked adds a token without a verdict, unless it is a value.
func (s *splitter) unmarked(start, end, group int) {
	token := strings.TrimRight(s.line[start:end], ".!?'")
	if !strings.ContainsFunc(token, unicode.IsLetter) {
		return
	}
	lower := strings.ToLower(token)
	w := word{start, start + len(token), classify(token, lower), group}
	if token[1:] == "<num>" && token[0] == 'I' && strings.HasPrefix(s.line[end:], " <time>") { // the level and day of klog
		w.kind = fixed
	}
	before := s.line[:start]
	assigned := (strings.HasSuffix(before, "=") || strings.HasSuffix(before, " = ")) && !tellingKeys()[s.lastKey]
	if assigned && start > s.listEnd && continuesList(before) {
		value, _, _ := strings.Cut(s.line[start:], ";")
		s.listEnd = start + len(value)
	}
	isValue := hasPlaceholder(token) || assigned || start < s.listEnd || token[0] == '<' && token[len(token)-1] == '>' || s.afterValue && units()[lower]
	s.afterValue = isValue && w.kind < signal
	if !s.afterValue {
		s.words, s.lastKey = append(s.words, w), lower
	}
}

// continuesList reports whether a text ends in the key of a later pair, in a list with semicolons between them.
func continuesList(before string) bool {
	const reach = 200 // so that a line of many pairs takes linear time
	near := before[max(len(before)-reach, 0):]
	return strings.HasSuffix(near[:strings.LastIndexByte(near, ' ')+1], "; ") && strings.Count(near, "=") > 1
}
