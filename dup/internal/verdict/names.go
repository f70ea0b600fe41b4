package verdict

import (
	"slices"
	"strings"
)

// This file tells words from the parts of names, of which only levels and exceptions count.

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

// exception judges letters that may end the name of a class.
func (s scanner) exception(start, end int) Mark {
	word := s.line[start:end]
	if last := word[len(word)-1]; last != 'n' && last != 'r' && last != 'e' || !hasExceptionEnding(word) {
		return Mark{}
	}
	first := s.nameStart(start)
	name := strings.TrimLeft(s.line[first:end], ".")
	if !IsException(name) || s.at(first-1) == '/' || s.at(first-1) == '-' || s.joinedAfter(start, end) {
		return Mark{}
	}
	return Mark{end - len(name), end, Exception, Error}
}

// nameStart returns where the dotted name starts that some letters are a part of.
func (s scanner) nameStart(start int) int {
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
	return first
}

// qualifiedClass judges letters that may end a class which opens a message, as in "shop.OrderRejected: no stock".
// A line alone does not show whether that is an exception or a logger, so it gives a level only if its package is one
// of exceptions. Any other is just kept apart, unless it follows a level or a thread, as a logger does.
func (s scanner) qualifiedClass(start, end int) Mark {
	if s.at(end) != ':' || s.at(end+1) > ' ' {
		return Mark{}
	}
	first := s.nameStart(start)
	name := s.line[first:end]
	dot := strings.LastIndexByte(name, '.')
	if dot <= 0 || !isCapital(name[dot+1]) || isCapital(name[len(name)-1]) || !s.endsHeader(first) {
		return Mark{}
	}
	endsPackage := func(ending string) bool { return strings.HasSuffix(name[:dot], ending) }
	if slices.ContainsFunc(exceptionPackages, endsPackage) {
		return Mark{first, end, Exception, Error}
	}
	if lead := strings.TrimRight(s.line[:first], " \t"); lead != "" && strings.IndexByte(">|:", lead[len(lead)-1]) < 0 {
		return Mark{}
	}
	return Mark{first, end, Exception, Info}
}

// raised judges the word [Raised], which takes in the class after it.
func (s scanner) raised(start, end int) Mark {
	if s.at(start-1) != '[' || s.at(end) != ' ' {
		return Mark{}
	}
	last := end + 1 + strings.IndexAny(s.line[end+1:], " ]")
	if last <= end+1 || s.line[last] != ']' {
		return Mark{}
	}
	return Mark{start, last, Exception, Error}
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
