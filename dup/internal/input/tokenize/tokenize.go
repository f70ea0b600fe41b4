// Package tokenize rewrites text into the form in which dup compares it, and traces symbols back.
package tokenize

import (
	"bytes"
	"cmp"
	"iter"
	"regexp"
	"slices"
	"sync"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/internal/input/field"
	"github.com/reprise/reprise/dup/internal/input/table"
	"github.com/reprise/reprise/dup/internal/mask"
)

// Options say how text becomes symbols.
type Options struct {
	Unit       dup.Unit
	IgnoreCase bool
	Normalize  bool
	PerLine    bool
	Masks      []string
	Regexps    []*regexp.Regexp
	// MaskVersion is zero for the latest. Verdicts keeps from the masks what tells how things went.
	MaskVersion int
	Verdicts    bool
	// Field keeps only that field of each record, or those between which the FieldSeparator stands.
	// IDField is the one by which records are named.
	Field, IDField string
	// PickMessage keeps only the level, message and verdicts of those lines that are structured, and all of any
	// other. With a Field, that is the message.
	PickMessage bool
	// Multiline folds the continuation of a line into it.
	Multiline bool
	// KeepsValues lets [Workspace.Unmasked] answer without a full trace.
	KeepsValues bool
	// Reshape, if set, has the last word on lines.
	Reshape func(text []byte, replace mask.Replacer)
}

// Masked reports whether anything is replaced by a placeholder.
func (t Options) Masked() bool { return len(t.Masks)+len(t.Regexps) > 0 }

func (t Options) isLog() bool { return t.Unit == dup.Lines && len(t.Masks) > 0 }

// redraws reports whether a line with carriage returns is what a terminal would show.
func (t Options) redraws() bool { return t.isLog() && !mask.IsOlder(t.MaskVersion) }

// RecordPerLine reports whether each line of a file gives a record of its own.
func (t Options) RecordPerLine() bool {
	return t.PerLine || t.Field != "" && t.Unit != dup.Lines || t.Fields() > 1
}

// A Tokenizer works in stages, each of which replaces parts of the text.
type Tokenizer struct {
	Options
	stages    []stage
	firstMask int // the stage
	// cutters are the Workspaces in which the end of the last event is sought.
	cutters sync.Pool
}

type stage func(r *rewriter, w *Workspace)

// New returns the Tokenizer for some options.
func New(options Options) *Tokenizer {
	t := &Tokenizer{Options: options}
	t.cutters.New = func() any { return new(Workspace) }
	always := func(rewrite func(r *rewriter)) {
		t.stages = append(t.stages, func(r *rewriter, _ *Workspace) { rewrite(r) })
	}
	unlessPlain := func(rewrite func(r *rewriter)) {
		t.stages = append(t.stages, func(r *rewriter, w *Workspace) {
			if !w.Plain {
				rewrite(r)
			}
		})
	}
	t.stages = fieldStages(options)
	if t.Unit != dup.Bytes {
		t.stages = append(t.stages, inspect)
		unlessPlain(dropCRs)
		unlessPlain(dropMarks)
	}
	ifControls := func(rewrite func(r *rewriter)) {
		t.stages = append(t.stages, func(r *rewriter, w *Workspace) {
			if w.Controls {
				rewrite(r)
			}
		})
	}
	isLog := t.isLog()
	if t.redraws() {
		ifControls(redrawLines)
	}
	if isLog || t.Unit == dup.Words {
		ifControls(dropTerminalCodes)
	}
	if t.Multiline {
		t.stages = append(t.stages, func(r *rewriter, w *Workspace) { markLines(r, w, mask.IsOlder(t.MaskVersion)) })
	}
	if t.Normalize {
		unlessPlain(compose)
	}
	t.firstMask = len(t.stages)
	for _, expression := range t.Regexps {
		always(func(r *rewriter) { mask.ScanRegexp(expression, r.text, r.replace) })
	}
	if isLog {
		unlessPlain(unifySpaces)
	}
	if len(t.Masks) > 0 {
		scanner := mask.NewScanner(t.Masks, cmp.Or(t.MaskVersion, mask.Version), t.Verdicts)
		always(func(r *rewriter) { scanner.Scan(r.text, r.replace) })
		if t.Multiline {
			t.stages = append(t.stages, func(r *rewriter, w *Workspace) { foldEvents(r, w, options, scanner) })
		}
	}
	if t.IgnoreCase {
		always(func(r *rewriter) { foldCase(r, t.Unit != dup.Bytes) })
	}
	switch perLine := t.RecordPerLine(); t.Unit {
	case dup.Words:
		always(func(r *rewriter) { keepWords(r, options) })
	case dup.Lines:
		always(func(r *rewriter) { tidyLines(r, perLine, isLog) })
	default:
	}
	if t.Reshape != nil {
		always(func(r *rewriter) { t.Reshape(r.text, r.replace) })
	}
	return t
}

