package verdict

import (
	"iter"
	"slices"
	"strings"
	"unicode/utf8"
)

// A Mark is where a masked line has something of the table. It includes the words that decide
// its level, as "no errors" and "ok=false" do.
type Mark struct {
	Start, End int
	Kind       Kind
	Level      Level
}

// Of returns the worst level that the verdicts of a masked line give.
func Of(line string) (worst Level) {
	for mark := range Scan(line) {
		worst = max(worst, mark.Level)
		if worst == Error {
			break
		}
	}
	return worst
}

// Scan yields the marks of a masked line, from left to right. A word within a name or a path has none.
func Scan(line string) iter.Seq[Mark] {
	return func(yield func(Mark) bool) {
		s := scanner{line, words()}
		for at := 0; at < len(line); {
			var mark Mark
			end := at + 1
			switch c := line[at]; {
			case isLetter(c):
				end = s.lettersEnd(at)
				mark = s.word(at, end)
			case c == '<':
				mark = s.placeholder(at)
			case c == '\\' && s.isEscape(at):
				end++
			case c >= utf8.RuneSelf && utf8.RuneStart(c):
				mark = s.unspaced(at)
			}
			if mark.Level > Info && s.namesPassedTest(mark) {
				mark.Level = Info
			}
			if mark.Kind != 0 && !yield(mark) {
				return
			}
			at = max(end, mark.End)
		}
	}
}

type scanner struct {
	line string
	*index
}

func isLetter(c byte) bool       { return c|0x20-'a' < 26 }
func isCapital(c byte) bool      { return c-'A' < 26 }
func isDigit(c byte) bool        { return c-'0' <= 9 }
func isAlphanumeric(c byte) bool { return isLetter(c) || isDigit(c) }
func isCapitals(word string) bool {
	return isCapital(word[0]) && isCapital(word[len(word)-1])
}

// isJoiner reports whether a byte makes one name of two words.
func isJoiner(c byte) bool { return strings.IndexByte(`.-_/\@+~`, c) >= 0 }

// at returns zero outside the line.
func (s scanner) at(i int) byte {
	if uint(i) < uint(len(s.line)) {
		return s.line[i]
	}
	return 0
}

// isEscape reports whether a line end or tab is spelled at a place, as in a string of JSON.
func (s scanner) isEscape(at int) bool {
	return s.at(at) == '\\' && (s.at(at+1) == 'n' || s.at(at+1) == 't' || s.at(at+1) == 'r')
}

func (s scanner) lettersEnd(at int) int {
	for at < len(s.line) && isLetter(s.line[at]) {
		at++
	}
	return at
}

// wordBefore returns the letters that end at a place.
func (s scanner) wordBefore(end int) string {
	start := end
	for isLetter(s.at(start - 1)) {
		start--
	}
	return s.line[max(start, 0):max(end, 0)]
}

// namesPassedTest reports whether a mark is only a part of the name of a test that passed. One in capitals,
// a symbol and a count are not.
func (s scanner) namesPassedTest(mark Mark) bool {
	text := s.line[mark.Start:mark.End]
	if text == Nonzero || text[0] >= utf8.RuneSelf || isCapitals(text) || s.endsHeader(mark.Start) && mark.Kind == LevelName {
		return false
	}
	const reach = 200 // of any prefix, so that a long line takes linear time
	head := s.line[:min(mark.Start, reach)]
	return strings.HasSuffix(strings.TrimRight(s.line, " "), passEnding) || slices.ContainsFunc(passLeads, func(lead string) bool {
		at := strings.Index(head, lead)
		return at >= 0 && s.endsHeader(at)
	})
}

var headerEnds = []string{"<time>", "|", "]:", "]"}

