package align

import (
	"iter"

	"github.com/reprise/reprise/dup/internal/fulltext"
)

// LongGap is the length from which the bases opposite a gap count as not aligned, as is usual for structural variants.
const LongGap = 50

// Pieces yields, in order, the parts between an alignment's long gaps, each with the number of its first run.
// They share its Cigar.
func (a *Alignment) Pieces() iter.Seq2[int, Alignment] {
	return func(yield func(int, Alignment) bool) {
		for rest := *a; len(rest.Cigar) > 0; {
			end, next := firstBreak(rest.Cigar)
			if end == len(a.Cigar) {
				yield(0, *a)
				return
			}
			if !yield(len(a.Cigar)-len(rest.Cigar), rest.Part(0, end)) {
				return
			}
			passed := rest.Part(0, next)
			rest.A.Start, rest.B.Start, rest.Cigar = passed.A.End, passed.B.End, rest.Cigar[next:]
		}
	}
}

// Between is Part without the columns at its ends that are no matches.
func (a *Alignment) Between(from, to int) Alignment {
	for from < to && a.Cigar[from].Op() != Match {
		from++
	}
	for from < to && a.Cigar[to-1].Op() != Match {
		to--
	}
	return a.Part(from, to)
}

// RunsIn returns the runs that have bases of A in a stretch, which must have some.
func (a *Alignment) RunsIn(stretch fulltext.Span) (from, to int) {
	for at := a.A.Start; to < len(a.Cigar) && at < stretch.End; to++ {
		bases, _ := a.Cigar[to].Bases()
		at += bases
		if at <= stretch.Start {
			from = to + 1
		}
	}
	return from, to
}

// firstBreak returns the runs from the last match before the first long gap up to the next match, or the Cigar's end.
func firstBreak(c Cigar) (from, to int) {
	for i, run := range c {
		if run.Op() == Match {
			from = i + 1
		}
		if run.Op() >= Insertion && run.Length() >= LongGap {
			for to = i; c[to].Op() != Match; {
				to++
			}
			return from, to
		}
	}
	return len(c), len(c)
}
