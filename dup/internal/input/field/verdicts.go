package field

import (
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/reprise/reprise/dup/internal/mask"
	"github.com/reprise/reprise/dup/internal/verdict"
)

// Only a structured line's message becomes its shape. This file keeps what the other fields tell of how things
// went. A few kinds of field are shown by their kind. Every other is judged as its key and value would be in plain
// text, so no field needs to be known for its failure to be seen.

// A shownVerdict is what follows the message, in brackets. Numbers are left for the masks to class.
type shownVerdict struct {
	text  string
	isBad bool
	// asText is the level of one that was judged as plain text, and Info for the others.
	asText verdict.Level
}

func (p *Picker) show(text string, isBad bool) {
	p.verdicts = append(p.verdicts, shownVerdict{text: text, isBad: isBad})
}

func (p *Picker) showAsText(text string, level verdict.Level) {
	if level > verdict.Info {
		p.verdicts = append(p.verdicts, shownVerdict{text, true, level})
	}
}

func (p *Picker) spellVerdicts() {
	if len(p.verdicts) == 0 {
		return
	}
	if p.Older {
		p.dropNewerVerdicts()
	}
	slices.SortFunc(p.verdicts, func(a, b shownVerdict) int { return strings.Compare(a.text, b.text) })
	var spelled strings.Builder
	for i, v := range p.verdicts {
		p.message.badVerdict = p.message.badVerdict || v.isBad
		if i == 0 || v.text != p.verdicts[i-1].text {
			spelled.WriteString(" [" + v.text + "]")
		}
	}
	slices.Sort(p.causes)
	for _, cause := range slices.Compact(p.causes) {
		spelled.WriteString(" " + cause)
	}
	p.message.Verdicts = spelled.String()
}

func (p *Picker) textOf(value Value) string { return view(p.line[value.Start:value.End]) }

// judge takes a field that is not the message.
func (p *Picker) judge(facts *keyFacts, value Value, depth int) {
	text := p.textOf(value)
	if facts.isBunyans {
		p.bunyanKeys++
	} else if facts.key == "time" && len(text) == len("1773478844500") {
		p.hasEpochTime = isInteger(text)
	}
	switch facts.kind {
	case verdict.OtherField:
		if p.errorDepth > 0 && facts.messageRank >= 0 {
			p.addCause(text)
			return
		}
	case verdict.LevelField, verdict.MaybeLevelField:
		if p.offerLevel(facts, text, depth) {
			return
		}
	case verdict.ErrorField:
		if !verdict.IsNothing(text) {
			p.show("error", true)
			p.addCause(text)
		}
		return
	default:
		if shown, isBad := spellField(facts.kind, text); shown != "" {
			p.show(shown, isBad)
			return
		}
	}
	p.judgeAsText(facts, value)
}

// addCause makes the first line of an error's text a part of the shape, as it would be in plain text. Otherwise one
// harmless error in a baseline would hide all others under the same message.
func (p *Picker) addCause(text string) {
	const longest = 200
	end := len(text)
	for _, lineEnd := range []string{`\n`, `\r`} {
		if at := strings.Index(text[:end], lineEnd); at >= 0 {
			end = at
		}
	}
	if end > longest {
		end = max(strings.LastIndexByte(text[:longest], ' '), 0)
	}
	if p.Older || isInteger(text) || text == "true" {
		end = 0
	}
	if end > 0 {
		p.causes = append(p.causes, text[:end])
	}
	p.judgeWords(text[end:], false)
}

// spellField returns how a field of a known kind is shown, or nothing if its value does not suit that kind.
func spellField(kind verdict.FieldKind, value string) (shown string, isBad bool) {
	const longestWord = 24
	switch isNumber := isInteger(value); {
	case kind == verdict.SuccessField && value == "true":
		return "success", false
	case kind == verdict.SuccessField && value == "false", kind == verdict.TallyField && value == "true":
		return "failure", true
	case isNumber && kind == verdict.TallyField:
		return "failures=" + value, value != "0"
	case isNumber && kind == verdict.StatusField && len(value) == 3:
		return "status=" + value, value >= "400"
	case isNumber && kind != verdict.OutcomeField:
		return "code=" + value, value != "0"
	case isNumber || kind == verdict.TallyField || kind == verdict.SuccessField:
		return "", false
	case value == "" || len(value) > longestWord || strings.Trim(value, letters+"_- ") != "" && !isStatusLine(value):
		return "", false
	}
	isBad = value[0] != '2' && !verdict.IsGood(value)
	if kind == verdict.OutcomeField {
		return "outcome=" + value, isBad
	}
	return "status=" + value, isBad
}

const (
	letters = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
	digits  = "0123456789"
)

func isInteger(value string) bool {
	value = strings.TrimPrefix(value, "-")
	for i := range len(value) {
		if value[i]-'0' > 9 {
			return false
		}
	}
	return value != ""
}

// isStatusLine knows such as "502 Bad Gateway".
func isStatusLine(value string) bool {
	return len(value) > 4 && value[3] == ' ' && isInteger(value[:3]) && strings.Trim(value[3:], letters+" ") == ""
}

