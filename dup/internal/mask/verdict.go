package mask

import (
	"bytes"
	"slices"
	"strconv"
	"strings"
)

// This file keeps from the number mask what tells how things went: the class of an HTTP status,
// whether an exit code or a count of failures is zero, and a level. A number is judged by the words
// around it, and nearly all are dismissed by the few letters before and after them.

var verdictPlaceholders = [...]string{"<1xx>", "<2xx>", "<3xx>", "<4xx>", "<5xx>", zeroPlaceholder, nonzeroPlaceholder}

const zeroPlaceholder, nonzeroPlaceholder = "<zero>", "<nonzero>"

// IsVerdict reports whether a token is the placeholder of one.
func IsVerdict(token string) bool {
	return len(token) >= len("<2xx>") && token[0] == '<' && slices.Contains(verdictPlaceholders[:], token)
}

// A cue is what a word says of the number beside it.
type cue uint8

const (
	noCue cue = iota
	// httpCue is before an HTTP status, if that is a registered one.
	httpCue
	// codeCue is before an HTTP status, or else a code of which zero means success.
	codeCue
	zeroCue
	levelCue
)

// cueEndings are in lower case, and without the punctuation within a key. The first that fits counts.
var cueEndings = []struct {
	ending string
	cue    cue
}{
	{"exitcode", zeroCue}, {"exitstatus", zeroCue}, {"withcode", codeCue}, {"status", codeCue}, {"code", codeCue},
	{"errors", zeroCue}, {"errorcount", zeroCue}, {"failures", zeroCue}, {"failed", zeroCue}, {"failurecount", zeroCue}, {"failedcount", zeroCue}, {"errno", zeroCue},
	{"failure", zeroCue}, {"fails", zeroCue}, {"fail", zeroCue}, {"errs", zeroCue}, {"errored", zeroCue}, {"exceptions", zeroCue}, {"timeouts", zeroCue}, {"faults", zeroCue},
	{"lost", zeroCue}, {"dropped", zeroCue}, {"rejected", zeroCue}, {"crashes", zeroCue}, {"restarts", zeroCue}, {"signal", zeroCue},
	{"crashed", zeroCue}, {"corrupt", zeroCue}, {"corrupted", zeroCue}, {"invalid", zeroCue}, {"unhealthy", zeroCue}, {"unreachable", zeroCue},
	{"res", httpCue}, {"resp", httpCue}, {"sc", httpCue}, {"finished", httpCue}, {"completed", httpCue}, {"done", httpCue},
	{"exit", zeroCue}, {"exited", zeroCue}, {"exitedwith", zeroCue}, {"exitvalue", zeroCue}, {"retval", zeroCue}, {"returnvalue", zeroCue}, {"rc", zeroCue}, {"ret", zeroCue},
	{"error", codeCue}, {"err", codeCue}, {"returned", codeCue}, {"result", codeCue},
	{"http", httpCue}, {"response", httpCue}, {"responded", httpCue}, {"respondedwith", httpCue}, {"failedwith", codeCue}, {"replied", httpCue}, {"answered", httpCue},
	{"level", levelCue}, {"lvl", levelCue}, {"severity", levelCue}, {"levelno", levelCue},
}

// verbCues count only as keys: in a sentence, any number may follow them.
var verbCues = strings.Fields("failed failure fails fail crashed corrupt corrupted invalid unhealthy unreachable lost dropped rejected signal finished done")

// cueLetters has, for the last two letters of each ending, a bit for the one before them.
var cueLetters = func() (pairs [32][32]uint32) {
	for _, e := range cueEndings {
		size, before := len(e.ending), ^uint32(0)
		if size > 2 {
			before = 1 << (e.ending[size-3] & 31)
		}
		pairs[e.ending[size-2]&31][e.ending[size-1]&31] |= before
	}
	return pairs
}()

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

// cueAt judges the key before the number at start, and returns where that key ends.
func cueAt(text []byte, start int) (said cue, keyEnd int) {
	keyEnd = start
	for keyEnd > max(start-5, 0) && isKeySeparator[text[keyEnd-1]] {
		keyEnd--
	}
	if keyEnd >= 2 && cueLetters[text[keyEnd-2]&31][text[keyEnd-1]&31]>>(byteAt(text, keyEnd-3)&31)&1 != 0 && classes[text[keyEnd-1]]&letter != 0 {
		said = cueBefore(text, keyEnd, start)
	}
	return said, keyEnd
}