// endsHeader reports whether a message starts at a place: after nothing, a prefix, or the level of a structured line.
func (s scanner) endsHeader(at int) bool {
	lead := strings.TrimRight(s.line[:at], " \t[")
	_, isLevel := OfName(strings.TrimLeft(lead, " "))
	return lead == "" || len(lead) < at && (isLevel || slices.ContainsFunc(headerEnds, func(end string) bool {
		return strings.HasSuffix(lead, end)
	}))
}

func (s scanner) placeholder(at int) Mark {
	for _, text := range placeholders {
		if s.at(at+1) == text[1] && strings.HasPrefix(s.line[at:], text) {
			mark := Mark{at, at + len(text), Number, OfPlaceholder(text)}
			if before := s.line[:at]; strings.HasSuffix(before, Zero+" of ") || strings.HasSuffix(before, Zero+"/") {
				mark.Level = Info // the whole in "0 of 9 failed"
			}
			return mark
		}
	}
	return Mark{}
}

func (s scanner) unspaced(at int) Mark {
	for _, word := range s.index.unspaced {
		if strings.HasPrefix(s.line[at:], word) {
			return Mark{at, at + len(word), Failure, Error}
		}
	}
	return Mark{}
}

// word judges a run of letters.
func (s scanner) word(start, end int) Mark {
	word := s.line[start:end]
	if len(word) == 1 {
		return s.letter(start)
	}
	if mark := s.exception(start, end); mark.Kind != 0 {
		return mark
	}
	if mark := s.numberedLevel(start, end); mark.Kind != 0 || !s.mayHave(word) {
		return mark
	}
	rule, end := s.longestEntry(start, end)
	if rule == nil || rule.Usage == InField || rule.Usage == OnlyCounted {
		return Mark{}
	}
	mark := Mark{start, end, rule.Kind, rule.Level}
	switch isJoined := s.joinedBefore(start) || s.joinedAfter(start, end); {
	case isJoined && rule.Kind == LevelName:
		return s.joinedLevel(mark)
	case isJoined, rule.Kind == Failure && s.isArgument(start):
		return Mark{}
	case rule.Kind == Success:
		return s.success(mark)
	case rule.Kind == LevelName && isCapitals(word) && s.at(end) != '=', rule.Level == Info:
		return mark
	default:
		return s.unlessDenied(mark, rule.Usage)
	}
}

// longestEntry returns the rule of the phrase or word that starts with some letters, and its end.
func (s scanner) longestEntry(start, end int) (*Rule, int) {
	var room [longestWord]byte
	lower := lowered(&room, s.line[start:end])
	for _, p := range s.phrases[string(lower)] {
		last := end + len(p.rest)
		if last <= len(s.line) && strings.EqualFold(s.line[end:last], p.rest) && !isLetter(s.at(last)) {
			return p.rule, last
		}
	}
	return s.words[string(lower)], end
}

// joinedBefore reports whether a word is a later part of a name, a path or a flag: a.errors, --fail, std::error.
func (s scanner) joinedBefore(start int) bool {
	c, earlier := s.at(start-1), s.at(start-2)
	switch {
	case c == '_' || c == '/' || c == '$' || isDigit(c):
		return true
	case c == '>':
		return strings.HasSuffix(s.line[:start], "<num>") || strings.HasSuffix(s.line[:start], "<*>")
	case c == ':':
		return earlier == ':' && isAlphanumeric(s.at(start-3))
	case c == '-' && (earlier == ' ' || earlier == '-' && s.at(start-3) != '-'):
		return !isCapital(s.at(start))
	default:
		return isJoiner(c) && (isAlphanumeric(earlier) || earlier == '>' && c != '.')
	}
}

// joinedAfter reports whether a name or a path goes on after a word: errors.go, error_code, error::tests.
func (s scanner) joinedAfter(start, end int) bool {
	c, next := s.at(end), s.at(end+1)
	switch {
	case c == '_' || isDigit(c):
		return true
	case c == '<':
		return strings.HasPrefix(s.line[end:], "<num>") || strings.HasPrefix(s.line[end:], "<*>")
	case c == ':':
		return next == ':' && isLetter(s.at(end+2)) && s.at(start-1) != ':'
	default:
		return isJoiner(c) && (isAlphanumeric(next) || next == '<') && !s.isEscape(end)
	}
}

