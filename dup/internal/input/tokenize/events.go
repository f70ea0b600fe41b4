package tokenize

import (
	"bytes"
	"slices"
	"strings"

	"github.com/reprise/reprise/dup/internal/input/field"
	"github.com/reprise/reprise/dup/internal/mask"
	"github.com/reprise/reprise/dup/internal/verdict"
)

// An event is a line and its continuation. Before the masks, markLines notes each line's stream, and what it looks
// like behind its prefix. After them, foldEvents empties the continuations. One that tells of a failure is not
// emptied: it stays as a rider, which counts with its event but is judged on its own.

// streamReach is how many lines of other streams may stand within an event. Without a bound, no block could end.
const streamReach = 64

// A Continuation is a line that belongs to the event of an earlier one. Both count the lines of the symbols from zero.
type Continuation struct{ Line, Head int }

// An envelope is what the wrapping of a record says about its lines.
type envelope struct {
	stream uint64
	// lead is the size of the level that was put before its message.
	lead int
	// isWhole is set if it is a logger's own record, and isParted if a part of some line waits for its rest.
	isWhole, isParted bool
}

// A markedLine is what is known of one before it is masked.
type markedLine struct {
	look   look
	stream uint64
	class  string
}

// settle decides about a line that starts with a dotted name, once the next line is known. The last line of a text
// stays named, so that no block ends before it.
func (m *markedLine) settle(name string, headsTrace bool) {
	if headsTrace {
		m.class = name
	}
	switch {
	case m.look != named:
	case headsTrace:
		m.look = frame
	default:
		m.look = opening
	}
}

// withRoomForLines returns an empty list that can take an item for each line of a text. One that grew step by step
// would leave four times its size as garbage.
func withRoomForLines[T any](list []T, text []byte) []T {
	return slices.Grow(list[:0], bytes.Count(text, []byte("\n"))+1)
}

// readEnvelopes notes what the wrapping of a container or of journald says, before that is taken off.
// Without a Field, the stream of a line of JSON is left to keepMessages, which parses the line anyway.
func readEnvelopes(r *rewriter, w *Workspace, options Options) {
	w.envelopes = withRoomForLines(w.envelopes, r.text)
	var waiting [2]bool
	for start, end := range contents(r.text) {
		line := r.text[start:end]
		e := envelope{isWhole: w.Framing.IsFramed(), isParted: waiting != [2]bool{}}
		if w.Framing == field.CRI || w.Framing == field.Docker {
			if wrapped, isWrapped := w.Framing.Unwrap(line); isWrapped {
				e.stream, waiting[wrapped.Stream] = uint64(wrapped.Stream)+1, wrapped.Partial
			}
		} else if options.Field != "" && bytes.HasPrefix(line, []byte("{")) {
			e.stream = field.SourceOf(line)
		}
		w.envelopes = append(w.envelopes, e)
	}
}

// envelope returns that of a record. Records that their JSON frames have none of their own, and are whole.
func (w *Workspace) envelope(record int) *envelope {
	if record >= len(w.envelopes) || w.Framing.IsFramed() {
		w.noEnvelope = envelope{isWhole: true}
		return &w.noEnvelope
	}
	return &w.envelopes[record]
}

func markLines(r *rewriter, w *Workspace, older bool) {
	w.marked = withRoomForLines(w.marked, r.text)
	breaks, record := w.innerBreaks, 0
	isInner, above := false, linesAbove{isOlder: older}
	namedAbove := "" // the name that the last line starts with, if its look was named
	for start, end := range contents(r.text) {
		line, e := r.text[start:end], w.envelope(record)
		marked := markedLine{stream: e.stream}
		if !isInner && !older {
			line = line[min(e.lead, len(line)):]
			prefix := field.PrefixOf(line)
			line, marked.stream = line[prefix.End:], marked.stream+prefix.Stream<<2
		}
		marked.look, marked.class = lookOf(line, above)
		above.pass(line, marked.look)
		if namedAbove != "" {
			last := &w.marked[len(w.marked)-1]
			last.settle(namedAbove, marked.look == frame && isJavaFrame(line) && marked.stream == last.stream)
		}
		namedAbove = ""
		if marked.look == named {
			namedAbove, marked.class = marked.class, ""
		}
		switch {
		case len(bytes.TrimSpace(r.text[start:end])) == 0 && !isInner:
			marked.look = blank
		case isInner:
			marked.look = inMessage
		case e.isWhole || older && e.lead > 0:
			marked.look = opening
		}
		isInner = len(breaks) > 0 && breaks[0] == len(w.marked)
		w.marked = append(w.marked, marked)
		if isInner {
			breaks = breaks[1:]
		} else {
			record++
		}
	}
}

