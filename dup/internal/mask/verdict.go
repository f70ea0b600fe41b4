package mask

import (
	"bytes"
	"slices"
	"strconv"
	"strings"

	"github.com/reprise/reprise/dup/internal/verdict"
)

// This file keeps from the number mask what tells how things went: the class of an HTTP status,
// whether an exit code or a count of failures is zero, and a level. A number is judged by the words
// around it, and nearly all are dismissed by the few letters before and after them.

var (
	isKeySeparator = byteSet(" =:\"'([-\\")
	isStatusCode   = func() (codes [1000]bool) {
		for _, run := range [][2]int{{100, 103}, {200, 208}, {226, 226}, {300, 308}, {400, 418}, {421, 426}, {428, 429}, {431, 431}, {444, 444}, {451, 451}, {499, 511}, {520, 527}} {
			for code := run[0]; code <= run[1]; code++ {
				codes[code] = true
			}
		}
		return codes
	}()
)

func byteSet(members string) (set [256]bool) {
	for _, c := range []byte(members) {
		set[c] = true
	}
	return set
}

// kindAt judges the key before the number at start, and returns where that key ends.
func (s *Scanner) kindAt(text []byte, start int) (kind verdict.NumberKind, keyEnd int) {
	const longestSeparator = len(`" : "`)
	keyEnd = start
	for keyEnd > max(start-longestSeparator, 0) && isKeySeparator[text[keyEnd-1]] {
		keyEnd--
	}
	if s.verdicts.MayEndKey(text, keyEnd) {
		kind = s.verdicts.NumberAfter(text, keyEnd, start)
	}
	return kind, keyEnd
}

// hexVerdictOf returns the placeholder of a number that starts with 0x, which is otherwise that given.
func (s *Scanner) hexVerdictOf(text []byte, start, end int, otherwise string) string {
	if kind, _ := s.kindAt(text, start); kind != verdict.Code && kind != verdict.Tally {
		return otherwise
	}
	return zeroOrNot(text[start+len("0x") : end])
}

func zeroOrNot(number []byte) string {
	if len(bytes.TrimLeft(number, "0")) == 0 {
		return verdict.Zero
	}
	return verdict.Nonzero
}

// syslogLevel returns the level in a priority such as <14> that opens a line, and a space, or else nothing.
func syslogLevel(text []byte, start, end int) string {
	if byteAt(text, end) != '>' || byteAt(text, start-1) != '<' || byteAt(text, start-2) != '\n' || end-start > 3 {
		return ""
	}
	const levels = 8
	priority, _ := strconv.Atoi(string(text[start:end]))
	return strings.ToUpper(verdict.Syslog.Name(priority%levels)) + " "
}

// verdictOf returns the placeholder of a whole word of digits, which is empty if it stays as it is.
func (s *Scanner) verdictOf(text []byte, words *wordMap, start, end int) string {
	kind, keyEnd := s.kindAt(text, start)
	switch {
	case kind == verdict.LevelNumber && end-start <= 3:
		return ""
	case end-start == 3 && isStatus(text, kind, keyEnd, start) && !hasUnit(text, end):
		return verdict.StatusClass(text[start])
	}
	isTally := kind == verdict.Code || kind == verdict.Tally ||
		verdict.IsAssignment(text[keyEnd:start]) && s.verdicts.NamesTally(text[:keyEnd])
	if isTally && !hasUnit(text, end) || byteAt(text, start-1) != '_' && s.failuresFollow(text, words, start, end) {
		return zeroOrNot(text[start:end])
	}
	return numberPlaceholder
}

// isStatus reports whether the three digits at start are an HTTP status.
func isStatus(text []byte, kind verdict.NumberKind, keyEnd, start int) bool {
	if text[start]-'1' >= 5 {
		return false
	}
	isNamed := kind == verdict.Code || kind == verdict.HTTPStatus
	return isRegistered(text, start) && (isNamed || isHTTP(text, keyEnd, start)) || followsRequest(text, start)
}

func isRegistered(text []byte, at int) bool {
	return isStatusCode[int(text[at]-'0')*100+int(text[at+1]-'0')*10+int(text[at+2]-'0')]
}

func wordAt(text []byte, at int) string {
	return strings.ToLower(string(text[at:skip(text, at, letter)]))
}