// isArgument reports whether a word in lower case opens brackets that are joined to a name: test_parse[invalid].
func (s scanner) isArgument(start int) bool {
	return s.at(start-1) == '[' && isAlphanumeric(s.at(start-2)) && !isCapital(s.at(start))
}

// joinedLevel judges a level that is part of a name. One in capitals counts, as in pay.ERROR and ERROR/main,
// but not in a constant such as ERROR_CODE. One that ends a dotted name in lower case is kept apart, but gives
// its level only after a facility of syslog: it is mostly code, as in console.error.
func (s scanner) joinedLevel(mark Mark) Mark {
	before := s.wordBefore(mark.Start - 1)
	inConstant := s.at(mark.Start-1) == '_' && (before == "" || isCapitals(before)) ||
		s.at(mark.End) == '_' && !isLetter(s.at(mark.End+1)) || s.at(mark.End) == '_' && isCapital(s.at(mark.End+2))
	if isCapitals(s.line[mark.Start:mark.End]) && !inConstant {
		return mark
	}
	if s.at(mark.Start-1) != '.' || s.joinedAfter(mark.Start, mark.End) {
		return Mark{}
	}
	name := s.line[:mark.Start-1]
	if !slices.ContainsFunc(facilities, func(facility string) bool { return strings.HasSuffix(name, facility) }) {
		mark.Level = Info
	}
	return mark
}

// letter judges a level of one capital where a line or its header starts: "E Radio: off", "E/Radio: off", "E0311".
func (s scanner) letter(at int) Mark {
	c, before := s.line[at], s.line[:at]
	if c != 'E' && c != 'W' && c != 'F' {
		return Mark{}
	}
	isKlog := strings.HasPrefix(s.line[at+1:], "<num> <time>")
	standsAlone := strings.IndexByte(" \t,:/]\x00", s.at(at+1)) >= 0 && s.at(at+2) != '=' && s.at(at+2) != '\\'
	lead := strings.TrimRight(before, " ")
	afterIDs := strings.HasSuffix(lead, "<num> <num>") && strings.Contains(lead, "<time>")
	if isKlog && !isAlphanumeric(s.at(at-1)) || standsAlone && (s.endsHeader(at) || afterIDs) {
		return Mark{at, at + 1, LevelName, ruleOf(s.line[at : at+1]).Level}
	}
	return Mark{}
}

// exception judges letters that may end the name of a class.
func (s scanner) exception(start, end int) Mark {
	word := s.line[start:end]
	if last := word[len(word)-1]; last != 'n' && last != 'r' && last != 'e' || !hasExceptionEnding(word) {
		return Mark{}
	}
	first := start
	for {
		if c := s.at(first - 1); (isAlphanumeric(c) || c == '.' || c == '$' || c == '_') && !s.isEscape(first-2) {
			first--
		} else if strings.HasSuffix(s.line[:first], "<num>") {
			first -= len("<num>")
		} else {
			break
		}
	}
	name := strings.TrimLeft(s.line[first:end], ".")
	if !IsException(name) || s.at(first-1) == '/' || s.at(first-1) == '-' || s.joinedAfter(start, end) {
		return Mark{}
	}
	return Mark{end - len(name), end, Exception, Error}
}

func hasExceptionEnding(word string) bool {
	return slices.ContainsFunc(exceptionEndings, func(ending string) bool { return strings.HasSuffix(word, ending) })
}

