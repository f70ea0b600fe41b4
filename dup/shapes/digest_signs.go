package shapes

import (
	"strings"
	"unicode"

	"github.com/reprise/reprise/dup/internal/verdict"
)

// signs are what the wording and layout of a masked line say of its worth.
type signs struct {
	// alarm is how surely it tells of a failure.
	alarm alarm
	// hasPosition is set if it names a line of a source file.
	hasPosition, isIndented, isLifecycle, isEmpty bool
}

type alarm uint8

const (
	noAlarm alarm = iota
	warning
	// passing is a word of failure on a line that also says that all went well.
	passing
	// mention is a word of failure in a sentence.
	mention
	// outcry is a level, an exception, a failing code, or a word of failure in capitals or as a label.
	outcry
)

func signsOf(masked string) (s signs) {
	isReassured := false
	for mark := range verdict.Scan(masked) {
		word := masked[mark.Start:mark.End]
		isLoud := word == strings.ToUpper(word) || strings.HasPrefix(masked[mark.End:], ":")
		switch {
		case mark.Kind == verdict.Lifecycle || mark.Kind == verdict.Switch:
			s.isLifecycle = true
		case mark.Level == verdict.Info:
			isReassured = isReassured || isLoud && (mark.Kind == verdict.Success || mark.Kind == verdict.LevelName)
		case mark.Level == verdict.Warn:
			s.alarm, isReassured = max(s.alarm, warning), true
		case isLoud || mark.Kind != verdict.Failure:
			s.alarm = outcry
		default:
			s.alarm = max(s.alarm, mention)
		}
	}
	if s.alarm == mention && isReassured {
		s.alarm = passing
	}
	text := strings.TrimPrefix(strings.TrimPrefix(masked, "<time>"), " ")
	s.isIndented = strings.HasPrefix(text, " ") || strings.HasPrefix(text, "\t")
	s.isEmpty = !strings.ContainsFunc(text, unicode.IsLetter)
	s.hasPosition = hasPosition(text)
	return s
}

// hasPosition knows a.c:<num>, a.ts(<num>, and "a.py", line <num>.
func hasPosition(masked string) bool {
	for rest := masked; ; {
		before, after, found := strings.Cut(rest, "<num>")
		if !found {
			return false
		}
		name := strings.TrimRight(strings.TrimSuffix(before, " line "), `:([",`)
		extension := name[strings.LastIndexByte(name, '.')+1:]
		isExtension := extension != "" && len(extension) <= len("scala") && !strings.Contains(extension, " ")
		if len(name) < len(before) && len(extension) < len(name) && isExtension {
			return true
		}
		rest = after
	}
}
