package match

import (
	"cmp"
	"context"
	"slices"

	"github.com/reprise/reprise/dup/internal/stream"
)

// A Match is one occurrence of a pattern; see dup.Match.
type Match struct {
	Pattern    int
	Occurrence stream.Occurrence
	Text       []byte
	Mismatches int
}

// An expander turns hits into matches.
type expander struct {
	*Matcher
	here []use
	// taken is what each pattern has matched in its latest record, if matches must not overlap.
	taken []extent
}

type extent struct{ record, start, end int64 }

// take reports whether a match overlaps no earlier one, not even by going around a circular record.
func (e *extent) take(span stream.Span, start, end int64) bool {
	if e.record != span.Record || e.end == 0 {
		*e = extent{span.Record, start, start}
	}
	if start < e.end || span.Length > 0 && end-span.Length > e.start {
		return false
	}
	e.end = end
	return true
}

func (m *Matcher) newExpander(noOverlap bool) *expander {
	e := &expander{Matcher: m}
	if noOverlap {
		e.taken = make([]extent, len(m.patterns))
	}
	return e
}

// expand passes the matches to visit by start, and at one start in pattern order.
func (e *expander) expand(span stream.Span, batch []byte, hits []hit, visit func(Match) error) error {
	for i, h := range hits {
		if h.isUse {
			e.here = append(e.here, e.uses[h.id])
		} else {
			for id := h.id; id != none; id = e.literals.nodes[id].shorter {
				for u := e.literals.nodes[id].uses; u != none; u = e.uses[u].next {
					if !e.uses[u].conditional {
						e.here = append(e.here, e.uses[u])
					}
				}
			}
		}
		if i+1 < len(hits) && hits[i+1].start == h.start {
			continue
		}
		if len(e.here) > 1 {
			slices.SortFunc(e.here, func(a, b use) int { return cmp.Compare(a.pattern, b.pattern) })
		}
		start := span.Offset + int64(h.start-span.From)
		for _, u := range e.here {
			pattern := e.patterns[u.pattern]
			size, mismatches := len(pattern), 0
			if e.Mismatches > 0 {
				size = e.size(batch[h.start:span.To], stream.Count(e.unit, pattern))
				mismatches = e.distance(pattern, batch[h.start:h.start+size], u.reverse, e.Mismatches)
			}
			if span.Length > 0 && (start >= span.Length || int64(size) > span.Length) {
				continue
			}
			if e.taken != nil && !e.taken[u.pattern].take(span, start, start+int64(size)) {
				continue
			}
			text := stream.Trim(e.unit, batch[h.start:h.start+size])
			at := stream.Occurrence{Record: span.Record, Start: start, End: start + int64(len(text)), Reverse: u.reverse}
			if err := visit(Match{int(u.pattern), at, text, mismatches}); err != nil {
				return err
			}
		}
		e.here = e.here[:0]
	}
	return nil
}

// Locate passes every match to visit, in input order. It calls passed, now and then,
// with a place before which no further match will start.
func (m *Matcher) Locate(ctx context.Context, source stream.Source, noOverlap bool, visit func(Match) error, passed func(record, offset int64) error) error {
	e := m.newExpander(noOverlap)
	var otherStrand []byte
	return m.scan(ctx, source, func(span stream.Span, batch []byte, hits []hit) error {
		if span.From == 0 {
			if err := passed(span.Record, span.Offset); err != nil {
				return err
			}
		}
		return e.expand(span, batch, hits, func(match Match) error {
			if match.Occurrence.Reverse {
				otherStrand = AppendReverse(otherStrand[:0], match.Text)
				match.Text = otherStrand
			}
			return visit(match)
		})
	})
}

// Count passes to visit the counts of all patterns in each group of spans.
func (m *Matcher) Count(ctx context.Context, source stream.Source, noOverlap bool, groupOf func(stream.Span) int64, visit func(group int64, counts []uint64) error) error {
	e := m.newExpander(noOverlap)
	counts, longest := make([]uint64, len(m.patterns)), make([]uint64, len(m.literals.nodes))
	group := int64(none)
	endGroup := func() error {
		if group == none {
			return nil
		}
		// A literal also stands wherever a longer one that starts with it does.
		for _, id := range slices.Backward(m.literals.byLength) {
			n := &m.literals.nodes[id]
			if n.shorter != none {
				longest[n.shorter] += longest[id]
			}
			for u := n.uses; u != none; u = m.uses[u].next {
				if !m.uses[u].conditional {
					counts[m.uses[u].pattern] += longest[id]
				}
			}
		}
		defer clear(counts)
		clear(longest)
		return visit(group, counts)
	}
	err := m.scan(ctx, source, func(span stream.Span, batch []byte, hits []hit) error {
		if next := groupOf(span); next != group {
			if err := endGroup(); err != nil {
				return err
			}
			group = next
		}
		if noOverlap || span.Length > 0 {
			return e.expand(span, batch, hits, func(match Match) error { counts[match.Pattern]++; return nil })
		}
		for _, h := range hits {
			if h.isUse {
				counts[m.uses[h.id].pattern]++
			} else {
				longest[h.id]++
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	return endGroup()
}
