package family

import (
	"context"
	"slices"

	"github.com/reprise/reprise/dup/internal/fulltext"
	"github.com/reprise/reprise/dup/internal/tandem"
)

// A Request says which families to annotate a genome with.
type Request struct {
	// Known are the letters of elements that are searched for first. With KnownOnly, no others are found.
	Known     [][]byte
	KnownOnly bool
	// Copies is the least that a new family needs.
	Copies int
}

// An Annotation is the repeats of a genome. No two copies overlap, but an array may lie in a copy.
type Annotation struct {
	// Families are those that have copies, by the bases that they cover.
	Families []Family
	Arrays   []tandem.Array
	// Duplicated is about how many bases lie in repeats that have enough copies, but are longer than any element.
	Duplicated int
}

const (
	// Chance gives a copy of sureScore about once in 10^12 pairs of bases. A family with many such has some down
	// to minScore.
	sureScore, minScore = 225, 160
	// shortestElement is about the length of the shortest transposons, and of a tRNA.
	shortestElement = 80
	// longestBorrowed is how far a draft may run through other families. That carries an old
	// element over a stretch that it shares with a young one, but no duplication over an Alu.
	longestBorrowed = 240
	// rivals is how many families may be aligned at one place. More would seldom find a better one.
	rivals = 3
)

// An annotator builds a library in rounds.
type annotator struct {
	*founder
	Request
	// library has the new families.
	library []entry
	// known are the stretches under the known elements, ascending. No new family gets any of them.
	known []span
	// taken is what the library covers for certain, where claimed also has what this round's drafts seem to.
	// simple is the arrays, in which any consensus that has their motif would find copies.
	taken, simple *fulltext.Bitmap
	// seedless is where the search takes no seeds: what is simple or uneven, and while the library is built also
	// what is taken.
	seedless   *fulltext.Bitmap
	families   []Family
	duplicated int
}

// Annotate finds the arrays of a genome, builds a library of its other repeats, and finds the copies of each.
func Annotate(ctx context.Context, text *fulltext.Text, request Request) (Annotation, error) {
	const mostSupport = 8 // a class has only some of a family's copies
	founder, err := newFounder(text, plan{
		identity: 0.8, scoring: distantScoring(), minLength: shortestElement,
		support: min(request.Copies, mostSupport), wantedLanes: mostLanes, longestClaimed: longestBorrowed,
	})
	if err != nil {
		return Annotation{}, err
	}
	defer founder.free()
	a := &annotator{founder: founder, Request: request}
	for _, bitmap := range []**fulltext.Bitmap{&a.taken, &a.simple, &a.seedless} {
		if *bitmap, err = text.NewBitmap(); err != nil {
			return Annotation{}, err
		}
		defer (*bitmap).Free()
	}
	arrays, err := a.findArrays(ctx)
	if err != nil {
		return Annotation{}, err
	}
	a.skipOnlySimple()
	a.barren.Set(a.seedless)
	err = a.findKnown(ctx)
	if err == nil && !request.KnownOnly {
		err = a.buildLibrary(ctx)
	}
	if err == nil {
		err = a.findNew(ctx)
	}
	slices.SortStableFunc(a.families, func(x, y Family) int { return y.Covered - x.Covered })
	return Annotation{a.families, arrays, a.duplicated}, err
}

// skipOnlySimple leaves the search all seeds but those in arrays, and in words of bases as uneven as 9 of A and
// T in 10. Such seeds match everywhere in a genome like that of P. falciparum. An alignment still runs on over
// them.
func (a *annotator) skipOnlySimple() {
	const mostEqual, step = wordPairs * 2 / 5, 8
	a.seedless.Set(a.simple)
	for end := wordBases; end <= a.text.Forward; end += step {
		if equalPairs(a.text.wordBefore(end)) > mostEqual {
			start := end - wordBases + step/2 // of the seeds that lie in the word's middle
			a.seedless.AddSpan(span{Start: start, End: start + step})
		}
	}
}

func (a *annotator) findKnown(ctx context.Context) error {
	found, err := a.search(ctx, a.Known)
	if err != nil {
		return err
	}
	defer a.forget(found)
	for i, parts := range found {
		a.take(parts)
		family := Family{Query: i, Consensus: a.Known[i]}
		if err := a.keep(family, span{End: len(family.Consensus)}, chainsOf(a.text, parts)); err != nil {
			return err
		}
	}
	a.known = slices.Collect(a.taken.Spans())
	return nil
}

// keep adds a family, which is a stretch of what its copies were aligned with, if it has any.
func (a *annotator) keep(family Family, of span, chains []chain) error {
	if len(chains) == 0 {
		return nil
	}
	family.describe(chains, of)
	a.families = append(a.families, family)
	return a.reserve(family.bytes())
}

func (a *annotator) findArrays(ctx context.Context) ([]tandem.Array, error) {
	arrays, err := tandem.Find(ctx, a.text.Text, tandem.Criteria{Identity: 0.8, Length: 20, MaxPeriod: 2000})
	for _, array := range arrays {
		// A longer period may be an element, which has copies elsewhere too.
		if array.Period < shortestElement {
			a.simple.AddSpan(array.Span)
		}
	}
	a.text.Env.Tracef("found %d arrays", len(arrays))
	return arrays, err
}

func partsWithin(parts []part, of span) (inside []part) {
	for i := range parts {
		if p := parts[i].within(of); p.Columns > 0 {
			inside = append(inside, p)
		}
	}
	return inside
}

func (a *annotator) take(parts []part) {
	for _, p := range parts {
		a.taken.AddSpan(p.B)
		a.seedless.AddSpan(p.B)
	}
}

// findNew searches the whole genome for the new families, just as for a library that the user gives.
func (a *annotator) findNew(ctx context.Context) error {
	library, err := a.finishedLibrary(ctx)
	if err != nil {
		return err
	}
	a.skipOnlySimple()
	found, err := a.search(ctx, library)
	for i := 0; i < len(found) && err == nil; i++ {
		err = a.keepSupported(library[i], span{End: len(library[i])}, found[i])
		a.forget(found[i : i+1])
		found[i] = nil
	}
	return err
}

// keepSupported adds as families the stretches of a consensus that have enough copies, two of them at every base.
func (a *annotator) keepSupported(consensus []byte, of span, parts []part) error {
	chains := chainsOf(a.text, parts)
	if len(chains) < a.Copies || of.Length() < shortestElement*3/4 {
		return nil
	}
	stretches := supported(chains, 2)
	if len(stretches) == 1 && stretches[0] == of {
		return a.keep(Family{Query: -1, Consensus: consensus[of.Start:of.End]}, of, chains)
	}
	for _, stretch := range stretches {
		inside := slices.DeleteFunc(partsWithin(parts, stretch), func(p part) bool { return p.Score < minScore })
		if err := a.keepSupported(consensus, stretch, inside); err != nil {
			return err
		}
	}
	return nil
}
