package tokenize

import (
	"bytes"
	"slices"
	"strings"

	"github.com/reprise/reprise/dup/internal/logtime"
	"github.com/reprise/reprise/dup/internal/verdict"
)

// A look is how far a line, behind its prefix, looks like a continuation. Whatever is not understood opens an event.
type look uint8

const (
	opening look = iota
	blank
	indented
	// frame is any line that only a trace has, such as "at a.B.c(B.java:1)" or "java.io.IOException: gone".
	frame
	// withinTrace is a line that other output has too, such as "main.run(0x1)" or "#0 /app/a.php(7)".
	withinTrace
	// crash starts a trace that the runtime wrote, and not a logger: "panic: no memory".
	crash
	// inMessage is a later line of a structured record's message.
	inMessage
	// named starts with a dotted name, such as "shop.OrderRejected: no stock". If a frame of Java's follows, it
	// is the head of that trace, and otherwise it opens an event.
	named
)

// A linesAbove is what the lines above tell of the next.
type linesAbove struct {
	// isOlder is set for a baseline with masks before version 4, to which they told nothing.
	isOlder    bool
	isIndented bool
	// pythonReach is for how many more lines a frame of Python's may go on, with its source and carets.
	pythonReach int
}

// pass takes in a line.
func (a *linesAbove) pass(line []byte, look look) {
	const longestFrame = 16
	a.isIndented = !a.isOlder && (look == indented || look == frame)
	switch {
	case !a.isIndented || len(line) == 0 || line[0] > ' ':
		a.pythonReach = 0
	case look == frame && bytes.HasPrefix(bytes.TrimLeft(line, " \t"), []byte(`File "`)):
		a.pythonReach = longestFrame
	default:
		a.pythonReach = max(a.pythonReach-1, 0)
	}
}

var (
	frameLeads = newLeads(
		"Caused by", "Suppressed:", "Traceback (", "During handling of", "The above exception", "goroutine ",
		"created by ", "Stack trace", "[stacktrace]", "--- End of ", "#011", // which is a tab to rsyslog
	)
	indentedFrameLeads = newLeads("at ", `File "`)
	withinTraceLeads   = newLeads("...", "#", "[signal ", "exit status ")
	crashLeads         = newLeads("panic:", "fatal error:", "Error:", `Exception in thread "`)
	goPackageLeads     = newLeads("main.", "runtime.")
)

// leads are texts that a line may start with. Their first bytes rule out most lines.
type leads struct {
	texts   []string
	isFirst [256]bool
}

func newLeads(texts ...string) *leads {
	l := &leads{texts: texts}
	for _, text := range texts {
		l.isFirst[text[0]] = true
	}
	return l
}

// startsWithAny takes a line that is not empty.
func startsWithAny(line []byte, l *leads) bool {
	return l.isFirst[line[0]] && slices.ContainsFunc(l.texts, func(lead string) bool {
		return len(line) >= len(lead) && string(line[:len(lead)]) == lead
	})
}

// lookOf also returns the class of an exception that the line names. A name that ends a traceback of Python's, or
// follows "Caused by", is such a class however it is spelled.
func lookOf(line []byte, above linesAbove) (look, string) {
	text := line
	for len(text) > 0 && (text[0] == ' ' || text[0] == '\t') {
		text = text[1:]
	}
	if len(text) == 0 {
		return indented, ""
	}
	look, class := lookOfHeadless(line, text, above)
	if look != opening && opensWithHeader(text) { // asked last, since reading a time takes longest
		return opening, ""
	}
	return look, class
}

// lookOfHeadless is lookOf for a line without a header, whose text is what follows its indentation.
func lookOfHeadless(line, text []byte, above linesAbove) (look, string) {
	switch {
	case len(text) < len(line) && (startsWithAny(text, indentedFrameLeads) || startsWithAny(text, frameLeads)):
		return frame, ""
	case len(text) < len(line), onlyCloses(line):
		return indented, ""
	case startsWithAny(line, crashLeads):
		return crash, exceptionClass(line, above.isOlder)
	}
	class := exceptionClass(line, above.isOlder)
	isUnindentedFrame := bytes.HasPrefix(line, []byte("at ")) && line[len(line)-1] == ')'
	switch {
	case class != "", startsWithAny(line, frameLeads), isGoFunction(line), isUnindentedFrame:
		return frame, class
	case above.pythonReach > 0 && isClassName(leadingName(line)):
		return withinTrace, string(leadingName(line))
	case isCall(line), startsWithAny(line, withinTraceLeads) && !bytes.HasPrefix(line, []byte("##")):
		return withinTrace, ""
	}
	switch name := leadingName(line); {
	case above.isOlder || !isDottedName(name):
		return opening, ""
	case above.isIndented:
		return withinTrace, string(name)
	default:
		return named, string(name)
	}
}