// IsException reports whether a name is that of an exception's class, and not of a test or a function.
func IsException(name string) bool {
	class := name[strings.LastIndexAny(name, ".$")+1:]
	if !hasExceptionEnding(class) || !isCapital(class[0]) || slices.Contains(exceptionEndings, name) {
		return false
	}
	isTest := slices.ContainsFunc(testNames, func(lead string) bool { return strings.HasPrefix(class, lead) })
	return !isTest && !strings.Contains(class, "_")
}

// EndsTraceback reports whether a name that opens a line is that of an exception.
func EndsTraceback(name []byte) bool {
	endsIn := func(ending string) bool {
		return len(name) >= len(ending) && string(name[len(name)-len(ending):]) == ending
	}
	return slices.ContainsFunc(exceptionEndings, endsIn) || slices.ContainsFunc(traceEndings, endsIn)
}

// numberedLevel judges letters that may end the key of a level's number, which the masks leave as it is.
func (s scanner) numberedLevel(start, end int) Mark {
	if c := s.at(end); c != '=' && c != ':' && c != '"' {
		return Mark{}
	}
	from, to := s.valueAfter(end)
	if from == to || !isDigit(s.line[from]) {
		return Mark{}
	}
	for isLetter(s.at(start-1)) || s.at(start-1) == '_' {
		start--
	}
	if key := s.line[start:end]; IsLevelKey(key) {
		return Mark{start, to, LevelName, ofNumber(key, s.line[from:to])}
	}
	return Mark{}
}

