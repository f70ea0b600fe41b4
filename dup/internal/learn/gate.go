package learn

import (
	"iter"
	"slices"
	"strings"
	"sync"
	"unicode/utf8"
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

	// lenient has the shapes with a wildcard for each verdict, to say which one differs.
	lenient func() *Gate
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
func NewGate(known []Known) *Gate {
	g, uses := &Gate{Known: known, exact: map[string]int{}, byWord: map[string][]int{}}, map[string]int{}
	for i, k := range known {
		if g.patterns = append(g.patterns, " "+k.Text+" "); len(k.Slots) == 0 {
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
	g.lenient = sync.OnceValue(g.withoutVerdicts)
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

// find returns the shape that knows a padded line, or -1 and why the first that fits refuses it.
func (g *Gate) find(text string) (int, Reason) {
	if shape, known := g.exact[text]; known {
		return shape, Reason{}
	}
	nearest := Reason{Why: NoShape}
	for shape, spans := range g.fitting(text) {
		var reason Reason
		for i := 0; i < len(spans) && reason.Why == NotNew; i++ {
			reason = g.Known[shape].Slots[i].refuses(text[spans[i].Start:spans[i].End])
		}
		if reason.Why == NotNew {
			return shape, reason
		}
		if nearest.Why == NoShape {
			nearest = reason
		}
	}
	return -1, nearest
}

// Knows reports whether a masked line is known.
func (g *Gate) Knows(line []byte) bool {
	text, _ := squeeze(line, nil)
	shape, _ := g.find(text)
	return shape >= 0
}

// Judge returns the shape of a masked line, with its index in Known as its ID, or why it is new.
func (g *Gate) Judge(line []byte) (Shape, Reason) {
	text, dropped := squeeze(line, nil)
	shape, reason := g.find(text)
	switch {
	case shape >= 0:
		slots, _ := match(nil, g.patterns[shape], text)
		return Shape{g.Known[shape].Text, shape, inLine(slots, dropped, len(line))}, reason
	case reason.Why == NoShape:
		return Shape{}, g.otherVerdict(text)
	default:
		return Shape{}, reason
	}
}

// withoutVerdicts leaves in each new slot's Words what stood there.
func (g *Gate) withoutVerdicts() *Gate {
	var lenient []Known
	for _, pattern := range g.patterns {
		var k Known
		others := 0
		for at := 1; at < len(pattern)-1; {
			end := max(tokenEnd(pattern, at), at+1)
			token := pattern[at:end]
			if at = end; IsVerdict(token) && !strings.Contains(token, Wildcard) {
				k.Text, k.Slots = k.Text+Wildcard, append(k.Slots, Slot{Words: []string{token}})
				continue
			}
			k.Text, k.Slots = k.Text+token, append(k.Slots, make([]Slot, strings.Count(token, Wildcard))...)
			if len(token) > 1 && !hasPlaceholder(token) {
				others++
			}
		}
		if others > 0 && len(k.Slots) > strings.Count(pattern, Wildcard) {
			lenient = append(lenient, k)
		}
	}
	return NewGate(lenient)
}

func (g *Gate) otherVerdict(text string) Reason {
	lenient := g.lenient()
	for shape, spans := range lenient.fitting(text) {
		for i, span := range spans {
			seen, value := lenient.Known[shape].Slots[i].Words, text[span.Start:span.End]
			if len(seen) > 0 && value != seen[0] && value != "" && len(strings.Fields(value)) <= fewWords && !slices.Contains(strings.Fields(value), seen[0]) {
				return Reason{NewVerdict, value, seen}
			}
		}
	}
	return Reason{Why: NoShape}
}
