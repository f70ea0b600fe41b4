package field

import (
	"bytes"
	"slices"
	"strings"
)

// messageKeys are the usual names of a log's message, the likeliest first. A container's
// runtime calls it log, but loggers use that name for other things.
var messageKeys = []string{"message", "msg", "MESSAGE", "Message", "@message", "@mt", "@m", "short_message", "textPayload", "log", "body", "Body", "event", "text", "line"}

// A Message is what a structured line says.
type Message struct {
	Value
	// Key names the field, and From is where the structure starts, after any header.
	Key  string
	From int
	// Level is empty if there is none. It may be part of the line.
	Level string
	// Verdicts are the other fields that tell how things went, each after a space and in brackets.
	Verdicts   string
	badVerdict bool
}

// Alarming reports whether the level is no everyday one, or any verdict is bad.
func (m Message) Alarming() bool { return m.badVerdict || m.Level != "" && !isEveryday(m.Level) }

// FindMessage picks the message of a line that ends in a JSON object or is logfmt.
func FindMessage(line []byte) Message {
	text, p := view(line), messagePicker{line: line, rank: len(messageKeys), levelDepth: MaxDepth + 1}
	switch {
	case strings.HasPrefix(text, `{"`) || strings.HasSuffix(text, "}"):
		from := strings.IndexByte(text, '{')
		if from < 0 || !strings.HasPrefix(strings.TrimLeft(text[from+1:], " "), `"`) {
			break
		}
		p.From = from
		if !checkMembers(line, from, func(key []byte, value Value) { p.offerMember(keyOf(key), value, 0, true) }) {
			if from == 0 {
				return Message{Value: Value{Syntax: Invalid}}
			}
			return Message{}
		}
	case startsWithKey(text):
		for key, value := range pairs(text) {
			p.offer(key, value, 0, !strings.EqualFold(key, "event") && key != "line") // in logfmt these are mostly details
		}
	}
	p.finish()
	return p.Message
}

func startsWithKey(line string) bool {
	n := 0
	for n < len(line) && (line[n]|0x20 >= 'a' && line[n]|0x20 <= 'z' || line[n] == '_') {
		n++
	}
	return n > 0 && strings.HasPrefix(line[n:], "=")
}

type messagePicker struct {
	Message
	line             []byte
	rank, levelDepth int
	levelKey         string
	verdicts         []string
}

// offerMember takes one at some depth. The message itself is only at the top, or in the usual wrappers.
func (p *messagePicker) offerMember(key string, value Value, depth int, mayBeMessage bool) {
	if value.Syntax == Structured {
		value = unwrapped(p.line, key, value)
	}
	if !value.isObject(p.line) && !value.isArray(p.line) {
		p.offer(key, value, depth, mayBeMessage)
		return
	}
	if roleOf(key) == errorRole && skipSpace(p.line, value.Start+1) < value.End-1 {
		p.addVerdict("error", true)
	}
	isWrapper := depth == 0 && (key == "log" || key == "fields" || key == "jsonPayload" || key == "record")
	entries(p.line, value, func(inner []byte, entry Value) {
		if inner != nil {
			if name := keyOf(inner); name != "name" || roleOf(key) != levelRole {
				p.offerMember(name, entry, depth+1, isWrapper)
			} else { // "level":{"name":"ERROR"}
				p.offer(key, entry, depth, false)
			}
		} else if name, attributed := attribute(p.line, entry); attributed.Found() && name != "" {
			p.offerMember(name, attributed, depth+1, false)
		} else if entry.isObject(p.line) {
			p.offerMember("", entry, depth+1, false)
		}
	})
}

func (p *messagePicker) offer(key string, value Value, depth int, mayBeMessage bool) {
	if !value.Found() {
		return
	}
	if mayBeMessage && value.Syntax != Structured {
		if rank := slices.Index(messageKeys[:min(p.rank+1, len(messageKeys))], key); rank >= 0 {
			p.Value, p.Key, p.rank = value, messageKeys[rank], rank
			return
		}
	}
	text := view(p.line[value.Start:value.End])
	switch role := roleOf(key); role {
	case noRole:
	case levelRole, shortLevelRole:
		p.offerLevel(key, text, depth, role)
	case errorRole:
		if !isNothing(text) {
			p.addVerdict("error", true)
		}
	default:
		if verdict, alarming := role.judge(text); verdict != "" {
			p.addVerdict(verdict, alarming)
		}
	}
}

// offerLevel prefers the outermost, and a name to a number. An alarming one further in is a verdict.
func (p *messagePicker) offerLevel(key, level string, depth int, role role) {
	const longest = 16
	switch isNumber := level != "" && level[0]-'0' <= 9; {
	case level == "" || len(level) > longest || strings.ContainsAny(level, "\n\r\\") || role == shortLevelRole && !isLevelName(level):
	case depth < p.levelDepth || depth == p.levelDepth && !isNumber:
		if p.Level != "" && depth < p.levelDepth && !isEveryday(p.Level) && isLevelName(p.Level) {
			p.addVerdict("level="+p.Level, true)
		}
		p.Level, p.levelKey, p.levelDepth = level, key, depth
	case depth > p.levelDepth && !isEveryday(level) && isLevelName(level):
		p.addVerdict("level="+level, true)
	}
}

func (p *messagePicker) addVerdict(verdict string, alarming bool) {
	if p.badVerdict = p.badVerdict || alarming; !slices.Contains(p.verdicts, verdict) {
		p.verdicts = append(p.verdicts, verdict)
	}
}

// finish spells out a level's number where the line shows whose it is, since a mask would make all alike.
func (p *messagePicker) finish() {
	switch level := p.Level; {
	case level == "" || level[0]-'0' > 9:
	case len(level) == 1 && level[0] <= '7' && (p.levelKey == "PRIORITY" || p.Key == "short_message"): // journald and GELF
		p.Level = [...]string{"emerg", "alert", "crit", "err", "warning", "notice", "info", "debug"}[level[0]-'0']
	case len(level) == 2 && level[0] >= '1' && level[0] <= '6' && level[1] == '0' && p.levelKey == "level": // Bunyan and Pino
		p.Level = [...]string{"trace", "debug", "info", "warn", "error", "fatal"}[level[0]-'1']
	default:
		p.Level = "level=" + level
	}

	slices.Sort(p.verdicts)
	for _, verdict := range p.verdicts {
		p.Verdicts += " [" + verdict + "]"
	}
}

// timeKeys are the usual names of a record's time.
var timeKeys = []string{"time", "timestamp", "ts", "@timestamp", "__REALTIME_TIMESTAMP", "timeUnixNano", "@t", "t"}

// FindTime returns the field that has the time of a line which ends in a JSON object, and not one further in.
func FindTime(line []byte) (found Value) {
	from, rank := bytes.IndexByte(line, '{'), len(timeKeys)
	if from < 0 {
		return found
	}
	const sure = 5 // of the names, which end the search
	for at := from; rank >= sure && at < len(line) && (at == from || line[at] == ','); {
		key, start := scanKey(line, skipSpace(line, at+1))
		if start < 0 {
			break
		}
		value, end := scanValue(line, start, 1)
		if end < 0 {
			break
		}
		if better := slices.Index(timeKeys[:rank], view(key)); better >= 0 && value.Found() {
			found, rank = value, better
		}
		at = skipSpace(line, end)
	}
	if found.isObject(line) { // MongoDB's {"$date":...}
		entries(line, found, func(_ []byte, inner Value) { found = inner })
	}
	return found
}