// valueAfter returns the bounds of the token that is assigned to a key, or zeros if the word is no key.
func (s scanner) valueAfter(keyEnd int) (from, to int) {
	const reach = len(`\" = \"`)
	isAssigned := false
	for from = keyEnd; from < keyEnd+reach && strings.IndexByte("\\\"' =:", s.at(from)) >= 0; from++ {
		if s.at(from) == '\\' && s.at(from+1) != '"' {
			break
		}
		if isAssigned && s.at(from) == '"' && s.at(from+1) == '"' {
			return from + 1, from + 1
		}
		isAssigned = isAssigned || s.at(from) == '=' || s.at(from) == ':'
		if s.at(from) == '=' && s.at(from-1) != ' ' && s.at(from+1) == ' ' {
			return from + 1, from + 1
		}
	}
	if !isAssigned {
		return 0, 0
	}
	if rest := s.line[from:]; strings.HasPrefix(rest, "[]") || strings.HasPrefix(rest, "{}") {
		return from, from + len("[]")
	}
	size := strings.IndexAny(s.line[from:], " \t,;|)]}\"'")
	if size < 0 {
		size = len(s.line) - from
	}
	return from, from + len(strings.TrimRight(s.line[from:from+size], `.\`))
}

// success makes a failure of "ok=false".
func (s scanner) success(mark Mark) Mark {
	from, to := s.valueAfter(mark.End)
	if strings.EqualFold(s.line[from:to], "false") && FieldKindOf(s.line[mark.Start:mark.End]) == SuccessField {
		return Mark{mark.Start, to, Failure, Error}
	}
	return mark
}

// unlessDenied takes the level from a word that the words around it deny: "no errors", "error=nil", "0 failed".
func (s scanner) unlessDenied(mark Mark, usage Usage) Mark {
	denied := func(start, end int) Mark { return Mark{start, end, mark.Kind, Info} }
	before := ""
	if s.at(mark.Start-1) == ' ' {
		before = s.wordBefore(mark.Start - 1)
	}
	if isOneOf(before, negations) {
		return denied(mark.Start-1-len(before), mark.End)
	}
	if end, isNothing := s.keyOfNothing(mark, usage); isNothing {
		return denied(mark.Start, end)
	}
	after := s.line[mark.End:]
	switch {
	case s.countsZero(mark.Start, usage), strings.HasPrefix(after, " "+Zero) && usage >= Noun && usage <= Adjective:
	case usage == Setting && isQuantity(after):
	case usage == NotOfAQuantity && strings.HasSuffix(strings.TrimSuffix(s.line[:mark.Start], "are "), "<num> ") && after != "":
	case usage == NotInProse && before != "" && !isCapital(before[0]) && s.at(mark.End) != ':':
	case mark.Level == Warn && strings.HasPrefix(after, "(s)"):
	default:
		return mark
	}
	return denied(mark.Start, mark.End)
}

// keyOfNothing reports whether a word is the key of no error, as in "error: none" and "Failed tasks: 0", but not
// in "error: 0 tests found" or "Error: null". It returns where that value ends.
func (s scanner) keyOfNothing(mark Mark, usage Usage) (end int, isNothing bool) {
	keyEnd := mark.End
	from, to := s.valueAfter(keyEnd)
	if from == 0 && s.at(keyEnd) == ' ' {
		second := s.line[keyEnd+1 : s.lettersEnd(keyEnd+1)]
		from, to = s.valueAfter(keyEnd + 1 + len(second))
		return to, s.line[from:to] == Zero && IsTallyNoun(second)
	}
	if from == to { // an empty value is nothing, but a colon that ends a line only announces more
		return to, from > 0 && s.at(from-1) != ':' && s.at(from-1) != ' ' && (s.at(from-1) == '=' || s.at(from) == '"')
	}
	value := s.line[from:to]
	nextEnd := s.lettersEnd(min(to+1, len(s.line)))
	goesOn := s.at(to) == ' ' && nextEnd > to+1 && strings.IndexByte("=:_.", s.at(nextEnd)) < 0
	isLabel := mark.Kind == LevelName && isCapital(s.line[mark.Start]) && s.at(keyEnd) == ':' && value != Zero
	return to, IsNothing(value) && !isLabel && (!goesOn || value == Zero && usage == Noun || s.at(from-1) == '=')
}

// countsZero reports whether a word follows a count of none: "0 errors", "0 of 9 tests failed". In "task 0 failed"
// the number names what failed.
func (s scanner) countsZero(start int, usage Usage) bool {
	const reach = len(Zero + " of " + Nonzero + " integration ")
	floor := max(start-reach, 0)
	found := strings.LastIndex(s.line[floor:start], Zero)
	if found < 0 {
		return false
	}
	zero := floor + found
	between := s.line[zero+len(Zero) : start]
	for _, whole := range []string{" of <num>", "/<num>", " of " + Nonzero, "/" + Nonzero} {
		between = strings.TrimPrefix(between, whole)
	}
	word, isSpaced := strings.CutPrefix(between, " ")
	isOneWord := s.lettersEnd(start-len(word)) == start-1
	if !isSpaced || word != "" && (!isOneWord || usage != Noun && !isPlural(word[:len(word)-1])) {
		return false
	}
	subject := ""
	if s.at(zero-1) == ' ' {
		subject = s.wordBefore(zero - 1)
	}
	return subject == "" || usage != Participle || word != "" || ruleOf(subject) != nil ||
		strings.HasSuffix(subject, "ed") || IsLinking(subject)
}

// isQuantity reports whether a text goes on with a number, as after "timeout" in "timeout of 30 s".
func isQuantity(after string) bool {
	rest := strings.TrimLeft(after, " =:\"\\(")
	rest = strings.TrimPrefix(strings.TrimPrefix(strings.TrimPrefix(rest, "of "), "is "), "to ")
	return len(rest) < len(after) && (strings.HasPrefix(strings.TrimPrefix(rest, "-"), "<num>") || rest != "" && isDigit(rest[0]))
}

// HasFailurePart reports whether a name such as auth_failed has a word of failure among its parts. That gives no
// level, but the gate does not let it pass for just another name.
func HasFailurePart(name string) bool {
	for part := range strings.FieldsFuncSeq(name, func(c rune) bool { return c == '-' || c == '_' }) {
		if rule := ruleOf(part); rule != nil && rule.Level == Error && rule.Usage != InField {
			return true
		}
	}
	return false
}