// An event is being folded.
type event struct {
	head, end int // its first line's number, and where that ends
	text      []byte
	classes   []string
	inTrace   bool
	// worst is the level of its riders.
	worst verdict.Level
}

// A folder sorts the lines of a block into events.
type folder struct {
	options Options
	events  []event
	latest  int // the event of the last line that was not blank, or -1
	streams map[uint64]streamEnd
	// emptied are the continuations that are no riders.
	emptied []field.Span
	// levels are those of the masked lines that were asked about. The lines of traces recur.
	levels map[string]verdict.Level
}

func (f *folder) levelOf(text []byte) verdict.Level {
	level, isKnown := f.levels[string(text)]
	if !isKnown {
		line := string(text)
		level = verdict.Of(line)
		f.levels[line] = level
	}
	return level
}

// reset prepares for a block of so many lines, and keeps the memory of the last.
func (f *folder) reset(options Options, lines int) {
	if f.streams == nil {
		f.streams, f.levels = map[uint64]streamEnd{}, map[string]verdict.Level{}
	}
	clear(f.streams)
	clear(f.levels)
	f.options, f.events, f.latest, f.emptied = options, slices.Grow(f.events[:0], lines), -1, f.emptied[:0]
}

type streamEnd struct{ event, line int }

// candidate returns the event that a line would continue, or -1. One that names no stream follows any line.
func (f *folder) candidate(line markedLine, number int) int {
	if line.stream == 0 || line.look == inMessage {
		return f.latest
	}
	if end, isKnown := f.streams[line.stream]; isKnown && number-end.line <= streamReach {
		return end.event
	}
	return -1
}

// continues decides about a line that may continue an event.
func (f *folder) continues(e *event, look look, text []byte) bool {
	switch look {
	case indented:
		return e.inTrace || f.levelOf(text) == verdict.Info
	case withinTrace:
		return e.inTrace
	case crash: // it is an event of its own, unless the line above announced it
		return e.inTrace || mask.IsOlder(f.options.MaskVersion) || f.levelOf(e.text) > verdict.Info
	default:
		return true
	}
}

// add returns the event that a line continues, or nil, and whether the line is a rider.
func (f *folder) add(text []byte, line markedLine, number, end int) (_ *event, isRider bool) {
	at := -1
	if line.look != opening && line.look != named {
		at = f.candidate(line, number)
	}
	isHead := at < 0 || !f.continues(&f.events[at], line.look, text)
	if isHead {
		at = len(f.events)
		f.events = append(f.events, event{head: number, end: end, text: text})
	}
	f.latest = at
	if line.stream != 0 {
		f.streams[line.stream] = streamEnd{at, number}
	}
	e := &f.events[at]
	e.inTrace = e.inTrace || line.class != "" || line.look == frame
	if isHead {
		opensTrace := line.class != "" && (line.look == frame || line.look == crash)
		if opensTrace && !mask.IsOlder(f.options.MaskVersion) && !speaksForItself(line.class) {
			e.classes = append(e.classes, line.class)
		}
		return nil, false
	}
	const mostClasses = 4 // the rest are riders all the same
	if line.class != "" && len(e.classes) < mostClasses && !slices.Contains(e.classes, line.class) {
		e.classes = append(e.classes, line.class)
	}
	level := f.levelOf(text)
	e.worst = max(e.worst, level)
	// An older baseline has no riders, and a record for each file has no room for them.
	return e, (level > verdict.Info || line.class != "") && f.options.PerLine && !mask.IsOlder(f.options.MaskVersion)
}

// suffix returns what an event's first line must show of the rest: its exceptions, and its level if that is worse.
func (e *event) suffix(masks *mask.Scanner, older bool) string {
	if len(e.classes) == 0 && e.worst == verdict.Info {
		return ""
	}
	suffix := spellClasses(e.classes)
	if older && len(e.classes) > 0 {
		suffix = " [" + masks.Apply(strings.Join(e.classes, " ")) + "]"
	}
	if e.worst > verdict.Of(string(e.text)+suffix) {
		suffix += " [" + e.worst.String() + "]"
	}
	return suffix
}

