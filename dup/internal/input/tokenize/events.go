package tokenize

import (
	"bytes"
	"slices"
	"strings"

	"github.com/reprise/reprise/dup/internal/input/field"
	"github.com/reprise/reprise/dup/internal/logtime"
)

// An event is a line and its continuation. Under a line with a time or a structured one, all lines
// without either continue it. Under any other, only those that look like a part of a trace do.

// startsEvent reports whether a line is surely the first of one.
func startsEvent(line []byte) bool {
	const timeReach = 48
	if len(line) == 0 || line[0] == ' ' || line[0] == '\t' {
		return false
	}
	return bytes.HasPrefix(line, []byte(`{"`)) || logtime.Find(line[:min(len(line), timeReach)]) != 0 && exceptionClass(line) == nil
}

var traceLeads = []string{"Caused by", "Suppressed:", "Traceback (", "During handling of", "The above exception", "goroutine ", "created by ", "...", "---", "}", "]", ")", "at ", "#", "Stack trace"}

func looksLikeTrace(line []byte) bool {
	if len(line) == 0 || line[0] == ' ' || line[0] == '\t' {
		return true
	}
	isGoFrame := line[len(line)-1] == ')' && bytes.IndexByte(line, '(') > 0 && !bytes.ContainsRune(line[:bytes.IndexByte(line, '(')], ' ')
	return isGoFrame || exceptionClass(line) != nil || slices.ContainsFunc(traceLeads, func(lead string) bool { return bytes.HasPrefix(line, []byte(lead)) })
}

// exceptionClass returns the one that a line starts with, or nil.
func exceptionClass(line []byte) []byte {
	for _, lead := range []string{"panic:", "fatal error:"} {
		if bytes.HasPrefix(line, []byte(lead)) {
			return line[:len(lead)-1]
		}
	}
	line = bytes.TrimPrefix(line, []byte("Caused by: "))
	if rest, ok := bytes.CutPrefix(line, []byte(`Exception in thread "`)); ok {
		_, line, _ = bytes.Cut(rest, []byte(`" `))
	}
	if end := bytes.IndexAny(line, ": "); end >= 0 {
		if line[end] == ' ' && !bytes.ContainsRune(line[:end], '.') {
			return nil
		}
		line = line[:end]
	}
	for _, ending := range []string{"Exception", "Error", "Throwable", "Interrupt", "Timeout"} {
		if bytes.HasSuffix(line, []byte(ending)) {
			return line
		}
	}
	return nil
}

// lastEvent returns where the last event starts, which may go on in the next block.
func lastEvent(raw []byte, framing field.Framing) int {
	raw = raw[:bytes.LastIndexByte(raw, '\n')+1]
	likely := 0
	for end := len(raw); end > 0; {
		start := bytes.LastIndexByte(raw[:end-1], '\n') + 1
		line := bytes.TrimRight(raw[start:end], "\r\n")
		if framing != field.Lines {
			if wrapped, ok := framing.Unwrap(line); ok {
				line = []byte(strings.TrimRight(field.Unescaped(line[wrapped.Start:wrapped.End]), "\r\n"))
			}
		}
		isWhole := func() bool { return framing == field.Lines || wholeLines(raw[:start], framing) == start }
		if startsEvent(line) && isWhole() {
			likely = start
			break
		}
		if likely == 0 && !looksLikeTrace(line) && isWhole() {
			likely = start
		}
		end = start
	}
	if len(raw)-likely > maxPending {
		return len(raw)
	}
	return likely
}

// markEvents notes, before any message is picked out, which lines surely start an event.
func markEvents(r *rewriter, w *Workspace) {
	w.starters = w.starters[:0]
	for start, end := range contents(r.text) {
		line := r.text[start:end]
		if w.Framing == field.Docker {
			if wrapped, ok := field.Docker.Unwrap(line); ok {
				line = []byte(field.Unescaped(line[wrapped.Start:wrapped.End]))
			}
		}
		w.starters = append(w.starters, startsEvent(line))
	}
}

// foldEvents empties each continuation, and puts the event's exception classes after its first line.
func foldEvents(r *rewriter, w *Workspace) {
	var continuation []field.Span
	var classes []string
	headEnd, sure, inner, number, record := -1, false, w.innerBreaks, 0, 0
	endEvent := func() {
		if len(classes) > 0 {
			r.replace(headEnd, headEnd, " ["+strings.Join(classes, " ")+"]")
		}
		for _, line := range continuation {
			r.replace(line.Start, line.End, "")
		}
		continuation, classes = continuation[:0], classes[:0]
	}
	inValue := false
	for start, end := range contents(r.text) {
		const maxClasses = 4
		line, starts := r.text[start:end], !inValue && record < len(w.starters) && w.starters[record]
		if starts || len(line) > 0 && (headEnd < 0 || !inValue && !sure && !looksLikeTrace(line)) {
			endEvent()
			headEnd, sure = end, starts
		} else {
			continuation = append(continuation, field.Span{Start: start, End: end})
			if class := string(exceptionClass(line)); class != "" && len(classes) < maxClasses && !slices.Contains(classes, class) {
				classes = append(classes, class)
			}
		}
		if inValue = len(inner) > 0 && inner[0] == number; inValue {
			inner = inner[1:]
		} else {
			record++
		}
		number++
	}
	endEvent()
}