// A Workspace is the memory of one tokenizing, and what that found.
type Workspace struct {
	// Traced makes it keep the edits, for Origin.
	Traced bool
	// Framing is the caller's to set. Records are where those are that their JSON frames, Batched is
	// set if any is an entry of a batch, and Fault is why there may be more.
	Framing field.Framing
	Records []field.Span
	Batched bool
	Fault   *field.JSONError
	// Table is the caller's to set too, with the Framing of rows. RowFault is then why there may be more
	// Records, and EmptyRows are the numbers of those that hold nothing.
	Table     *Table
	RowFault  *table.Fault
	EmptyRows []int
	// IDs are the values of any IDField, one for each record.
	IDs []string
	Findings
	Fields FieldTally
	// Continuations are in order. One that is not empty in the symbols is a rider.
	Continuations []Continuation

	row        table.Row
	picker     field.Picker
	envelopes  []envelope
	noEnvelope envelope
	marked     []markedLine
	folder     folder
	values     []field.Value
	rewriters  []rewriter
	// outputs are those of the stages that changed the text. Unless it is traced, two take turns.
	outputs   [][]byte
	firstMask int
	marks     []uint64
	// innerBreaks are the numbers of those line feeds of the symbols that stand within a field.
	innerBreaks []int
}

// Run returns the symbols of text, which last until the workspace is used again.
func (t *Tokenizer) Run(w *Workspace, text []byte) []byte { return t.run(w, text, len(t.stages)) }

// run applies the first few stages.
func (t *Tokenizer) run(w *Workspace, text []byte, stages int) []byte {
	if len(w.rewriters) != len(t.stages) {
		w.rewriters, w.outputs = make([]rewriter, len(t.stages)), make([][]byte, len(t.stages)+2)
	}
	w.firstMask = t.firstMask
	isTraced := func(stage int) bool { return w.Traced || t.KeepsValues && stage >= t.firstMask }
	turn := 0
	for i, stage := range t.stages[:stages] {
		r := &w.rewriters[i]
		*r = rewriter{text: text, out: w.outputs[turn][:0], edits: r.edits[:0], traced: isTraced(i)}
		stage(r, w)
		if !r.changed {
			continue
		}
		text = append(r.out, text[r.copied:]...)
		w.outputs[turn] = text
		if isTraced(i) {
			turn = max(turn+1, 2)
		} else {
			turn = 1 - turn
		}
	}
	return text
}

// Lines yields the bounds of what each line of the text became, for a Tokenizer with a
// record for each. A line is ended if its end is not that of the symbols.
func (w *Workspace) Lines(symbols []byte) iter.Seq2[int, int] {
	return func(yield func(int, int) bool) {
		inner := w.innerBreaks
		for start, at, number := 0, 0, 0; start < len(symbols); number++ {
			// Within a document, counting line feeds is much faster than finding each.
			const leap, worthwhile = 512, 16
			for len(inner) > worthwhile && inner[worthwhile] == number+worthwhile && at+leap <= len(symbols) {
				n := bytes.Count(symbols[at:at+leap], []byte("\n"))
				if n > 0 && (n > len(inner) || inner[n-1] != number+n-1) {
					break
				}
				at, number, inner = at+leap, number+n, inner[n:]
			}
			end := at + bytes.IndexByte(symbols[at:], '\n')
			if end < at {
				end = len(symbols)
			}
			at = end + 1
			if len(inner) > 0 && inner[0] == number {
				inner = inner[1:]
				continue
			}
			if !yield(start, end) {
				return
			}
			start = at
		}
	}
}

// HasInnerBreaks reports whether what any record became has several lines.
func (w *Workspace) HasInnerBreaks() bool { return len(w.innerBreaks) > 0 }

// Origin returns the bytes of the text that a byte of its traced symbols stands for.
func (w *Workspace) Origin(offset int) (start, end int) { return w.traceBack(offset, offset+1, 0) }

// Unmasked returns what a part of the traced symbols was just before masking.
func (w *Workspace) Unmasked(start, end int) []byte {
	start, end = w.traceBack(start, end, w.firstMask)
	return w.rewriters[w.firstMask].text[start:end]
}

func (w *Workspace) traceBack(start, end, stage int) (int, int) {
	return traceBack(w.rewriters[stage:], start, end)
}

func traceBack(rewriters []rewriter, start, end int) (int, int) {
	for i := len(rewriters) - 1; i >= 0; i-- {
		if r := &rewriters[i]; r.changed {
			start, end = r.origins(start, end)
		}
	}
	return start, end
}

func (t *Tokenizer) cutLines(raw []byte) int {
	if bytes.IndexByte(raw, '\n') >= 0 { // which is much the faster on an endless line
		return bytes.LastIndexByte(raw, '\n') + 1
	}
	if t.Unit == dup.Lines || t.Masked() || t.Field != "" || t.Unit == dup.Words && bytes.ContainsAny(raw, "\x1b\b") {
		return 0
	}
	last := max(len(raw)-utf8.UTFMax, 0)
	if t.Unit == dup.Words && bytes.IndexByte(raw[:last], ' ') >= 0 {
		last = bytes.LastIndexByte(raw[:last], ' ') + 1 // so that a word stays with the punctuation that clings to it
	}
	for end := last; end > 0; end-- {
		before, _ := utf8.DecodeLastRune(raw[:end])
		startsChar := utf8.RuneStart(raw[end]) || end >= 3 && !slices.ContainsFunc(raw[end-3:end], utf8.RuneStart)
		joined := before == '\r' || !norm.NFC.Properties(raw[end:]).BoundaryBefore() || bytes.HasPrefix(raw[end:], []byte(utf8Mark))
		if startsChar && !joined && (t.Unit != dup.Words || !isWordChar(before) && before >= ' ') {
			return end
		}
	}
	return 0
}
