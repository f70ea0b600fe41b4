package shapes

import (
	"bytes"
	"errors"
	"math"
	"regexp"
	"slices"

	"github.com/reprise/reprise/dup/internal/input/tokenize"
	"github.com/reprise/reprise/dup/internal/logtime"
	"github.com/reprise/reprise/dup/internal/verdict"
)

// A Level says how bad a line is. It is the worst level that any verdict of the line gives.
type Level uint8

// The levels. A warning and a 4xx status give Warn. An error or fatal level, a 5xx status, a failing exit code
// or count, an exception and a word of failure give Error.
const (
	Info  = Level(verdict.Info)
	Warn  = Level(verdict.Warn)
	Error = Level(verdict.Error)
)

// String returns "info", "warn" or "error".
func (l Level) String() string { return verdict.Level(min(l, Error)).String() }

// LevelOf returns the level of a shape's text, or of any other masked line.
func LevelOf(masked []byte) Level { return Level(verdict.Of(string(masked))) }

// A Filter chooses the lines that are counted, listed and judged. Shapes are still learned from all lines, so a Filter
// never changes a shape's text or ID. The zero Filter chooses all lines.
type Filter struct {
	// Level keeps the lines of this level or worse.
	Level Level
	// A line must match one of Match, if there are any, and none of Ignore. Each expression is tried on the line as it
	// is stored, and on its unwrapped message. With Multiline, an event matches if any of its lines does.
	Match, Ignore []*regexp.Regexp
	// Since and Until keep the lines between them, with both ends included. A line without a time takes the time of
	// the line above.
	Since, Until Moment
}

// IsZero reports whether the Filter chooses all lines.
func (f *Filter) IsZero() bool { return f.Level == Info && !f.hasExpressions() && !f.hasTimes() }

func (f *Filter) hasExpressions() bool { return len(f.Match)+len(f.Ignore) > 0 }
func (f *Filter) hasTimes() bool       { return !f.Since.IsZero() || !f.Until.IsZero() }

func (f *Filter) check() error {
	if f.Level > Error || slices.Contains(f.Match, nil) || slices.Contains(f.Ignore, nil) {
		return errors.New("shapes: the filter is out of range")
	}
	return nil
}

// ErrNoTimes is what [Read] returns if the Filter has Since or Until, and no line of the log has a time.
var ErrNoTimes = errors.New("no line has a time that can be read")

// What the expressions find in some text is these bits.
const matched, ruledOut = 1, 2

func (f *Filter) test(text []byte) (found uint8) {
	matches := func(expression *regexp.Regexp) bool { return expression.Match(text) }
	if slices.ContainsFunc(f.Match, matches) {
		found |= matched
	}
	if slices.ContainsFunc(f.Ignore, matches) {
		found |= ruledOut
	}
	return found
}

func (f *Filter) passes(found uint8) bool {
	return found&ruledOut == 0 && (len(f.Match) == 0 || found&matched != 0)
}

// matchesShape is for one that has vanished, of which there is no line.
func (f *Filter) matchesShape(text []byte) bool { return f.passes(f.test(text)) }

// markIgnored sets isIgnored for each line of the events that the expressions rule out.
func (f *Filter) markIgnored(entries []entry, lines []lineSpan, w *tokenize.Workspace) {
	if !f.hasExpressions() {
		return
	}
	found := make([]uint8, len(entries))
	var ofRecord uint8
	for number, line := range lines {
		record := bytes.TrimRight(line.record, "\r")
		if !line.isInner {
			ofRecord = f.test(record)
		}
		found[number] = ofRecord
		if line.start < line.end {
			if message := w.Unmasked(line.start, line.end); !bytes.Equal(message, record) {
				found[number] |= f.test(message)
			}
		}
	}
	for _, c := range w.Continuations {
		found[c.Head] |= found[c.Line]
	}
	for _, c := range w.Continuations {
		found[c.Line] = found[c.Head]
	}
	for number := range entries {
		entries[number].isIgnored = !f.passes(found[number])
	}
}

// A window is the times that a Filter chooses, as each class of time spells them.
type window struct {
	isSet        bool
	since, until [logtime.Classes]logtime.Time
}

func (f *Filter) window(a *axis) (window, error) {
	w := window{isSet: f.hasTimes()}
	if w.isSet && a.Lines > 0 && a.last[a.class] == 0 {
		return w, ErrNoTimes
	}
	for class := logtime.Clock; class < logtime.Classes; class++ {
		w.until[class] = math.MaxInt64
		if !f.Since.IsZero() {
			w.since[class] = f.Since.in(a, class)
		}
		if !f.Until.IsZero() {
			w.until[class] = f.Until.in(a, class) | 1 // with a zone or without
		}
	}
	return w, nil
}

func (w *window) holds(at logtime.Time) bool {
	class := at.Class()
	return !w.isSet || at != 0 && at >= w.since[class] && at <= w.until[class]
}