// judgeAsText shows what is alarming in a field of no known kind.
func (p *Picker) judgeAsText(facts *keyFacts, value Value) {
	key, text := facts.key, p.textOf(value)
	if value.Syntax == Octets {
		text = OctetsOf(p.line[value.Start:value.End])
	}
	if text == view(facts.harmless) || IsSpelledLike(text, "0000-00-00T00:") && !strings.Contains(text, " ") {
		return
	}
	before := len(p.verdicts)
	isNumber := isInteger(text) || strings.HasPrefix(text, "0x")
	switch {
	case isNumber && facts.mayCount:
		p.showAsText(key+"="+text, verdict.Of(masked(key+"="+text)))
	case isNumber:
	case facts.alarms: // "panic":"no memory", but not "timeout":"30s"
		const start = 16
		p.showAsText(key, verdict.Of(key+"="+masked(text[:min(len(text), start)])))
		fallthrough
	default:
		p.judgeWords(text, false)
	}
	const longestKept = 256
	if len(p.verdicts) == before && len(text) <= longestKept {
		facts.harmless = append(facts.harmless[:0], text...)
	}
}

// judgeWords shows what is alarming in a text. Unless it is sure to be prose, only one that reads as words
// with a number among them is worth masking: a time or an address is not.
func (p *Picker) judgeWords(text string, isProse bool) {
	if len(text) < 2 || !isProse && isHexID(text) { // a letter is a level only in a level's field
		return
	}
	hasSeveralWords := strings.Contains(text, " ") || strings.Contains(text, "=")
	if isProse || hasSeveralWords && (isStatusLine(text) || text[0] > '9' && strings.ContainsAny(text, digits)) {
		text = masked(text)
	}
	for mark := range verdict.Scan(text) {
		if mark.End-mark.Start > 1 {
			p.showAsText(text[mark.Start:mark.End], mark.Level)
		}
	}
}

var inHexID = byteSet(digits + "abcdef-")

// isHexID knows a hash, a UUID or the ID of a trace. Any word within one is part of a name, and so no verdict.
func isHexID(text string) bool {
	const shortest = 16
	for i := range len(text) {
		if !inHexID[text[i]] {
			return false
		}
	}
	return len(text) >= shortest && text[0] != '-' && !strings.Contains(text, "--")
}

func byteSet(members string) (set [256]bool) {
	for _, c := range []byte(members) {
		set[c] = true
	}
	return set
}

var masks = sync.OnceValue(func() *mask.Scanner { return mask.NewScanner(mask.Names(), mask.Version, true) })

func masked(text string) string { return masks().Apply(text) }

// A levelField may hold the level of its line.
type levelField struct {
	key, value string
	depth      int
	// isSure is set if the key can be nothing but a level's, and isName if the value is one.
	isSure, isName bool
}

// offerLevel reports whether it takes a field for a level.
func (p *Picker) offerLevel(facts *keyFacts, value string, depth int) bool {
	const longest = 16
	if name, isConstant := strings.CutPrefix(value, "SEVERITY_NUMBER_"); isConstant {
		value = strings.TrimRight(name, digits)
	}
	_, isName := verdict.OfName(value)
	f := levelField{facts.key, value, depth, facts.isSureLevel, isName}
	isWord := isName || value != "" && len(value) <= longest && !strings.ContainsAny(value, "\n\r\\")
	if !isWord || !f.isSure && !f.isName && (facts.kind == verdict.MaybeLevelField || !p.Older) {
		return false
	}
	p.levels = append(p.levels, f)
	return true
}

// outranks prefers the outermost, then a sure key, then a name to a number, and then the later field.
func (f levelField) outranks(earlier levelField) bool {
	switch {
	case (f.isSure || f.isName) != (earlier.isSure || earlier.isName):
		return f.isSure || f.isName
	case f.depth != earlier.depth:
		return f.depth < earlier.depth
	case isInteger(f.value) != isInteger(earlier.value):
		return isInteger(earlier.value)
	default:
		return f.isSure || !earlier.isSure
	}
}

// settleLevel puts one level before the message. Any other that alarms is a verdict.
func (p *Picker) settleLevel() {
	if len(p.levels) == 0 {
		return
	}
	if only := p.levels[0]; len(p.levels) == 1 && only.isName { // as nearly always
		p.message.Level = only.value
		return
	}
	best := 0
	for i, f := range p.levels {
		if f.outranks(p.levels[best]) {
			best = i
		}
	}
	var own verdict.Level
	p.message.Level, own = p.spellLevel(p.levels[best])
	for i, f := range p.levels {
		if i == best {
			continue
		}
		spelled, level := p.spellLevel(f)
		if level > own || level > verdict.Info && f.isName && f.depth != p.levels[best].depth {
			p.show("level="+strings.TrimPrefix(spelled, "level="), true)
		}
	}
}

// spellLevel names a number where the line shows whose scale it is on, and otherwise keeps it from the masks.
func (p *Picker) spellLevel(f levelField) (string, verdict.Level) {
	spelled := f.value
	if isInteger(f.value) {
		number, _ := strconv.Atoi(f.value) // one that is too large has no name either
		spelled = p.scaleOf(f.key).Name(number)
	}
	if spelled == "" {
		spelled = "level=" + f.value
		return spelled, verdict.Of(spelled)
	}
	level, _ := verdict.OfName(spelled)
	return spelled, level
}

func (p *Picker) scaleOf(key string) verdict.Scale {
	switch {
	case p.message.Key == "short_message": // GELF
		return verdict.Syslog
	case p.Older:
		return olderScaleOf(key)
	case key == "level" && (p.bunyanKeys > 1 || p.message.Key == "msg" && p.hasEpochTime):
		return verdict.Bunyan
	default:
		return verdict.ScaleOf(key)
	}
}
