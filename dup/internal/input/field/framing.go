package field

import (
	"bytes"
	"fmt"
	"slices"
)

// A Framing is how a file parts its records.
type Framing uint8

// The framings.
const (
	// Lines has a record on each.
	Lines Framing = iota
	// Objects may span lines or share one, and an OpenTelemetry batch stands for its logRecords.
	Objects
	// Array is Objects between brackets and commas.
	Array
	// CRI and Docker are lines that a container's runtime has wrapped, and cut if they were long.
	CRI
	Docker
	// Rows are those of a table, whose cells may hold line ends.
	Rows
)

// MaxRecordBytes bounds a record that spans lines or stands in an array.
const MaxRecordBytes = 64 << 20

// IsFramed reports whether records end where their JSON or their row does, and not with each line.
func (f Framing) IsFramed() bool { return f == Objects || f == Array || f == Rows }

// FramingOf judges the head of a file.
func FramingOf(head []byte) Framing {
	first, _, _ := bytes.Cut(head, []byte("\n"))
	start := skipSpace(head, 0)
	switch {
	case start == len(head):
		return Lines
	case head[start] == '[':
		inner := skipSpace(head, start+1)
		if end := scanEntries(head, start, 0, nil); inner < len(head) && (head[inner] == ']' && skipSpace(head, end) == len(head) || head[inner] == '{' && startsObject(head, inner)) {
			return Array
		}
	case head[start] == '{':
		end := scanEntries(head, start, 0, nil)
		lineEnd := start + bytes.IndexByte(head[start:], '\n')
		if isBatch(head[start:]) || lineEnd > start && (end > lineEnd || end == cutShort && len(head) > 4<<10 || end == tooDeep && lineEnd == start+1) {
			return Objects
		}
		if _, isWrapped := dockerLine(first); isWrapped && bytes.Contains(head, []byte(`\n"`)) {
			return Docker
		}
	default:
		if _, isWrapped := criLine(first); isWrapped {
			return CRI
		}
	}
	return Lines
}

func startsObject(text []byte, at int) bool {
	if at = skipSpace(text, at+1); at < len(text) && text[at] == '}' {
		return true
	}
	_, end := scanKey(text, at)
	return end >= 0
}

func isBatch(object []byte) bool {
	key, _ := scanKey(object, skipSpace(object, 1))
	return string(key) == "resourceLogs" || string(key) == "resource_logs"
}

// A Span is a part of a text.
type Span struct{ Start, End int }

// A JSONError is a fault in records that are framed by their JSON, after which the next cannot be found.
type JSONError struct {
	// Offset is where the record starts.
	Offset int
	code   int
}

func (e *JSONError) Error() string {
	switch e.code {
	case cutShort:
		return "the JSON is cut short"
	case tooDeep:
		return fmt.Sprintf("the record nests more than %d levels deep", MaxDepth)
	default:
		return "the record is no valid JSON object"
	}
}

// WholeObjects passes those of a text to visit, which may be nil, and returns where the last ends.
func WholeObjects(text []byte, visit func(Span)) (end int, err *JSONError) {
	for at := 0; ; at = end {
		for at < len(text) && (text[at] <= ' ' || text[at] == ',' || text[at] == '[' || text[at] == ']') {
			at++
		}
		if at == len(text) {
			return end, nil
		}
		next := malformed
		if text[at] == '{' {
			next = scanEntries(text, at, 0, nil)
		}
		if next < 0 {
			return end, &JSONError{at, next}
		}
		if end = next; visit != nil {
			visit(Span{at, end})
		}
	}
}

// CutObjects returns how much of a text can be handled without what follows. A fault is left in, to be reported.
func CutObjects(text []byte) int {
	end, err := WholeObjects(text, nil)
	if err != nil && err.code != cutShort {
		return len(text)
	}
	return end
}

// AppendRecords appends an object, or the logRecords of a batch, and reports whether it was one.
func AppendRecords(records []Span, text []byte, object Span) (_ []Span, wasBatch bool) {
	if !isBatch(text[object.Start:object.End]) {
		return append(records, object), false
	}
	for _, path := range []string{"resourceLogs.*.scopeLogs.*.logRecords.*", "resource_logs.*.scope_logs.*.log_records.*", "resourceLogs.*.instrumentationLibraryLogs.*.logRecords.*"} {
		found, _ := Find(nil, text[object.Start:object.End], path)
		for _, entry := range found {
			records = append(records, Span{object.Start + entry.Start, object.Start + entry.End})
		}
		if len(found) > 0 {
			break
		}
	}
	return records, true
}

// A Wrapped is a line of a container's log.
type Wrapped struct {
	// Span is what the program wrote, with Docker's escapes.
	Span
	// Stream is 0 for standard output and 1 for standard error.
	Stream  int
	Partial bool
}

// Unwrap reads a line without its ending, and reports whether it is wrapped.
func (f Framing) Unwrap(line []byte) (Wrapped, bool) {
	if f == CRI {
		return criLine(line)
	}
	return dockerLine(line)
}

// criLine reads "TIME STREAM TAGS TEXT", where the first tag is P for a part and F for the last.
func criLine(line []byte) (w Wrapped, ok bool) {
	stamp, rest, _ := bytes.Cut(line, []byte(" "))
	stream, rest, _ := bytes.Cut(rest, []byte(" "))
	tags, rest, _ := bytes.Cut(rest, []byte(" "))
	tag, _, _ := bytes.Cut(tags, []byte(":"))
	w = Wrapped{Span{len(line) - len(rest), len(line)}, streamNumber(stream), string(tag) == "P"}
	return w, len(stamp) > len("2006-01-02T15:04:05") && stamp[10] == 'T' && w.Stream >= 0 && (w.Partial || string(tag) == "F")
}

func streamNumber(name []byte) int { return slices.Index([]string{"stdout", "stderr"}, view(name)) }

func dockerLine(line []byte) (w Wrapped, ok bool) {
	w.Stream = -1
	foreign := false
	valid := isObject(view(line)) && checkMembers(line, 0, func(key []byte, value Value) {
		switch string(key) {
		case "log":
			w.Span, ok = Span{value.Start, value.End}, value.Syntax == Quoted
		case "stream":
			w.Stream = streamNumber(line[value.Start:value.End])
		case "time", "attrs":
		default:
			foreign = true
		}
	})
	if !valid || !ok || foreign || w.Stream < 0 {
		return w, false
	}
	before, ends := bytes.CutSuffix(line[w.Start:w.End], []byte("n"))
	w.Partial = !ends || (len(before)-len(bytes.TrimRight(before, `\`)))%2 == 0
	return w, true
}