func hasUnit(text []byte, end int) bool {
	if byteAt(text, end) != ' ' {
		return byteAt(text, end) == '%'
	}
	after := byteAt(text, skip(text, end+1, letter))
	return is(text, end+1, letter) && after != '=' && after != ':' && slices.Contains([]string{"ms", "us", "ns", "s", "sec", "seconds", "bytes", "b", "rows", "items", "records", "times", "results", "entries", "files"}, wordAt(text, end+1))
}

var (
	methods       = []string{"GET ", "HEAD ", "POST ", "PUT ", "PATCH ", "DELETE ", "OPTIONS "}
	statusPhrases = newNameSet("OK Created Accepted No Moved Found See Not Bad Unauthorized Forbidden Method Conflict Gone Unprocessable Too Internal Service Gateway Request")
	// endings of a call, which a status follows in brackets, or before the "from" of its sender.
	callWords = []string{"done", "call", "request", "finished", "completed", "complete", "failed", "got", "reply", "received", "ended", "served", "handled", "ok"}
)

// followsRequest reports whether "HTTP/1.1" or a method and a path stand right before a number.
func followsRequest(text []byte, start int) bool {
	const longestRequest = 300
	at, floor := start-1, max(start-longestRequest, 0)
	if byteAt(text, at) != ' ' {
		return false
	}
	if c := byteAt(text, at-1); (c == '"' || c-'0' <= 9) && bytes.HasSuffix(bytes.TrimRight(text[:at], `"\0123.`), []byte("HTTP/")) {
		return true
	}
	for at > floor && text[at-1] > ' ' {
		at--
	}
	return text[at] == '/' && slices.ContainsFunc(methods, func(method string) bool { return bytes.HasSuffix(text[:at], []byte(method)) })
}

// isHTTP judges a registered code that no key names: by a reason phrase after it, by brackets or an
// arrow after a call, or by being the first such code that stands alone in a line with a request.
func isHTTP(text []byte, keyEnd, start int) bool {
	before, after := byteAt(text, start-1), byteAt(text, start+3)
	if phrase := skip(text, start+4, letter); after == ' ' && phrase > start+5 && statusPhrases.has(text[start+4:phrase]) {
		return true
	}
	if bytes.HasSuffix(text[:start], []byte("-> ")) || bytes.HasSuffix(text[:start], []byte("=> ")) {
		return !is(text, start-5, digit) || hasRequest(lineAround(text, start))
	}
	if before == '(' && after == ')' || before == '[' && after == ']' && byteAt(text, start-2) == ' ' || before == ' ' && bytes.HasPrefix(text[start+3:], []byte(" from ")) {
		wordStart := keyEnd
		for is(text, wordStart-1, letter) {
			wordStart--
		}
		return slices.Contains(callWords, wordAt(text, wordStart)) || hasRequest(lineAround(text, start))
	}
	if before == '/' && byteAt(text, start-2)-'A' < 26 && after == ' ' { // as proxies write TCP_MISS/200
		return hasRequest(lineAround(text, start))
	}
	standsAlone := func(before, after byte) bool { return isColumnEnd[before] && isColumnEnd[after] }
	if !standsAlone(before, after) || byteAt(text, start-2) == ':' || byteAt(text, start-2) == '=' || !hasRequest(lineAround(text, start)) {
		return false
	}
	for at := start - 4; byteAt(text, at+3) != '\n' && at >= 0; at-- {
		if skip(text, at, digit) == at+3 && standsAlone(byteAt(text, at-1), text[at+3]) && (followsRequest(text, at) || isRegistered(text, at)) {
			return false
		}
	}
	return true
}

var isColumnEnd = byteSet(" \t|,\n\r")

func lineAround(text []byte, at int) []byte {
	const reach = 1000
	before, after := text[max(at-reach, 0):at], text[at:min(at+reach, len(text))]
	after, _, _ = bytes.Cut(after, []byte("\n"))
	return text[at-len(before)+bytes.LastIndexByte(before, '\n')+1 : at+len(after)]
}

// hasRequest reports whether a line holds a method and then a path.
func hasRequest(line []byte) bool {
	for at := 0; ; at++ {
		found := bytes.IndexByte(line[at:], '/')
		if found < 0 {
			return false
		}
		at += found
		before := bytes.TrimRight(bytes.TrimSuffix(bytes.TrimSuffix(line[:at], []byte("https:")), []byte("http:")), " \t\"|,")
		if len(before) < at && slices.ContainsFunc(methods, func(method string) bool { return bytes.HasSuffix(before, []byte(method[:len(method)-1])) }) {
			return true
		}
	}
}
