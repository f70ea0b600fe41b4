// Package verdict knows what tells how things went: levels, words of failure and of success, exceptions,
// and the keys of statuses, exit codes and counts. Masks, fields, learning and the gate all ask it.
//
// The wording is in table.go. Scan finds it in a masked line, and a Vocabulary tells the masks which
// numbers must keep their class.
package verdict

import (
	"slices"
	"strconv"
	"strings"
	"sync"
)

// A Level is how bad a line is.
type Level uint8

// The levels, from the best.
const (
	Info Level = iota
	Warn
	Error
)

func (l Level) String() string { return [...]string{"info", "warn", "error"}[l] }

// A Kind is what a word tells of.
type Kind uint8

// The kinds. Those from Success on are verdicts, which no placeholder may stand for.
const (
	// Lifecycle is a start or an end of a program, which a reader looks for.
	Lifecycle Kind = iota + 1
	// State is neither good nor bad, but mostly makes a message another one.
	State
	// Switch is a State that also tells of a Lifecycle.
	Switch
	Success
	LevelName
	Failure
	Exception
	// Number is the class of a status, an exit code or a count.
	Number
)

// IsVerdict reports whether the kind tells how things went.
func (k Kind) IsVerdict() bool { return k >= Success }

// The placeholders of an exit code or a count of failures.
const (
	Zero    = "<zero>"
	Nonzero = "<nonzero>"
)

var placeholders = [...]string{"<1xx>", "<2xx>", "<3xx>", "<4xx>", "<5xx>", Zero, Nonzero}

// StatusClass returns the placeholder of an HTTP status that starts with a digit from 1 to 5.
func StatusClass(first byte) string { return placeholders[first-'1'] }

// IsPlaceholder reports whether a token is that of a number which tells how things went.
func IsPlaceholder(token string) bool {
	return len(token) >= len("<2xx>") && token[0] == '<' && slices.Contains(placeholders[:], token)
}

// OfPlaceholder returns the level that a placeholder gives.
func OfPlaceholder(token string) Level {
	switch token {
	case "<5xx>", Nonzero:
		return Error
	case "<4xx>":
		return Warn
	default:
		return Info
	}
}

// longestWord bounds the words of Rules, and the first words of their phrases.
const longestWord = 16

// An index finds the words of Rules.
type index struct {
	words map[string]*Rule
	// phrases are by their first word.
	phrases  map[string][]phrase
	unspaced []string
	// sizes has a bit for each length of a word or phrase's first word, by its first and last letter.
	sizes [32][32]uint32
}

type phrase struct {
	rest string
	rule *Rule
}

var words = sync.OnceValue(func() *index {
	x := &index{words: map[string]*Rule{}, phrases: map[string][]phrase{}}
	for i := range Rules {
		for entry := range strings.FieldsSeq(Rules[i].Words) {
			x.add(strings.ReplaceAll(entry, "_", " "), &Rules[i])
		}
	}
	return x
})

func (x *index) add(entry string, rule *Rule) {
	if rule.Usage == Unspaced {
		x.unspaced = append(x.unspaced, entry)
		return
	}
	if end := strings.IndexAny(entry, " '-:"); end > 0 {
		x.phrases[entry[:end]] = append(x.phrases[entry[:end]], phrase{entry[end:], rule})
		entry = entry[:end]
	} else {
		x.words[entry] = rule
	}
	x.sizes[entry[0]&31][entry[len(entry)-1]&31] |= 1 << len(entry)
}

// mayHave rules out nearly all other words at once.
func (x *index) mayHave(word string) bool {
	return word != "" && len(word) <= longestWord && x.sizes[word[0]&31][word[len(word)-1]&31]>>len(word)&1 != 0
}

func lowered(room *[longestWord]byte, word string) []byte {
	for i := range len(word) {
		room[i] = word[i] | 0x20
	}
	return room[:len(word)]
}

// ruleOf returns that of a word in any case, or nil.
func ruleOf(word string) *Rule {
	x := words()
	if !x.mayHave(word) {
		return nil
	}
	var room [longestWord]byte
	return x.words[string(lowered(&room, word))]
}

// OfName returns the level that the value of a level's field names, and whether it names one.
func OfName(name string) (level Level, isLevel bool) {
	rule := ruleOf(name)
	if rule == nil || rule.Kind != LevelName {
		return Info, false
	}
	return rule.Level, true
}

// IsGood reports whether the value of a status or an outcome says that all is well.
func IsGood(value string) bool {
	rule := ruleOf(value)
	return rule != nil && rule.Kind == Success || isOneOf(value, goodStates)
}

// IsNothing reports whether a value is how loggers write that there was no error.
func IsNothing(value string) bool { return value == "" || isOneOf(value, nothings) }

func isOneOf(word string, choices []string) bool {
	return slices.ContainsFunc(choices, func(choice string) bool {
		return len(choice) == len(word) && strings.EqualFold(choice, word)
	})
}

// A Scale is a way to number levels.
type Scale uint8

// The scales.
const (
	UnknownScale Scale = iota
	Syslog
	OpenTelemetry
	// Bunyan is Pino's too.
	Bunyan
	Python
)

// ScaleOf returns the scale that a key alone shows.
func ScaleOf(key string) Scale {
	switch key {
	case "PRIORITY":
		return Syslog
	case "severityNumber", "SeverityNumber", "severity_number":
		return OpenTelemetry
	case "levelno":
		return Python
	default:
		return UnknownScale
	}
}

var (
	syslogNames = []string{"emerg", "alert", "crit", "err", "warning", "notice", "info", "debug"}
	risingNames = []string{"trace", "debug", "info", "warn", "error", "fatal"}
	pythonNames = []string{"debug", "info", "warning", "error", "critical"}
)

// Name returns that of a level's number, or nothing if the scale does not tell.
func (s Scale) Name(number int) string {
	switch isRound := number%10 == 0 && number > 0; {
	case s == Syslog && number >= 0 && number < len(syslogNames):
		return syslogNames[number]
	case s == OpenTelemetry && number >= 1 && number <= 4*len(risingNames):
		return risingNames[(number-1)/4]
	case s == Python && isRound && number/10 <= len(pythonNames):
		return pythonNames[number/10-1]
	case s == Bunyan && isRound && number/10 <= len(risingNames):
		return risingNames[number/10-1]
	case s == UnknownScale && (number == 50 || number == 60): // an error or worse, on any scale that has them
		return Bunyan.Name(number)
	default:
		return ""
	}
}

// ofNumber returns the level of a number after a key. Where scales disagree, the worse reading counts.
func ofNumber(key, digits string) Level {
	number, _ := strconv.Atoi(digits) // none is zero, which alarms only on syslog's scale
	scale := ScaleOf(key)
	if scale == UnknownScale && !IsLevelKey(key) {
		return Info
	}
	level, isNamed := OfName(scale.Name(number))
	switch {
	case isNamed:
		return level
	case number == 40, number >= 400 && number <= 600 && number%50 == 0: // Python's error, and Monolog's
		return Error
	case number == 300:
		return Warn
	default:
		return Info
	}
}

var levelKeys = []string{
	"level", "lvl", "severity", "loglevel", "log_level", "log.level", "levelname", "level_name", "@level", "@l",
	"severitytext", "severity_text", "error_severity",
}

// IsLevelKey reports whether a key is surely that of a line's level, as isolation_level is not.
func IsLevelKey(key string) bool { return isOneOf(key, levelKeys) || ScaleOf(key) != UnknownScale }
