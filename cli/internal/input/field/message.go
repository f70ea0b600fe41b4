package field

import (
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
	// Level is empty if there is none. It is part of the line.
	Level string
}

// FindMessage picks the message of a line that ends in a JSON object or is logfmt.
func FindMessage(line []byte) Message {
	text, picker := view(line), messagePicker{rank: len(messageKeys)}
	switch {
	case strings.HasPrefix(text, `{"`) || strings.HasSuffix(text, "}"):
		from := strings.IndexByte(text, '{')
		if from < 0 || !strings.HasPrefix(strings.TrimLeft(text[from+1:], " "), `"`) {
			break
		}
		picker.From = from
		if !checkMembers(line, from, func(key string, value Value) { picker.offerMember(line, key, value) }) {
			if picker.Message = (Message{}); from == 0 {
				picker.Syntax = Invalid
			}
		}
	case startsWithKey(text):
		for key, value := range pairs(text) {
			if !strings.EqualFold(key, "event") && key != "line" { // in logfmt these are mostly details
				picker.offer(key, value, text[value.Start:value.End])
			}
		}
	}
	return picker.Message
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
	rank int
}

func (p *messagePicker) offerMember(line []byte, key string, value Value) {
	switch {
	case !value.isObject(line):
		p.offer(key, value, view(line[value.Start:value.End]))
	case key == "log" || key == "fields" || key == "jsonPayload" || key == "record":
		members(line, value, func(key string, inner Value) bool {
			if !inner.isObject(line) {
				p.offer(key, inner, view(line[inner.Start:inner.End]))
			}
			return true
		})
	}
}

func (p *messagePicker) offer(key string, value Value, text string) {
	switch key {
	case "level", "Level", "lvl", "severity", "loglevel", "log_level", "logLevel", "LogLevel", "log.level", "levelname", "level_name", "severity_text", "SeverityText", "@l", "@level", "PRIORITY":
		if p.Level == "" || value.Syntax != Structured {
			p.Level = levelName(text)
		}
	default:
		if rank := slices.Index(messageKeys[:p.rank], key); rank >= 0 && (value.Syntax == Quoted || value.Syntax == Bare) {
			p.Value, p.Key, p.rank = value, messageKeys[rank], rank
		}
	}
}

// levelName spells out the numbers of syslog, and of Bunyan and Pino, which a mask would make alike.
func levelName(level string) string {
	const longest = 16
	if len(level) > longest || strings.ContainsAny(level, "\n\r") {
		return ""
	}
	switch {
	case len(level) == 1 && level[0] >= '0' && level[0] <= '7':
		return [...]string{"emerg", "alert", "crit", "err", "warning", "notice", "info", "debug"}[level[0]-'0']
	case len(level) == 2 && level[0] >= '1' && level[0] <= '6' && level[1] == '0':
		return [...]string{"trace", "debug", "info", "warn", "error", "fatal"}[level[0]-'1']
	default:
		return level
	}
}
