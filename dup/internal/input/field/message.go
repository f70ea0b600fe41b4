package field

import (
	"strings"

	"github.com/reprise/reprise/dup/internal/verdict"
)

// messageKeys are the usual names of a log's message, the likeliest first. A container's
// runtime calls it log, but loggers use that name for other things.
var messageKeys = []string{
	"message", "msg", "MESSAGE", "Message", "@message", "@mt", "@m", "short_message", "textPayload", "log",
	"body", "Body", "event", "text", "line",
}

// plainMessageKeys is how many of those name a message under any parent. The rest do so only at the top.
const plainMessageKeys = 10

// A standing is how well a field's place suits a message. The least wins.
type standing uint8

const (
	// atTop is also within one of the usual wrappers.
	atTop standing = iota
	nested
	// unreadable is an array or an object where the message should be.
	unreadable
	noMessage
)

// A Message is what a structured line says.
type Message struct {
	Value
	// Key names the field, and From is where the structure starts, after any header.
	Key  string
	From int
	// Level is empty if there is none. It may be part of the line.
	Level string
	// Verdicts are what the other fields tell of how things went, each after a space and in brackets,
	// and then the text of any error.
	Verdicts   string
	badVerdict bool
	// Source is the [SourceOf] of a line that starts with a brace, whether or not it has a message.
	Source uint64
}

// Alarming reports whether the level is no everyday one, or any verdict is bad.
func (m Message) Alarming() bool {
	level, isKnown := verdict.OfName(m.Level)
	return m.badVerdict || m.Level != "" && (!isKnown || level > verdict.Info)
}

// IsRelayed reports whether a collector made the record of a line that some program wrote.
func (m Message) IsRelayed() bool { return m.Key == "log" || m.Key == "MESSAGE" }

// A Picker reads structured lines. It is not safe for concurrent use, and its zero value is ready.
type Picker struct {
	// Older reads lines as for a baseline with masks before version 4.
	Older bool
	// FindsSource gives each Message its Source.
	FindsSource bool

	keys    *keyCache
	line    []byte
	message Message
	// standing and rank are those of the message so far. If isGiven, it is not looked for.
	standing standing
	rank     int
	isGiven  bool
	levels   []levelField
	// bunyanKeys counts the fields that Bunyan and Pino write on each line, and hasEpochTime tells of Pino's time.
	bunyanKeys   int
	hasEpochTime bool
	verdicts     []shownVerdict
	// causes are the texts of errors, and errorDepth is how many of their objects are open.
	causes     []string
	errorDepth int
	// source is the sum of the sourcePart of each outermost member, if sawMembers is set.
	source     uint64
	sawMembers bool
}

// Message picks that of a line that ends in a JSON object or is logfmt.
func (p *Picker) Message(line []byte) Message {
	if text := view(line); !strings.HasPrefix(text, "{") && !strings.HasSuffix(text, "}") && !startsWithKey(text) {
		return Message{}
	}
	p.reset(line)
	message := p.read()
	switch {
	case !p.FindsSource || line[0] != '{':
	case p.sawMembers: // which spares nearly every line a second parse
		message.Source = p.source
	default:
		message.Source = SourceOf(line)
	}
	return message
}

// Around returns what a line tells outside a value that was chosen as its message.
func (p *Picker) Around(line []byte, chosen Value) Message {
	p.reset(line)
	p.message.Value, p.isGiven = chosen, true
	return p.read()
}

func (p *Picker) reset(line []byte) {
	*p = Picker{Older: p.Older, FindsSource: p.FindsSource, keys: p.keys, levels: p.levels[:0], verdicts: p.verdicts[:0]}
	p.line, p.standing = line, noMessage
}

func (p *Picker) read() Message {
	text := view(p.line)
	switch from := objectStart(text); {
	case from >= 0:
		p.message.From, p.sawMembers = from, true
		if !checkMembers(p.line, from, p.offerOutermost) {
			return unreadableLine(from)
		}
		if p.isGiven {
			p.judgeWords(text[:from], true)
		}
	case startsWithKey(text) || p.isGiven:
		if !p.readPairs() {
			return Message{}
		}
	default:
		return Message{}
	}
	p.settleLevel()
	p.spellVerdicts()
	return p.message
}

