// Package learn finds the shapes of masked log lines.
//
// A line is words and the gaps between them. What is surely a value lies in a gap: a token
// with a placeholder, what follows an equals sign, a quoted name. Lines with the same words
// are one template. Templates that differ in one place are then merged if enough of them do,
// and those words fall into the gap. A shape shows of each gap what all its lines agree on.
//
// The model depends on the set of lines alone, since they come sorted and without counts.
package learn

import (
	"bytes"
	"iter"
	"slices"
	"sort"
	"strings"

	"github.com/reprise/reprise/dup/internal/mask"
	"github.com/reprise/reprise/internal/memory"
)

const (
	// batchBytes is the memory of the templates that are compared with each other. When it
	// is full, those that cover the most lines stay, up to keptBytes, and learning goes on.
	batchBytes = 12 << 20
	keptBytes  = batchBytes / 3
	// The costs are about the memory of a template and of each of its words, while they are merged.
	templateCost, wordCost = 250, 120
	// maxLineBytes is the longest line that is learned from.
	maxLineBytes = 64 << 10
)

// A template is lines that share their words.
type template struct {
	words []term
	gaps  []string // one more than words
	lines int
	// into is the template that it was merged into.
	into *template
	// open is set for the gaps that words fell into, and is nil if there are none.
	open  []bool
	shape string
	// headerWords is what header returns, if knowsHeader is set. A change of the gaps clears that.
	headerWords int
	knowsHeader bool
}

// A term is a word of a template.
type term struct {
	text  string
	kind  kind
	group int
}

func (t *template) root() *template {
	for t.into != nil {
		t = t.into
	}
	return t
}

func (t *template) cost() int {
	cost := templateCost + wordCost*len(t.words)
	for i, gap := range t.gaps {
		cost += len(gap) + 2*len(t.words[min(i, len(t.words)-1)].text)
	}
	return cost
}

// A Model gives lines their shapes. Its zero value has learned nothing, and leaves them as they are.
type Model struct {
	templates map[string]*template // by key, those that were merged too
	// known are the words of the templates that outlasted a batch, if there were several.
	known  map[string]bool
	shapes []string
	ids    map[string]int
}

// Learn takes distinct masked lines in sorted order. It charges its memory to the budget.
func Learn(lines iter.Seq2[[]byte, error], budget *memory.Budget) (*Model, error) {
	m := &Model{templates: map[string]*template{}, ids: map[string]int{}}
	matcher, used, reserved, barren := m.NewMatcher(), 0, 0, 0
	for line, err := range lines {
		if err != nil {
			return nil, err
		}
		if len(line) > maxLineBytes {
			continue
		}
		used += m.add(matcher, line)
		if used > reserved {
			if budget.Reserve(used-reserved) != nil {
				return nil, budget.Refuse(batchBytes - reserved)
			}
			reserved = used
		}
		if used < batchBytes {
			continue
		}
		const patience = 8 // batches in a row from which next to nothing is learned
		before := len(m.templates)
		barren++
		if len(m.merge())*10 < before*9 {
			barren = 0
		}
		used = m.trim()
		if barren == patience {
			break
		}
	}
	m.finish(m.merge())
	return m, nil
}

// add returns the memory that the line took.
func (m *Model) add(matcher *Matcher, line []byte) int {
	text, _ := squeeze(line, nil)
	t, words := matcher.find(text)
	if t != nil && t.into != nil { // it stayed from an earlier batch
		return 0
	}
	gaps, from := make([]string, 0, len(words)+1), 0
	for _, w := range words {
		gaps, from = append(gaps, text[from:w.start]), w.end
	}
	gaps = append(gaps, text[from:])
	if t != nil {
		t.absorb(gaps, 1)
		return 0
	}
	t = &template{words: make([]term, 0, len(words)), gaps: gaps, lines: 1}
	for _, w := range words {
		t.words = append(t.words, term{text[w.start:w.end], w.kind, w.group})
	}
	m.templates[string(matcher.key)] = t
	return t.cost()
}

func (t *template) absorb(gaps []string, lines int) {
	for i, gap := range gaps {
		t.gaps[i] = widen(t.gaps[i], gap)
	}
	t.lines += lines
	t.knowsHeader = false
}

// trim keeps the templates of several lines, the greatest first, and returns their memory.
func (m *Model) trim() (used int) {
	roots := m.roots()
	slices.SortStableFunc(roots, func(a, b *template) int { return b.lines - a.lines })
	m.templates, m.known = map[string]*template{}, map[string]bool{}
	for _, t := range roots {
		if t.lines == 1 || used > keptBytes {
			break
		}
		m.templates[t.key()], used = t, used+t.cost()
		for _, w := range t.words {
			m.known[w.text] = true
		}
	}
	return used
}

func (m *Model) roots() (roots []*template) {
	var keys []string
	for key, t := range m.templates {
		if t.into == nil {
			keys = append(keys, key)
		}
	}
	slices.Sort(keys)
	for _, key := range keys {
		roots = append(roots, m.templates[key])
	}
	return roots
}