// speaksForItself reports whether a class is a verdict wherever it stands, as KeyError is.
func speaksForItself(class string) bool { return verdict.Of(class) == verdict.Error }

// spellClasses puts classes in brackets so that each is a verdict. They are not masked, since a placeholder in
// them would stand for nothing in the event's first line.
func spellClasses(classes []string) string {
	var plain []string
	raised := ""
	for _, class := range classes {
		if speaksForItself(class) {
			plain = append(plain, class)
		} else {
			raised += " [" + verdict.Raised + " " + class + "]"
		}
	}
	if len(plain) == 0 {
		return raised
	}
	return " [" + strings.Join(plain, " ") + "]" + raised
}

// foldEvents empties each continuation but the riders, and puts the event's exception classes after its first line.
func foldEvents(r *rewriter, w *Workspace, options Options, masks *mask.Scanner) {
	f := &w.folder
	f.reset(options, len(w.marked))
	w.Continuations = w.Continuations[:0]
	number := 0
	for start, end := range contents(r.text) {
		if number < len(w.marked) && w.marked[number].look != blank {
			text := bytes.TrimRight(r.text[start:end], " \t")
			e, isRider := f.add(text, w.marked[number], number, start+len(text))
			if e != nil {
				w.Continuations = append(w.Continuations, Continuation{number, e.head})
			}
			if e != nil && !isRider {
				f.emptied = append(f.emptied, field.Span{Start: start, End: end})
			}
		}
		number++
	}
	emptied := f.emptied
	emptyUpTo := func(end int) {
		for len(emptied) > 0 && emptied[0].Start < end {
			r.replace(emptied[0].Start, emptied[0].End, "")
			emptied = emptied[1:]
		}
	}
	for i := range f.events {
		if suffix := f.events[i].suffix(masks, mask.IsOlder(options.MaskVersion)); suffix != "" {
			emptyUpTo(f.events[i].end)
			r.replace(f.events[i].end, f.events[i].end, suffix)
		}
	}
	emptyUpTo(len(r.text) + 1)
}

// lastEvent returns the last place at which whole lines can be cut with no event on both sides.
// It unwraps the end of the text as the worker will, and more of it until it finds one.
func (t *Tokenizer) lastEvent(raw []byte, framing field.Framing) int {
	raw = raw[:bytes.LastIndexByte(raw, '\n')+1]
	w := t.cutters.Get().(*Workspace)
	defer t.cutters.Put(w)
	w.Framing = framing
	for window, start := 16<<10, len(raw); start > 0; window *= 4 {
		start = bytes.LastIndexByte(raw[:max(len(raw)-window, 0)], '\n') + 1
		t.run(w, raw[start:], t.firstMask)
		if records := w.recordsBeforeCut(start == 0); records > 0 {
			for range records {
				start += bytes.IndexByte(raw[start:], '\n') + 1
			}
			return start
		}
	}
	if len(raw) > maxPending {
		return len(raw)
	}
	return 0
}

// recordsBeforeCut returns how many stand before the last line at which the marked ones can be cut, or zero.
func (w *Workspace) recordsBeforeCut(isAll bool) int {
	record := len(w.envelopes)
	for line := len(w.marked) - 1; line > 0 && (isAll || line >= streamReach); line-- {
		if w.marked[line].look != inMessage {
			record--
		}
		e := w.envelope(record)
		mayOpen := w.marked[line].look == opening || w.marked[line].look == blank && e.stream != 0 // as a first part is
		if mayOpen && !e.isParted && endsAllStreams(w.marked, line) {
			return record
		}
	}
	return 0
}

// endsAllStreams reports whether it is sure that no event before a line goes on after it.
func endsAllStreams(lines []markedLine, cut int) bool {
	open := make([]uint64, 0, streamReach)
	for _, line := range lines[max(cut-streamReach, 0):cut] {
		if line.stream != 0 && !slices.Contains(open, line.stream) {
			open = append(open, line.stream)
		}
	}
	for _, line := range lines[cut:min(cut+streamReach, len(lines))] {
		at := slices.Index(open, line.stream)
		switch {
		case at < 0 || line.look == blank:
		case line.look != opening:
			return false
		default:
			open = slices.Delete(open, at, at+1)
		}
	}
	return len(open) == 0 || cut+streamReach <= len(lines)
}
