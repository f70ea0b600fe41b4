package verdict

import (
	"slices"
	"strings"
	"unicode/utf8"
)

// This file judges a word by those around it, which may deny it.

// namesPassedTest reports whether a mark is only a part of the name of a test that passed. One in capitals,
// a symbol and a count are not.
func (s scanner) namesPassedTest(mark Mark) bool {
	text := s.line[mark.Start:mark.End]
	isOwnLevel := mark.Kind == LevelName && s.endsHeader(mark.Start)
	if text == Nonzero || text[0] >= utf8.RuneSelf || isCapitals(text) || isOwnLevel {
		return false
	}
	const reach = 200 // of any prefix, so that a long line takes linear time
	head := s.line[:min(mark.Start, reach)]
	endsWell := strings.HasSuffix(strings.TrimRight(s.line, " "), passEnding)
	return endsWell || slices.ContainsFunc(passLeads, func(lead string) bool {
		at := strings.Index(head, lead)
		return at >= 0 && s.endsHeader(at)
	})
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
	followsQuantity := strings.HasSuffix(strings.TrimSuffix(s.line[:mark.Start], "are "), "<num> ")
	switch {
	case s.countsZero(mark.Start, usage), strings.HasPrefix(after, " "+Zero) && usage >= Noun && usage <= Adjective:
	case usage == Setting && isQuantity(after):
	case usage == NotOfAQuantity && followsQuantity && after != "":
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
	isNumber := strings.HasPrefix(strings.TrimPrefix(rest, "-"), "<num>") || rest != "" && isDigit(rest[0])
	return len(rest) < len(after) && isNumber
}
