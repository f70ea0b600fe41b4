package tokenize

import (
	"bytes"
	"sort"
	"strings"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/internal/input/field"
)

// This file's stages leave one record on each line, however the file has them.

// Framing returns how the tokenizer will take the records of a file that starts so.
func (t Options) Framing(head []byte) field.Framing {
	if t.Field == "" && !t.PickMessage {
		return field.Lines
	}
	framing := field.FramingOf(head)
	if framing == field.Objects && strings.HasPrefix(t.Field, "resource") && bytes.Contains(head, []byte(`"resourceLogs"`)) && field.FindOne(firstLine(head), t.Field).Found() {
		return field.Lines // the field is the batch's own
	}
	return framing
}

func firstLine(text []byte) []byte {
	if end := bytes.IndexByte(text, '\n'); end >= 0 {
		return text[:end]
	}
	return text
}

// Cut returns how much of raw can be handled without what follows.
func (t *Tokenizer) Cut(raw []byte, framing field.Framing) int {
	switch {
	case framing.IsFramed():
		return field.CutObjects(raw)
	case framing != field.Lines:
		raw = raw[:wholeLines(raw, framing)]
	}
	if t.Multiline && (framing != field.Lines || bytes.IndexByte(raw, '\n') >= 0) {
		return t.lastEvent(raw, framing)
	}
	return t.cutLines(raw)
}

// maxPending is how long a part waits for the rest of its line, or an event for its end.
const maxPending = 16 << 20

// wholeLines returns the end of the last line at which no part of one is waiting.
func wholeLines(raw []byte, framing field.Framing) (whole int) {
	raw = raw[:bytes.LastIndexByte(raw, '\n')+1]
	var waiting [2]bool
	at := 0
	for line := range bytes.Lines(raw) {
		at += len(line)
		if surelyWhole := framing == field.Docker && bytes.Contains(line, []byte(`\n",`)) && !bytes.Contains(line, []byte(`\\n",`)); !surelyWhole || waiting != [2]bool{} {
			if wrapped, ok := framing.Unwrap(bytes.TrimRight(line, "\r\n")); ok {
				waiting[wrapped.Stream] = wrapped.Partial
			}
		}
		if waiting == [2]bool{} {
			whole = at
		}
	}
	if len(raw)-whole > maxPending {
		return len(raw)
	}
	return whole
}

func frameRecords(r *rewriter, w *Workspace) {
	w.Records, w.Fault, w.Batched = w.Records[:0], nil, false
	switch w.Framing {
	case field.Lines, field.Rows:
	case field.CRI, field.Docker:
		joinParts(r, w.Framing)
	default:
		frameObjects(r, w)
	}
}

func frameObjects(r *rewriter, w *Workspace) {
	_, w.Fault = field.WholeObjects(r.text, func(object field.Span) {
		var wasBatch bool
		w.Records, wasBatch = field.AppendRecords(w.Records, r.text, object)
		w.Batched = w.Batched || wasBatch
	})
	passed, ending := 0, ""
	for _, record := range w.Records {
		r.replace(passed, record.Start, ending)
		for at := record.Start; ; at++ {
			found := bytes.IndexByte(r.text[at:record.End], '\n')
			if found < 0 {
				break
			}
			at += found
			r.replace(at, at+1, " ")
		}
		passed, ending = record.End, "\n"
	}
	r.replace(passed, len(r.text), ending)
}

// joinParts moves the parts of a line to its last, and leaves their own lines empty. It takes off
// CRI's wrapping, but leaves Docker's, which is JSON like any other.
func joinParts(r *rewriter, framing field.Framing) {
	type line struct {
		field.Wrapped
		start, end int
	}
	var lines []line
	last := [2]int{-1, -1} // of each stream
	for start, end := range contents(r.text) {
		if framing == field.Docker && len(lines) == 0 && bytes.Contains(r.text[start:end], []byte(`\n",`)) && !bytes.Contains(r.text[start:end], []byte(`\\n",`)) {
			continue
		}
		if wrapped, ok := framing.Unwrap(r.text[start:end]); ok {
			last[wrapped.Stream], lines = len(lines), append(lines, line{wrapped, start, end})
		}
	}
	var parts [2][]byte
	for i, l := range lines {
		from, to, held := l.start+l.Start, l.start+l.End, &parts[l.Stream]
		switch {
		case l.Partial && i < last[l.Stream]:
			*held = append(*held, r.text[from:to]...)
			r.replace(l.start, l.end, "")
			continue
		case framing == field.CRI:
			r.replace(l.start, from, string(*held))
		case len(*held) > 0:
			r.replace(from-1, from, `"`+string(*held))
		}
		*held = (*held)[:0]
	}
}

// unwrapDocker leaves what the program wrote, if that may have fields or is judged without them.
func unwrapDocker(r *rewriter, w *Workspace, options Options) {
	own, _, _ := strings.Cut(options.FieldNames()[0], ".")
	if w.Framing != field.Docker || own == "log" || own == "stream" || own == "time" || own == "attrs" {
		return
	}
	for start, end := range contents(r.text) {
		wrapped, ok := field.Docker.Unwrap(r.text[start:end])
		if !ok || !options.PickMessage && !bytes.ContainsAny(r.text[start+wrapped.Start:start+wrapped.End], "{=") {
			continue
		}
		written := bytes.TrimSuffix(r.text[start+wrapped.Start:start+wrapped.End], []byte(`\n`))
		if wrapped.Partial {
			written = r.text[start+wrapped.Start : start+wrapped.End]
		}
		value := field.Value{Start: start + wrapped.Start, End: start + wrapped.Start + len(written), Syntax: field.Quoted}
		r.replace(start, value.Start, "")
		unescape(r, value, dup.Words) // which keeps it on one line
		r.replace(value.End, end, "")
	}
}

// A Sources gives the records of a raw text in turn, as the Workspace framed them.
type Sources struct {
	raw     []byte
	records []field.Span
	framed  bool
}

// Sources starts at the first.
func (w *Workspace) Sources(raw []byte) Sources { return Sources{raw, w.Records, w.Framing.IsFramed()} }

// Next returns a record without its line feed.
func (s *Sources) Next() (record []byte) {
	if !s.framed {
		record = firstLine(s.raw)
		s.raw = s.raw[min(len(record)+1, len(s.raw)):]
	} else if len(s.records) > 0 {
		record, s.records = s.raw[s.records[0].Start:s.records[0].End], s.records[1:]
	}
	return record
}

// RecordAround returns the bounds of the record at an offset of the raw text, without its ending.
func (w *Workspace) RecordAround(raw []byte, at int) (start, end int) {
	if w.Framing.IsFramed() {
		record := w.Records[max(sort.Search(len(w.Records), func(i int) bool { return w.Records[i].Start > at })-1, 0)]
		return record.Start, record.End
	}
	start = bytes.LastIndexByte(raw[:at], '\n') + 1
	return start, start + len(bytes.TrimSuffix(firstLine(raw[start:]), []byte("\r")))
}
