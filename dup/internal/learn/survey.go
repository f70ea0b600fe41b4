package learn

import (
	"slices"
	"strings"

	"github.com/reprise/reprise/dup/internal/verdict"
	"github.com/reprise/reprise/internal/memory"
)

// A Known is a shape of a baseline.
type Known struct {
	Text  string
	Count int64
	// Slots has one for each Wildcard.
	Slots []Slot
}

// Memory returns about what it takes in a Gate, with the garbage that building one leaves.
func (k Known) Memory() int64 {
	const shapeCost, slotCost, wordCost = 260, 120, 32
	size := shapeCost + 2*len(k.Text)
	for _, slot := range k.Slots {
		size += slotCost
		for _, word := range slot.Words {
			size += wordCost + len(word)
		}
	}
	return int64(size)
}

// A Survey finds out what stands in the wildcards of a model's shapes.
type Survey struct {
	matcher *Matcher
	budget  *memory.Budget
	shapes  map[string]*surveyed
	spans   []Span
}

type surveyed struct {
	count int64
	slots []slotTally
}

// NewSurvey returns an empty Survey, which charges its memory to the budget.
func (m *Model) NewSurvey(budget *memory.Budget) *Survey {
	return &Survey{matcher: m.NewMatcher(), budget: budget, shapes: map[string]*surveyed{}}
}

// Add takes a masked line that came some times.
func (s *Survey) Add(line []byte, count int64) error {
	const shapeCost = 300 // here and in a Gate
	text, _ := squeeze(line, nil)
	pattern, cost := text, 0
	if s.matcher.model.templates != nil && len(line) <= maxLineBytes {
		if t, _ := s.matcher.find(text); t != nil && !t.root().isCatchAll() {
			pattern = t.root().shape
		}
	}
	var matches bool
	if s.spans, matches = wildcards(s.spans[:0], pattern, text); !matches {
		pattern = text
		s.spans, _ = wildcards(s.spans[:0], pattern, text)
	}
	shape := s.shapes[pattern]
	if shape == nil {
		shape = &surveyed{slots: make([]slotTally, len(s.spans))}
		s.shapes[pattern], cost = shape, shapeCost+2*len(pattern)
	}
	shape.count += count
	for i, span := range s.spans {
		cost += shape.slots[i].add(text[span.Start:span.End], count)
	}
	return s.budget.Reserve(cost)
}

// isCatchAll reports whether words fell into the last gap, and nothing stands before it but a header or a level.
func (t *template) isCatchAll() bool {
	last := len(t.words)
	if t.open == nil || !t.open[last] || !strings.Contains(t.gaps[last], Wildcard) {
		return false
	}
	lead, _, _ := strings.Cut(t.gaps[last], Wildcard)
	hasTime := strings.Contains(strings.Join(t.gaps[:min(last, 3)], ""), "<time>")
	endsHeader := t.header() == 0 && (strings.HasSuffix(lead, "|") || hasTime && (strings.HasSuffix(lead, ": ") || strings.HasSuffix(lead, "] ") || strings.HasSuffix(lead, "- ")))
	return endsHeader || !slices.ContainsFunc(t.words[t.header():], func(w term) bool {
		_, isLevel := verdict.OfName(strings.TrimLeft(w.text, "."))
		return w.text != "" && !isLevel
	})
}

// Known returns the shapes, sorted.
func (s *Survey) Known() []Known {
	known := make([]Known, 0, len(s.shapes))
	for pattern, shape := range s.shapes {
		k := Known{Text: pattern[1 : len(pattern)-1], Count: shape.count}
		if pattern[0] != ' ' || pattern[len(pattern)-1] != ' ' {
			k.Text = unpad(pattern)
		}
		for i := range shape.slots {
			k.Slots = append(k.Slots, shape.slots[i].slot())
		}
		known = append(known, k)
	}
	slices.SortFunc(known, func(a, b Known) int { return strings.Compare(a.Text, b.Text) })
	return known
}