// onlyCloses knows the last line of a structure that was printed over several, such as "});".
func onlyCloses(line []byte) bool {
	return !slices.ContainsFunc(line, func(c byte) bool { return strings.IndexByte(`}])";, `, c) < 0 })
}

// opensWithHeader reports whether a line starts with a level or a time, so that any indentation is only padding.
func opensWithHeader(text []byte) bool {
	const timeReach = 40
	if text[0]-'0' <= 9 || text[0] == '[' {
		return logtime.Leading(text[:min(len(text), timeReach)]) != 0
	}
	size := 0
	for size < len(text) && text[size]-'A' < 26 {
		size++
	}
	_, isLevel := verdict.OfName(string(text[:size]))
	return isLevel && size > 1 && size < len(text) && text[size] <= ' '
}

// isCall knows a frame of Go's: main.run(0x1, 0x2).
func isCall(line []byte) bool {
	if line[len(line)-1] != ')' {
		return false
	}
	name, _, isOpened := bytes.Cut(line, []byte("("))
	return isOpened && len(name) > 0 && !bytes.ContainsRune(name, ' ')
}

// isGoFunction knows a frame as Go's loggers write it, without arguments: net/http.(*conn).serve, main.run.
func isGoFunction(line []byte) bool {
	if bytes.IndexByte(line, ' ') >= 0 || bytes.Contains(line, []byte("://")) {
		return false
	}
	slash := bytes.LastIndexByte(line, '/')
	_, name, _ := bytes.Cut(line[slash+1:], []byte("."))
	isExported := len(name) > 0 && (name[0] == '(' || name[0]-'A' < 26)
	return slash > 0 && isExported || len(name) > len("java") && startsWithAny(line, goPackageLeads)
}

// leadingName returns the word that a line starts with, if a colon or nothing follows it.
func leadingName(line []byte) []byte {
	end := slices.IndexFunc(line, func(c byte) bool { return c == ':' || c == ' ' })
	if end < 0 {
		return line
	}
	if line[end] == ' ' {
		return nil
	}
	return line[:end]
}

// isDottedName knows a class in a module, such as shop.models.DoesNotExist.
func isDottedName(name []byte) bool {
	dot := bytes.LastIndexByte(name, '.')
	endsInClass := dot > 0 && dot+1 < len(name) && name[dot+1]-'A' < 26
	return endsInClass && name[0]|0x20-'a' < 26 && !bytes.ContainsAny(name, "/[(=")
}

// isClassName knows such as StopIteration and __main__.Empty, but not INFO.
func isClassName(name []byte) bool {
	class := name[bytes.LastIndexByte(name, '.')+1:]
	hasLower := slices.ContainsFunc(class, func(c byte) bool { return c-'a' < 26 })
	return hasLower && class[0]-'A' < 26 && !bytes.ContainsAny(name, "/[](=")
}

// isJavaFrame takes a line that has the look of a frame.
func isJavaFrame(line []byte) bool {
	return bytes.HasPrefix(bytes.TrimLeft(line, " \t"), []byte("at "))
}

// exceptionClass returns the one that a line starts with, or nothing.
func exceptionClass(line []byte, older bool) string {
	for _, lead := range []string{"panic:", "fatal error:"} {
		if bytes.HasPrefix(line, []byte(lead)) {
			return lead[:len(lead)-1]
		}
	}
	whole := len(line)
	line = bytes.TrimPrefix(line, []byte("Caused by: "))
	if rest, ok := bytes.CutPrefix(line, []byte(`Exception in thread "`)); ok {
		_, line, _ = bytes.Cut(rest, []byte(`" `))
	}
	name := leadingName(line)
	if isAnnounced := len(line) < whole; isAnnounced && !older && isDottedName(name) {
		return string(name)
	}
	needsPackage := name == nil // a space follows it, as one does a word of a sentence
	if needsPackage {
		name = line[:max(bytes.IndexByte(line, ' '), 0)]
	}
	if !verdict.EndsTraceback(name) || needsPackage && !bytes.ContainsRune(name, '.') {
		return ""
	}
	return string(name)
}
