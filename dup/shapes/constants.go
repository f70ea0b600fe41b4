package shapes

import (
	"bytes"
	"encoding/binary"
	"slices"
	"strings"
	"unicode"

	"github.com/reprise/reprise/dup/internal/input/tokenize"
	"github.com/reprise/reprise/dup/internal/learn"
)

// A placeholder that had only one value is shown as that value. Counting all values would take a second reading,
// but this needs none: most placeholders change by a line's second coming, and are not looked at again.

// A constantFinder finds which placeholders of each distinct line of a block never change.
type constantFinder struct {
	// held are those of each distinct line that have not changed yet. They are parts of room.
	held   [][]heldValue
	room   []heldValue
	isSeen []bool
	spans  []learn.Span
}

type heldValue struct {
	learn.Span
	value []byte
}

// longestConstant is the longest value that is shown in place of its placeholder.
const longestConstant = 200

// appendConstants appends for each distinct line the number of its constants, and for each of those where its
// placeholder starts, and its size and text. Lines that are ignored have no say.
func (f *constantFinder) appendConstants(out []byte, d *ledger, lines []lineSpan, w *tokenize.Workspace) []byte {
	f.held = append(f.held[:0], make([][]heldValue, len(d.distinct))...)
	f.isSeen = append(f.isSeen[:0], make([]bool, len(d.distinct))...)
	f.room = f.room[:0]
	for number := range d.entries {
		e, start := &d.entries[number], lines[number].start
		switch {
		case e.role > rides || e.isIgnored:
		case !f.isSeen[e.index]:
			f.isSeen[e.index] = true
			f.held[e.index] = f.valuesOf(d.distinct[e.index], start, w)
		case len(f.held[e.index]) > 0:
			f.held[e.index] = unchanged(f.held[e.index], start, w)
		}
	}
	for _, held := range f.held {
		out = binary.AppendUvarint(out, uint64(len(held)))
		for _, h := range held {
			out = binary.AppendUvarint(binary.AppendUvarint(out, uint64(h.Start)), uint64(len(h.value)))
			out = append(out, h.value...)
		}
	}
	return out
}

// unchanged keeps the values that the line at start has too.
func unchanged(held []heldValue, start int, w *tokenize.Workspace) []heldValue {
	kept := held[:0]
	for _, h := range held {
		if bytes.Equal(h.value, unmasked(w, start, h.Span)) {
			kept = append(kept, h)
		}
	}
	return kept
}

func (f *constantFinder) valuesOf(masked []byte, start int, w *tokenize.Workspace) []heldValue {
	first := len(f.room)
	f.spans = learn.AppendPlaceholders(f.spans[:0], masked)
	if cap(f.room)-first < len(f.spans) { // what is held stays in the old room
		f.room, first = make([]heldValue, 0, 2*cap(f.room)+len(f.spans)), 0
	}
	for _, span := range f.spans {
		if value := unmasked(w, start, span); len(value) > 0 && len(value) <= longestConstant {
			f.room = append(f.room, heldValue{span, value})
		}
	}
	return f.room[first:]
}

// unmasked returns the value behind a part of the line that starts at an offset of the symbols.
func unmasked(w *tokenize.Workspace, start int, part learn.Span) []byte {
	if part.Start >= part.End {
		return nil
	}
	value := w.Unmasked(start+part.Start, start+part.End)
	for len(value) > 0 && value[0] == ' ' { // the padding of a number
		value = value[1:]
	}
	return value
}

// nextConstants appends those of one distinct line, each with the start of its placeholder, and returns the rest.
func nextConstants(held []heldValue, data []byte) (_ []heldValue, rest []byte) {
	count, at := uvarint(data, 0)
	for range count {
		var start, size uint64
		start, at = uvarint(data, at)
		size, at = uvarint(data, at)
		held = append(held, heldValue{learn.Span{Start: int(start)}, data[at : at+int(size)]})
		at += int(size)
	}
	return held, data[at:]
}

// appendFilled appends a part of a masked line with constants in place of its placeholders, if all have one.
func appendFilled(out, masked []byte, part learn.Span, constants []heldValue) (_ []byte, isConstant bool) {
	copied := part.Start
	var room [4]learn.Span
	for _, span := range learn.AppendPlaceholders(room[:0], masked[part.Start:part.End]) {
		at, found := slices.BinarySearchFunc(constants, part.Start+span.Start, func(h heldValue, start int) int {
			return h.Start - start
		})
		if !found {
			return out, false
		}
		out = append(append(out, masked[copied:part.Start+span.Start]...), constants[at].value...)
		copied = part.Start + span.End
	}
	return append(out, masked[copied:part.End]...), true
}

// A glimpse is what stood behind the placeholders of a shape, as far as it is short to tell.
type glimpse struct {
	// only has one for each placeholder, once any line has been seen.
	only []onlyValue
	// names are the least few words that learning hid in a failure, so that the reader sees what failed.
	names []string
}

type onlyValue struct {
	text   []byte
	varies bool
}

// mostNames is how many are listed. One more is kept, to tell that there are more.
const mostNames = 8

func (g *glimpse) addValue(slot int, text []byte, varies bool) {
	if slot == len(g.only) {
		g.only = append(g.only, onlyValue{text: slices.Clone(text)})
	}
	if only := &g.only[slot]; varies || !bytes.Equal(only.text, text) {
		*only = onlyValue{varies: true}
	}
}

func (g *glimpse) addName(name string) {
	at, found := slices.BinarySearch(g.names, name)
	if !found && at <= mostNames {
		g.names = slices.Insert(g.names[:min(len(g.names), mostNames)], at, strings.Clone(name))
	}
}

func (g *glimpse) add(other *glimpse) {
	for slot, only := range other.only {
		g.addValue(slot, only.text, only.varies)
	}
	for _, name := range other.names {
		g.addName(name)
	}
}

// fill returns a shape's text with each value that was the only one in place of its placeholder.
func (g *glimpse) fill(out, text []byte) []byte {
	copied := 0
	if slices.ContainsFunc(g.only, func(only onlyValue) bool { return !only.varies }) {
		for slot, span := range learn.Placeholders(string(text)) {
			if slot < len(g.only) && !g.only[slot].varies {
				out = append(append(out, text[copied:span.Start]...), g.only[slot].text...)
				copied = span.End
			}
		}
	}
	return append(out, text[copied:]...)
}

// HasWords reports whether a shape's text, or a part of it, has any letter outside its placeholders.
func HasWords(shape []byte) bool {
	passed := 0
	for _, span := range learn.Placeholders(string(shape)) {
		if bytes.ContainsFunc(shape[passed:span.Start], unicode.IsLetter) {
			return true
		}
		passed = span.End
	}
	return bytes.ContainsFunc(shape[passed:], unicode.IsLetter)
}
