package shapes

import (
	"cmp"
	"context"
	"slices"
)

// A candidate is a line that may be shown.
type candidate struct {
	*judgedLine
	entry int64
	// place is how far through the log it is, from 0 to 1.
	place float32
	score float32
	// follows is set if it comes right after the candidate before it, in the same file.
	follows bool
}

func (c *candidate) count() int64 {
	if c.kind == nil {
		return 1
	}
	return max(c.kind.count, 1)
}

// A span is some entries.
type span struct{ from, to int64 }

// mostCandidates is the length up to which every line of a log is scored. Tests lower it.
var mostCandidates = int64(120_000)

// candidateSpans returns all of a short log. Of a long one it returns the end, the first and last line of each
// shape that was kept, and the lines around the failures.
func (d *digester) candidateSpans() []span {
	const above, below = 10, 30
	total, lastLines := d.end.firstEntry, mostCandidates/24
	if total <= mostCandidates {
		return []span{{0, total}}
	}
	spans, size := []span{{total - lastLines, total}}, lastLines
	for _, k := range d.kinds.all {
		for _, entry := range append([]int64{k.earliest, k.last}, k.comebacks...) {
			s := span{entry, entry + 1}
			if k.level == Error && size < mostCandidates/2 {
				s = span{max(entry-above, 0), min(entry+below, total)}
			}
			spans, size = append(spans, s), size+s.to-s.from
		}
	}
	slices.SortFunc(spans, func(a, b span) int { return cmp.Compare(a.from, b.from) })
	return spans
}

func (d *digester) loadCandidates(ctx context.Context) (candidates []candidate, err error) {
	r, spans := d.newReader(), d.candidateSpans()
	depth := 1                 // within an event
	file, next := -1, int64(0) // the entry after the last that was in a span
	for number := range d.blocks {
		end := d.end.firstEntry
		if number+1 < len(d.blocks) {
			end = d.blocks[number+1].firstEntry
		}
		if len(spans) == 0 || spans[0].from >= end {
			continue
		}
		if err := cmp.Or(ctx.Err(), r.open(number)); err != nil {
			return nil, err
		}
		for line := range r.lines {
			for len(spans) > 0 && spans[0].to <= line.number {
				spans = spans[1:]
			}
			if len(spans) == 0 || line.number < spans[0].from {
				continue
			}
			if line.number != next {
				file = -1
			}
			next = line.number + 1
			if r.isChosen(line) {
				c := candidate{judgedLine: r.judged(line.entry), entry: line.number, place: d.placeOf(line)}
				if line.role == continues { // it has no shape of its own to go by
					c.judgedLine = &judgedLine{own: c.hash ^ uint64(depth), hash: uint64(line.number), isNew: c.isNew}
					depth++
				} else {
					depth = 1
				}
				c.follows, file = file == r.block.file, r.block.file
				candidates = append(candidates, c)
			}
		}
	}
	return candidates, nil
}

// placeOf goes by time where several files are merged.
func (d *digester) placeOf(line *readLine) float32 {
	if len(d.in.Files) == 1 || d.axis.From == 0 {
		return float32(line.number+1) / float32(d.end.firstEntry)
	}
	const steps = 1 << 16
	return float32(d.axis.bin(line.time, 0, steps)+1) / steps
}
