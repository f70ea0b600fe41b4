package tokenize

import (
	"slices"

	"github.com/reprise/reprise/dup/internal/input/field"
)

// A Part is a line of a container's log that a later line completes. Both count the lines of a block from zero.
type Part struct{ Line, Last int }

// AppendParts appends those of the raw text that was last tokenized, in the order of their last lines.
func (w *Workspace) AppendParts(parts []Part, raw []byte) []Part {
	allGaveValues := w.Fields.Found > 0 && len(w.Fields.Lacking) == 0 // which a part does not
	if w.Framing != field.CRI && w.Framing != field.Docker || allGaveValues {
		return parts
	}
	var waiting [2][]int // in each stream
	complete := func(stream, last int) {
		for _, line := range waiting[stream] {
			if line < last {
				parts = append(parts, Part{line, last})
			}
		}
		waiting[stream] = waiting[stream][:0]
	}
	number := 0
	for start, end := range contents(raw) {
		switch wrapped, isWrapped := w.Framing.Unwrap(raw[start:end]); {
		case isWrapped && wrapped.Partial:
			waiting[wrapped.Stream] = append(waiting[wrapped.Stream], number)
		case isWrapped:
			complete(wrapped.Stream, number)
		}
		number++
	}
	for stream, lines := range waiting {
		if len(lines) > 0 { // the log ends before the line does
			complete(stream, lines[len(lines)-1])
		}
	}
	slices.SortStableFunc(parts, func(a, b Part) int { return a.Last - b.Last })
	return parts
}