func (t *template) key() string {
	var key []byte
	for _, w := range t.words {
		key = append(append(key, w.text...), '\n')
	}
	return string(key)
}

func (m *Model) finish(roots []*template) {
	for _, t := range roots {
		var shape strings.Builder
		for i, w := range t.words {
			shape.WriteString(simplify(t.gaps[i]) + w.text)
		}
		t.shape = shape.String() + simplify(t.gaps[len(t.words)])
		if _, known := m.ids[t.shape]; !known {
			m.ids[t.shape], m.shapes = len(m.shapes), append(m.shapes, t.shape)
		}
	}
}

// Text returns the shape with an ID.
func (m *Model) Text(id int) string { return unpad(m.shapes[id]) }

func unpad(text string) string { return strings.TrimSuffix(strings.TrimPrefix(text, " "), " ") }

// A Matcher applies a Model on one goroutine.
type Matcher struct {
	model    *Model
	splitter splitter
	key      []byte
	kept     []word
	dropped  []int
}

// NewMatcher returns a Matcher.
func (m *Model) NewMatcher() *Matcher { return &Matcher{model: m} }

// find returns a line's template, if any, and the line's words that are its too. It leaves the line's key.
func (m *Matcher) find(text string) (*template, []word) {
	words := m.splitter.split(text)
	if len(words) == 0 {
		words = []word{{start: 1, end: 1, kind: fixed}}
		if !hasPlaceholder(text) { // a rule or a brace stands for itself
			words[0].end = len(text) - 1
		}
	}
	lookUp := func(words []word) *template {
		m.key = m.key[:0]
		for _, w := range words {
			m.key = append(append(m.key, text[w.start:w.end]...), '\n')
		}
		return m.model.templates[string(m.key)]
	}
	if t := lookUp(words); t != nil || len(m.model.known) == 0 {
		return t, words
	}
	m.kept = slices.DeleteFunc(append(m.kept[:0], words...), func(w word) bool { return w.kind < fixed && !m.model.known[text[w.start:w.end]] })
	if t := lookUp(m.kept); t != nil && t.takes(words, m.kept) {
		return t, m.kept
	}
	return lookUp(words), words
}

// takes reports whether all but the kept words stand alone in gaps that are open.
func (t *template) takes(words, kept []word) bool {
	gap, filled := 0, false
	for _, w := range words {
		switch {
		case gap < len(kept) && w == kept[gap]:
			gap, filled = gap+1, false
		case t.open == nil || !t.open[gap] || filled && w.group == 0:
			return false
		default:
			filled = true
		}
	}
	return true
}

// A Shape is what a line has in common with others of its kind.
type Shape struct {
	Text string
	// ID is the Model's number for it, or -1 if it is only the line itself.
	ID int
	// Slots are the parts of the line behind its placeholders.
	Slots []Span
}

// Shape returns that of a masked line.
func (m *Matcher) Shape(line []byte) Shape {
	if m.model.templates == nil || len(line) > maxLineBytes {
		return Shape{string(line), -1, Placeholders(string(line))}
	}
	var text string
	text, m.dropped = squeeze(line, m.dropped[:0])
	shape := Shape{ID: -1}
	if t, _ := m.find(text); t != nil {
		pattern := t.root().shape
		if slots, matches := match(pattern, text); matches {
			shape = Shape{unpad(pattern), m.model.ids[pattern], slots}
		}
	}
	if shape.ID < 0 {
		shape.Text, shape.Slots = unpad(text), Placeholders(text)
		if id, known := m.model.ids[text]; known {
			shape.ID = id
		}
	}
	shape.Slots = inLine(shape.Slots, m.dropped, len(line))
	return shape
}

// inLine moves spans from a squeezed line back to the line.
func inLine(spans []Span, dropped []int, size int) []Span {
	moved := func(at int) int { return min(max(at-1+sort.SearchInts(dropped, at+1), 0), size) }
	for i, span := range spans {
		spans[i] = Span{moved(span.Start), moved(span.End)}
	}
	return spans
}

// Reshaper returns a function, safe for concurrent use, that replaces each line of a text by its shape.
// The gate may be nil.
func Reshaper(m *Model, gate *Gate) func(text []byte, replace mask.Replacer) {
	return func(text []byte, replace mask.Replacer) {
		matcher, shapes, start := m.NewMatcher(), map[string]string{}, 0
		for line := range bytes.Lines(text) {
			content := bytes.TrimSuffix(line, []byte("\n"))
			shape, known := shapes[string(content)]
			if !known {
				if gate != nil && gate.Knows(content) {
					judged, _ := gate.Judge(content)
					shape = judged.Text
				} else {
					shape = matcher.Shape(content).Text
				}
				shapes[string(content)] = shape
			}
			if shape != string(content) {
				replace(start, start+len(content), shape)
			}
			start += len(line)
		}
	}
}