// objectStart returns where the JSON object starts that a line seems to end in, or -1.
func objectStart(line string) int {
	if !strings.HasPrefix(line, `{"`) && !strings.HasSuffix(line, "}") {
		return -1
	}
	from := strings.IndexByte(line, '{')
	if from < 0 || !strings.HasPrefix(strings.TrimLeft(line[from+1:], " \t\r"), `"`) {
		return -1
	}
	return from
}

// unreadableLine blames only a line that is nothing but JSON. After other text, a brace may be prose.
func unreadableLine(from int) Message {
	if from == 0 {
		return Message{Value: Value{Syntax: Invalid}}
	}
	return Message{}
}

func startsWithKey(line string) bool {
	n := 0
	for n < len(line) && (line[n]|0x20 >= 'a' && line[n]|0x20 <= 'z' || line[n] == '_') {
		n++
	}
	return n > 0 && strings.HasPrefix(line[n:], "=")
}

// readPairs reports whether a line of logfmt is whole. Words between its pairs are judged too.
func (p *Picker) readPairs() bool {
	text, passed := view(p.line), 0
	for key, value := range pairs(text) {
		if value.Syntax == Invalid && !p.isGiven {
			return false
		}
		if keyStart := strings.LastIndexByte(text[passed:value.Start], ' '); keyStart > 0 {
			p.judgeWords(text[passed:passed+keyStart], true)
		}
		place := atTop
		if strings.EqualFold(key, "event") || key == "line" { // in logfmt these are mostly details
			place = noMessage
		}
		p.offer(key, value, 0, place)
		passed = value.End
	}
	p.judgeWords(text[passed:], true)
	return true
}

func (p *Picker) offerOutermost(key []byte, value Value) {
	if p.FindsSource {
		p.source += sourcePart(p.line, key, value)
	}
	p.offerMember(keyOf(key), value, 0, atTop)
}

// offerMember takes one at some depth, and all within it.
func (p *Picker) offerMember(key string, value Value, depth int, place standing) {
	if value.Syntax == Structured {
		value = unwrapped(p.line, key, value)
	}
	if !value.isObject(p.line) && !value.isArray(p.line) {
		p.offer(key, value, depth, place)
		return
	}
	facts := p.factsOf(key)
	if depth == 0 && (key == "MESSAGE" || key == "body" || key == "Body") {
		p.offerMessage(facts, value, unreadable)
	}
	kind := facts.kind
	if kind == verdict.ErrorField && skipSpace(p.line, value.Start+1) < value.End-1 {
		p.show("error", true)
		p.errorDepth++
		defer func() { p.errorDepth-- }()
	}
	within := nested
	if depth == 0 && (key == "log" || key == "fields" || key == "jsonPayload" || key == "record") {
		within = atTop
	}
	entries(p.line, value, func(inner []byte, entry Value) {
		switch {
		case inner == nil:
			p.offerEntry(entry, depth+1)
		case kind == verdict.LevelField && string(inner) == "name": // "level":{"name":"ERROR"}
			p.offer(key, entry, depth, noMessage)
		default:
			p.offerMember(keyOf(inner), entry, depth+1, within)
		}
	})
}

// offerEntry takes one of an array.
func (p *Picker) offerEntry(entry Value, depth int) {
	name, attributed := attribute(p.line, entry)
	if name == "" || !attributed.Found() {
		name, attributed = "", entry
	}
	p.offerMember(name, attributed, depth, nested)
}

func (p *Picker) offer(key string, value Value, depth int, place standing) {
	facts := p.factsOf(key)
	if value.Syntax == Missing || value.Syntax != Structured && p.offerMessage(facts, value, place) {
		return
	}
	if p.isGiven && value.Start == p.message.Start && facts.kind == verdict.OtherField {
		return
	}
	p.judge(facts, value, depth)
}

// offerMessage reports whether the value is the best message so far. One that it displaces is judged as any field is.
func (p *Picker) offerMessage(facts *keyFacts, value Value, place standing) bool {
	rank := facts.messageRank
	if rank < 0 || p.isGiven || place == noMessage || place > p.standing || p.Older && place != atTop {
		return false
	}
	if place == nested && rank >= plainMessageKeys || place == p.standing && rank > p.rank {
		return false
	}
	if p.standing < unreadable {
		p.judgeAsText(p.factsOf(p.message.Key), p.message.Value)
	}
	p.message.Value, p.message.Key = value, facts.key
	p.standing, p.rank = place, rank
	return true
}
