package field

import (
	"strings"

	"github.com/cespare/xxhash/v2"

	"github.com/reprise/reprise/dup/internal/verdict"
)

// A Prefix is what collectors put before each line of a program's output.
type Prefix struct {
	// End is where the program's own text starts.
	End int
	// Stream tells apart the programs, containers and streams that the prefix names. It is zero if that names none.
	Stream uint64
}

// A layer reads one collector's prefix. It returns its size, or zero, and the part that names a stream.
type layer func(line string) (size int, name string)

var layers = []layer{
	timeLayer,    // 2026-03-11T10:00:01.123Z, by GitHub Actions and by --timestamps
	composeLayer, // web-1  |
	kubectlLayer, // [pod/web-7d4b9/app]
	syslogLayer,  // Mar 11 10:00:01 box app[7]:
	rfc5424Layer, // <14>1 2026-03-11T10:00:01Z box app 7 - -
	jobLayer,     // build	Run tests	2026-03-11T10:00:01.123Z, by gh run view
}

// PrefixOf returns that of a line without terminal codes. One collector may wrap another.
func PrefixOf(line []byte) (p Prefix) {
	const mostLayers = 3
	text := view(line)
	for range mostLayers {
		size, name := 0, ""
		for i := 0; i < len(layers) && size == 0; i++ {
			size, name = layers[i](text[p.End:])
		}
		if size == 0 {
			break
		}
		p.End = min(p.End+size, len(text))
		p.Stream = joinStreams(p.Stream, name)
	}
	return p
}

// joinStreams returns the stream that a name picks out of another.
func joinStreams(outer uint64, name string) uint64 {
	if name == "" {
		return outer
	}
	return outer*31 + xxhash.Sum64String(name) | 1
}

// IsSpelledLike reports whether a text starts as a model does, in which 0 is any digit and ? any byte.
func IsSpelledLike(text, model string) bool {
	if len(text) < len(model) {
		return false
	}
	for i := range len(model) {
		if model[i] != '?' && model[i] != text[i] && (model[i] != '0' || text[i]-'0' > 9) {
			return false
		}
	}
	return true
}

// firstWord returns a text up to its first space.
func firstWord(text string) string {
	if end := strings.IndexByte(text, ' '); end >= 0 {
		return text[:end]
	}
	return text
}

func timeLayer(line string) (int, string) {
	if !IsSpelledLike(line, "0000-00-00T00:00:00") {
		return 0, ""
	}
	stamp := firstWord(line)
	size := min(len(stamp)+1, len(line))
	rest := line[size:]
	if IsSpelledLike(rest, "std??? ? ") { // CRI, where it is not the whole file's
		return size + len("stdout F "), firstWord(rest)
	}
	if !strings.Contains(rest, ": ") {
		return size, ""
	}
	// Without a process's number, only rsyslog's kind of zone tells "box app: " from the start of a message.
	tagSize, name := hostAndTag(rest)
	if tagSize > 0 && (strings.HasSuffix(name, "]") || strings.ContainsAny(stamp[len("0000-00-00"):], "+-")) {
		return size + tagSize, name
	}
	return size, ""
}

// hostAndTag reads syslog's "box app[7]: ".
func hostAndTag(text string) (int, string) {
	host, rest, _ := strings.Cut(text, " ")
	tag, isTag := strings.CutSuffix(firstWord(rest), ":")
	if host == "" || tag == "" || !isTag || host == "Caused" {
		return 0, ""
	}
	if _, isLevel := verdict.OfName(host); isLevel {
		return 0, ""
	}
	name := text[:len(host)+1+len(tag)]
	return len(name) + len(": "), name
}

// priority returns syslog's <14>, or nothing.
func priority(line string) string {
	if !strings.HasPrefix(line, "<") {
		return ""
	}
	end := strings.IndexByte(line[:min(len(line), len("<191>"))], '>')
	if end < 0 || !isInteger(line[1:end]) {
		return ""
	}
	return line[:end+1]
}

func syslogLayer(line string) (int, string) {
	start := len(priority(line))
	if !IsSpelledLike(line[start:], "??? ?0 00:00:00") {
		return 0, ""
	}
	clock := start + len("Mar 11 ")
	host := min(clock+len(firstWord(line[clock:]))+1, len(line))
	size, name := hostAndTag(line[host:])
	if size == 0 {
		return 0, ""
	}
	return host + size, name
}

func rfc5424Layer(line string) (int, string) {
	start := len(priority(line))
	if start == 0 || !strings.HasPrefix(line[start:], "1 ") {
		return 0, ""
	}
	parts := strings.SplitN(line[start:], " ", 7) // version, time, host, program, process, kind, and the rest
	if len(parts) < 7 {
		return 0, ""
	}
	rest := parts[6]
	dataSize := len("- ")
	if strings.HasPrefix(rest, "[") {
		dataSize = strings.Index(rest+" ", "] ") + len("] ")
	}
	return len(line) - len(rest) + dataSize, strings.Join(parts[2:5], " ")
}

var inServiceName = byteSet(letters + digits + "-_.")

func composeLayer(line string) (int, string) {
	if line == "" || line[0]|0x20-'a' >= 26 {
		return 0, ""
	}
	end := 1
	for end < len(line) && inServiceName[line[end]] {
		end++
	}
	rest := strings.TrimLeft(line[end:], " ")
	if len(rest) == len(line)-end || rest != "|" && !strings.HasPrefix(rest, "| ") {
		return 0, ""
	}
	if _, isLevel := verdict.OfName(line[:end]); isLevel {
		return 0, ""
	}
	return len(line) - len(rest) + len("| "), line[:end]
}

func kubectlLayer(line string) (int, string) {
	if !strings.HasPrefix(line, "[pod/") {
		return 0, ""
	}
	name := firstWord(line)
	return len(name) + 1, name
}

func jobLayer(line string) (int, string) {
	tab := strings.IndexByte(line, '\t')
	if tab <= 0 {
		return 0, ""
	}
	_, rest, _ := strings.Cut(line[tab+1:], "\t")
	rest = strings.TrimPrefix(rest, "\ufeff")
	if !IsSpelledLike(rest, "0000-00-00T00:00:00.0000000Z") {
		return 0, ""
	}
	return len(line) - len(rest), line[:tab]
}

// isSourceKey knows the keys by which journald and the shippers of containers' logs tell whose line it is.
func isSourceKey(key string) bool {
	switch key {
	case "_HOSTNAME", "_PID", "SYSLOG_IDENTIFIER", "CONTAINER_ID", "PRIORITY",
		"stream", "source", "host", "container_id", "container_name", "kubernetes", "level":
		return true
	default:
		return false
	}
}

// SourceOf returns the stream of a line of JSON, as [Prefix] has it.
func SourceOf(line []byte) (stream uint64) {
	checkMembers(line, 0, func(key []byte, value Value) { stream += sourcePart(line, key, value) })
	return stream
}

// sourcePart returns what a member adds to the stream of its line. The parts are summed, since journald writes
// the keys in any order.
func sourcePart(line, key []byte, value Value) uint64 {
	if !isSourceKey(view(key)) {
		return 0
	}
	return joinStreams(xxhash.Sum64(key), view(line[value.Start:value.End]))
}
