package learn

import (
	"iter"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/reprise/reprise/dup/internal/verdict"
)

// A Gate tells the lines that a baseline knows from those that are new. It never changes, so a
// line's verdict depends on nothing but the line, and it is safe for concurrent use.
//
// A shape without wildcards is looked up whole. Any other is filed under its rarest word, which
// every line that fits it must hold, so a line is tried against few shapes.
type Gate struct {
	Known    []Known
	patterns []string // padded, as lines are
	exact    map[string]int
	byWord   map[string][]int // under "" are those without a word
	// older is set if the shapes were saved with masks before version 4.
	older bool
	// stock is what the shapes hold that a line's own might be exchanged for.
	stock func() *stock
}

// A Why is the way in which a line is new.
type Why uint8

// The ways. NotNew is for a line that is known.
const (
	NotNew Why = iota
	NoShape
	NewVerdict
	NewValue
)

// A Reason says why a line is new: what stands in it, and what the baseline has there if that is a few words.
type Reason struct {
	Why  Why
	Text string
	Seen []string
}

// NewGate returns the Gate of some shapes.
func NewGate(known []Known, older bool) *Gate {
	g := &Gate{Known: known, patterns: make([]string, len(known)), older: older}
	g.exact, g.byWord = map[string]int{}, map[string][]int{}
	uses := map[string]int{}
	for i, k := range known {
		g.patterns[i] = " " + k.Text + " "
		known[i].Text = g.patterns[i][1 : 1+len(k.Text)] // so that it is held once
		if len(k.Slots) == 0 {
			g.exact[g.patterns[i]] = i
			continue
		}
		for word := range wholeWords(g.patterns[i]) {
			uses[word]++
		}
	}
	for i, k := range known {
		if len(k.Slots) == 0 {
			continue
		}
		rarest := ""
		for word := range wholeWords(g.patterns[i]) {
			if rarest == "" || uses[word] < uses[rarest] {
				rarest = word
			}
		}
		g.byWord[rarest] = append(g.byWord[rarest], i)
	}
	g.stock = sync.OnceValue(g.takeStock)
	return g
}

// wholeWords yields the runs of letters of a padded text that touch no Wildcard.
func wholeWords(text string) iter.Seq[string] {
	isLetter := func(c byte) bool { return c|0x20-'a' < 26 || c >= utf8.RuneSelf }
	return func(yield func(string) bool) {
		for at := 0; at < len(text); at++ {
			start := at
			for at < len(text) && isLetter(text[at]) {
				at++
			}
			if at > start && !strings.HasSuffix(text[:start], Wildcard) && !strings.HasPrefix(text[at:], Wildcard) && !yield(text[start:at]) {
				return
			}
		}
	}
}

// fitting yields the shapes with wildcards that a padded line matches, and where those stand.
func (g *Gate) fitting(text string) iter.Seq2[int, []Span] {
	return func(yield func(int, []Span) bool) {
		var spans []Span
		try := func(word string) bool {
			for _, shape := range g.byWord[word] {
				var matches bool
				if spans, matches = wildcards(spans[:0], g.patterns[shape], text); matches && !yield(shape, spans) {
					return false
				}
			}
			return true
		}
		for word := range wholeWords(text) {
			if !try(word) {
				return
			}
		}
		try("")
	}
}

// find returns the shape that knows a padded line, or -1 and why the nearest that fits refuses it.
// A shape that is mostly wildcards is near to nothing.
func (g *Gate) find(text string) (int, Reason) {
	if shape, known := g.exact[text]; known {
		return shape, Reason{}
	}
	nearest, mostAlike := Reason{Why: NoShape}, len(text)/3
	for shape, spans := range g.fitting(text) {
		reason := g.refusal(g.Known[shape].Slots, spans, text)
		if reason.Why == NotNew {
			return shape, reason
		}
		alike := len(g.patterns[shape]) - len(spans)*len(Wildcard)
		if alike > mostAlike {
			nearest, mostAlike = reason, alike
		}
	}
	return -1, nearest
}

// refusal returns why some values of a line do not belong in their slots, or the zero Reason.
func (g *Gate) refusal(slots []Slot, spans []Span, text string) Reason {
	for i, span := range spans {
		if reason := slots[i].refuses(text[span.Start:span.End], g.older); reason.Why != NotNew {
			return reason
		}
	}
	// A verdict of several words, such as "timed out", shows only in the whole line.
	i := 0
	for mark := range verdict.Scan(text) {
		for i < len(spans) && spans[i].End <= mark.Start {
			i++
		}
		if i == len(spans) {
			break
		}
		from, to := max(mark.Start, spans[i].Start), min(mark.End, spans[i].End)
		if mark.Level > verdict.Info && from < to && !slots[i].has(text[from:to]) {
			return Reason{Why: NewVerdict, Text: text[mark.Start:mark.End]}
		}
	}
	return Reason{}
}

// Knows reports whether a masked line is known.
func (g *Gate) Knows(line []byte) bool {
	text, _ := squeeze(line, nil)
	shape, _ := g.find(text)
	if shape < 0 {
		shape, _ = g.findRespelled(text)
	}
	return shape >= 0
}

// Judge returns the shape of a masked line, with its index in Known as its ID, or why it is new.
func (g *Gate) Judge(line []byte) (Shape, Reason) {
	text, dropped := squeeze(line, nil)
	shape, reason := g.find(text)
	var slots []Span
	if shape >= 0 {
		slots, _ = match(g.patterns[shape], text)
	} else {
		shape, slots = g.findRespelled(text)
	}
	switch {
	case shape >= 0:
		return Shape{g.Known[shape].Text, shape, inLine(slots, dropped, len(line))}, Reason{}
	case reason.Why == NoShape:
		return Shape{}, g.otherVerdict(text)
	default:
		return Shape{}, reason
	}
}
