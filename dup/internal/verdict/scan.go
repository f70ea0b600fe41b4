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
	if word == Raised {
		return s.raised(start, end)
	}
	if mark := s.exception(start, end); mark.Kind != 0 {
		return mark
	}
	if mark := s.qualifiedClass(start, end); mark.Kind != 0 {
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

// numberedLevel judges letters that may end the key of a level's number, which the masks leave as it is.
func (s scanner) numberedLevel(start, end int) Mark {
	if c := s.at(end); c != '=' && c != ':' && c != '"' {
		return Mark{}
	}
	for isLetter(s.at(start-1)) || s.at(start-1) == '_' {
		start--
	}
	key := s.line[start:end]
	if !IsLevelKey(key) {
		return Mark{}
	}
	from, to := s.valueAfter(end)
	if from == to || !isDigit(s.line[from]) {
		return Mark{}
	}
	return Mark{start, to, LevelName, ofNumber(key, s.line[from:to])}
}
