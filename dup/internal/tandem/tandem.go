// Package tandem finds arrays of DNA in which neighbouring copies are alike.
//
// Idea: in an array of period p, the text is like itself p bases on. For each short period a vector
// pass marks the windows where it is; a longer period shows as the distance between equal anchors.
// Package align extends each such seed along the text itself, within a band around p.
//
// Invariant: an array rests on that alignment. Periods are tried from the shortest up, and what an
// array covers seeds no other, so the multiples of its period are seldom aligned at all.
//
// Cost: the bases times the scanned periods, at 256 bases a step, plus the extensions.
package tandem

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sort"

	"github.com/reprise/reprise/dup/internal/align"
	"github.com/reprise/reprise/dup/internal/fulltext"
)

type span = fulltext.Span

// Criteria say which arrays are wanted.
type Criteria struct {
	Identity          float64
	Length, MaxPeriod int
	// MinPeriod and Copies may be zero. An array always has two whole copies.
	MinPeriod, Copies int
}

// Admits reports whether an array of a length and a period passes all criteria but the identity.
func (c Criteria) Admits(length, period int) bool {
	return period >= c.MinPeriod && period <= c.MaxPeriod && length >= c.Length && length/period >= max(c.Copies, 2)
}

// An Array is a stretch whose copies align with their neighbours.
type Array struct {
	fulltext.Span
	Period    int
	Identity  float64
	Consensus []byte
}

// Find returns the arrays by start.
func Find(ctx context.Context, text *fulltext.Text, criteria Criteria) ([]Array, error) {
	covered, err := text.NewBitmap()
	if err != nil {
		return nil, err
	}
	defer covered.Free()
	tile, surprise := text.Env.TileBases/4, chanceOfMatch(text)
	finders := make([]finder, text.Env.Threads)
	for i := range finders {
		finders[i] = finder{Text: text, Criteria: criteria, extender: align.NewExtender(text, criteria.Identity), earlier: covered, surprise: surprise}
		finders[i].extender.Patience, finders[i].extender.MostPatience = 5, 30
	}
	var all []Array
	size := 0
	err = align.InRounds(ctx, text.Env, "finding arrays", (text.Forward+tile-1)/tile, func(worker, number int) []Array {
		return finders[worker].search(span{Start: number * tile, End: min((number+1)*tile, text.Forward)})
	}, func(found []Array) error {
		for _, array := range found {
			const arrayBytes = 2 * 64
			if size += arrayBytes + array.Period; array.Length() > tile { // a shorter one is cheap to find again
				covered.AddSpan(array.Span)
			}
		}
		all = append(all, found...)
		return text.Afford(size)
	})
	if err != nil {
		return nil, err
	}
	return slices.DeleteFunc(oneForEach(all), func(a Array) bool { return !criteria.Admits(a.Length(), a.Period) }), nil
}

// chanceOfMatch returns what a match is worth, beside one among equally common bases, from a sample.
func chanceOfMatch(text *fulltext.Text) float64 {
	const prior, sample = 500, 1 << 16
	counts, total := [4]float64{prior, prior, prior, prior}, 4.0*prior
	for _, segment := range text.Segments.Items {
		for at := segment.Start; at < min(segment.End, text.Forward); at += text.Forward/sample + 1 {
			counts[text.Symbol(at)]++
			total++
		}
	}
	same := 0.0
	for _, count := range counts {
		same += count * count / (total * total)
	}
	// An array's own bases say nothing of chance, so a text of one letter is not judged by itself.
	return math.Log(min(same, 0.37)) / math.Log(0.25)
}

// oneForEach gives an array the shortest period that explains nearly all of it, and then drops
// those that lie mostly within a longer one.
func oneForEach(all []Array) []Array {
	slices.SortFunc(all, func(a, b Array) int { return cmp.Or(a.Start-b.Start, b.End-a.End, a.Period-b.Period) })
	var kept []Array
	for len(all) > 0 {
		size, end := 1, all[0].End
		for ; size < len(all) && all[size].Start < end; size++ {
			end = max(end, all[size].End)
		}
		kept, all = append(kept, amongOverlapping(all[:size])...), all[size:]
	}
	slices.SortFunc(kept, func(a, b Array) int { return cmp.Or(a.Start-b.Start, a.Period-b.Period) })
	return kept
}

func amongOverlapping(group []Array) []Array {
	if len(group) == 1 {
		return group
	}
	// keepUnless takes them in their order, and drops those that the kept cover by more than a share.
	keepUnless := func(group []Array, percent int) (kept []Array) {
		var union []span // ascending and apart
		for _, array := range group {
			first := sort.Search(len(union), func(i int) bool { return union[i].End >= array.Start })
			last, merged, shared := first, array.Span, 0
			for ; last < len(union) && union[last].Start <= array.End; last++ {
				shared += min(union[last].End, array.End) - max(union[last].Start, array.Start)
				merged = span{Start: min(merged.Start, union[last].Start), End: max(merged.End, union[last].End)}
			}
			if 100*shared <= percent*array.Length() {
				kept, union = append(kept, array), slices.Replace(union, first, last, merged)
			}
		}
		return kept
	}
	slices.SortStableFunc(group, func(a, b Array) int { return cmp.Or(a.Period-b.Period, b.Length()-a.Length()) })
	group = keepUnless(group, 85)
	slices.SortStableFunc(group, func(a, b Array) int { return b.Length() - a.Length() })
	return keepUnless(group, 60)
}