// hexVerdictOf returns the placeholder of a number that starts with 0x, which is otherwise that given.
func hexVerdictOf(text []byte, start, end int, otherwise string) string {
	if said, _ := cueAt(text, start); said != codeCue && said != zeroCue {
		return otherwise
	}
	return zeroOrNot(text[start+len("0x") : end])
}

func zeroOrNot(number []byte) string {
	if len(bytes.TrimLeft(number, "0")) == 0 {
		return zeroPlaceholder
	}
	return nonzeroPlaceholder
}

// syslogLevel returns the level in a priority such as <14> that opens a line, and a space, or else nothing.
func syslogLevel(text []byte, start, end int) string {
	if byteAt(text, end) != '>' || byteAt(text, start-1) != '<' || byteAt(text, start-2) != '\n' || end-start > 3 {
		return ""
	}
	priority, _ := strconv.Atoi(string(text[start:end]))
	return [...]string{"EMERG ", "ALERT ", "CRIT ", "ERR ", "WARNING ", "NOTICE ", "INFO ", "DEBUG "}[priority%8]
}

// verdictOf returns the placeholder of a whole word of digits, which is empty if it stays as it is.
func verdictOf(text []byte, words *wordMap, start, end int) string {
	said, keyEnd := cueAt(text, start)
	isStatus := end-start == 3 && isStatusCode[int(text[start]-'0')*100+int(text[start+1]-'0')*10+int(text[start+2]-'0')]
	switch {
	case said == levelCue && end-start <= 3:
		return ""
	case end-start == 3 && text[start]-'1' < 5 && (said == codeCue && isStatus || followsRequest(text, start) || isStatus && (said == httpCue || isHTTP(text, keyEnd, start))) && !hasUnit(text, end):
		return verdictPlaceholders[text[start]-'1']
	case (said == codeCue || said == zeroCue || isAssigned(text, keyEnd, start) && NamesFailureCount(text[:keyEnd])) && !hasUnit(text, end),
		byteAt(text, start-1) != '_' && failuresFollow(text, words, end):
		return zeroOrNot(text[start:end])
	default:
		return numberPlaceholder
	}
}

func isAssigned(text []byte, keyEnd, start int) bool {
	return slices.ContainsFunc(text[keyEnd:start], func(c byte) bool { return c == '=' || c == ':' })
}

// cueBefore judges the words that end at keyEnd, before the number at start.
func cueBefore(text []byte, keyEnd, start int) cue {
	var letters [16]byte
	var opensWord [len(letters)]bool
	first := len(letters)
	for at := keyEnd - 1; at >= 0 && first > 0; at-- {
		if c := text[at]; classes[c]&letter != 0 {
			first--
			letters[first], opensWord[first] = c|0x20, !is(text, at-1, letter) || c < 'a' && text[at-1] >= 'a'
		} else if c != '_' && c != '-' && c != ' ' && c != '.' || at == keyEnd-1 {
			break
		}
	}

	for _, e := range cueEndings {
		from := len(letters) - len(e.ending)
		if from < first || letters[from] != e.ending[0] || string(letters[from:]) != e.ending || !opensWord[from] && len(e.ending) < len("status") {
			continue
		}
		switch before := string(letters[first:from]); {
		case (e.cue == levelCue || slices.Contains(verbCues, e.ending)) && !isAssigned(text, keyEnd, start):
			return noCue
		case (e.ending == "error" || e.ending == "err") && (text[keyEnd-1] < 'a' || byteAt(text, keyEnd) == ']' || keyEnd < start && text[start-1] == '['): // a level, and then any number
			return noCue
		case e.ending == "faults" && strings.HasSuffix(before, "de") && !opensWord[from]:
			return noCue
		case e.ending == "code" && slices.ContainsFunc([]string{"zip", "postal", "area", "country", "key", "product", "verification", "hash"}, func(kind string) bool { return strings.HasSuffix(before, kind) }):
			return noCue
		}
		return e.cue
	}
	return noCue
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
		if skip(text, at, digit) == at+3 && standsAlone(byteAt(text, at-1), text[at+3]) && (followsRequest(text, at) || isStatusCode[int(text[at]-'0')*100+int(text[at+1]-'0')*10+int(text[at+2]-'0')]) {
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
