package family

import (
	"cmp"
	"context"
	"slices"

	"github.com/reprise/reprise/dup/internal/align"
	"github.com/reprise/reprise/dup/internal/fulltext"
	"github.com/reprise/reprise/dup/internal/homology"
	"github.com/reprise/reprise/internal/memory"
)

// Criteria say which stretches are copies of a model, and which families count.
type Criteria struct {
	Identity float64
	Length   int
	// Copies and Files are the least that a family needs.
	Copies, Files int
}

// A finder makes a family of a real copy of each draft.
type finder struct {
	*founder
	Criteria
	pairs    memory.Array[pairing]
	families []Family
}

// Find returns the families of a text, those that cover most first. The copies of each have the identity to its Model.
// Elements have families of their own, also where they lie in duplications, so two families may share bases.
func Find(ctx context.Context, text *fulltext.Text, criteria Criteria) ([]Family, error) {
	founder, err := newFounder(text, plan{
		identity: criteria.Identity, scoring: scoringAt(criteria.Identity), minLength: criteria.Length,
		support: 2, longestClaimed: longestInsertion, alignsPairs: true,
	})
	if err != nil {
		return nil, err
	}
	defer founder.free()
	criteria.Copies = max(criteria.Copies, criteria.Files, 2)
	f := &finder{founder: founder, Criteria: criteria, pairs: memory.NewArray[pairing](text.Env.Budget)}
	defer f.pairs.Free()
	if err := f.index(ctx, criteria.Length); err != nil {
		return nil, err
	}
	if err := f.foundFrom(ctx, 2, func(d draft, size int) error { return f.settle(ctx, d, size) }); err != nil {
		return nil, err
	}
	slices.SortFunc(f.families, func(a, b Family) int {
		return cmp.Or(b.Covered-a.Covered, a.Model.Start-b.Model.Start, a.Model.End-b.Model.End)
	})
	return f.families, nil
}

// settle aligns the best copy of a draft with the others, and keeps the families that they make.
func (f *finder) settle(ctx context.Context, d draft, classSize int) error {
	model := f.bestCopy(d)
	if model.Length() < f.shortestDraft(d) {
		return nil
	}
	if d.isPair() { // the alignment of a pair finds its own ends
		margin := cliffWidth + max(f.Length-model.Length(), 0)
		model = intersection(span{Start: model.Start - margin, End: model.End + margin}, f.text.contigAt(model.Start))
	}
	parts, relatives, err := f.gather(ctx, model, classSize)
	if err != nil {
		return err
	}
	held := 0
	for i := range parts {
		held += 2 * parts[i].bytes() // once more in a chain
	}
	if err := f.reserve(held); err != nil {
		return err
	}
	defer f.release(held)

	chains := slices.DeleteFunc(chainsOf(f.text, parts), func(c chain) bool { return !f.isNew(c) })
	stretches := f.atInsertions(model, d)
	if 8*f.claimed.CountIn(model) > 7*model.Length() { // a variant of a family adds only where it differs
		stretches = f.unclaimedIn(model)
	}
	for _, of := range stretches {
		if err := f.narrow(model, of, chains); err != nil {
			return err
		}
	}
	for _, p := range parts {
		f.barren.AddSpan(p.B)
	}
	// Once a family gets few of the many stretches that are like it, the rest are
	// the distant copies of an element that is known, and found no families of their own.
	const manyRelatives = 50
	if len(relatives) >= manyRelatives && 4*len(chains) < len(relatives) {
		for _, related := range relatives {
			f.barren.AddSpan(related)
		}
	}
	return nil
}

// atInsertions cuts a model into the stretches that followed the draft and the long insertions
// between them. If every copy has a nested element somewhere, the two are still not one family.
func (f *finder) atInsertions(model span, d draft) (stretches []span) {
	start, end := model.Start, model.Start
	for _, s := range coveredBy(d.aligned, 1) {
		if overlap(s, model) == 0 {
			continue
		}
		if end > model.Start && s.Start-end >= f.Length {
			stretches = append(stretches, span{Start: start - model.Start, End: end - model.Start})
			stretches = append(stretches, span{Start: end - model.Start, End: s.Start - model.Start})
			start = s.Start
		}
		end = s.End
	}
	return append(stretches, span{Start: start - model.Start, End: model.Length()})
}

// unclaimedIn returns the stretches of a model that no family has.
func (f *finder) unclaimedIn(model span) (stretches []span) {
	for start, end := 0, 0; end <= model.Length(); end++ {
		if end < model.Length() && !f.claimed.Has(model.Start+end) {
			continue
		}
		if end > start {
			stretches = append(stretches, span{Start: start, End: end})
		}
		start = end + 1
	}
	return stretches
}

// isNew reports whether enough of a copy lies outside the families so far.
func (f *finder) isNew(c chain) bool {
	free := c.bases
	for _, p := range c.parts {
		free -= f.claimed.CountIn(p.B)
	}
	return free >= min(f.Length, c.bases/2)
}

// divide keeps the families in a stretch of a model: first the elements that it holds, and then what its copies
// support.
func (f *finder) divide(model, of span, chains []chain) error {
	copies, strays := splitStrays(chains, of)
	for _, element := range elementsOf(strays) {
		if err := f.narrow(model, element, chains); err != nil {
			return err
		}
	}
	stretches := supported(copies, f.Copies)
	if len(stretches) == 1 && stretches[0] == of {
		stretches = f.duplicationsIn(model, of, copies)
	}
	if len(stretches) == 1 && stretches[0] == of {
		return f.keep(model, of, copies)
	}
	for _, stretch := range stretches {
		if err := f.narrow(model, stretch, copies); err != nil {
			return err
		}
	}
	return nil
}

// narrow cuts the copies to a stretch of the model, and divides that.
func (f *finder) narrow(model, of span, chains []chain) error {
	if of.Length() < f.Length {
		return nil
	}
	var parts []part
	for _, c := range chains {
		for i := range c.parts {
			switch p := &c.parts[i]; {
			case overlap(p.of, of) == p.of.Length():
				parts = append(parts, *p)
			case overlap(p.of, of) >= f.Length:
				parts = f.appendPassing(parts, p.within(of))
			}
		}
	}
	slices.SortFunc(parts, byPlace)
	return f.divide(model, of, chainsOf(f.text, parts))
}

// splitStrays sets apart the matches that are too small a piece of a family to be its copies. They are copies
// of an element that lies in it. The more whole copies a family has, the smaller a fragment it takes for its own.
func splitStrays(chains []chain, of span) (copies, strays []chain) {
	long := 0
	for _, c := range chains {
		if 2*c.of.Length() > of.Length() {
			long++
		}
	}
	for _, c := range chains {
		length := c.of.Length()
		isTruncated := c.of.Start-of.Start <= cliffWidth || of.End-c.of.End <= cliffWidth
		isStray := !isTruncated && length*max(long*long, 4) < 2*of.Length()
		if of.Length() > LongestElement {
			isStray = c.bases < min(of.Length()/4, LongestElement)
		}
		if isStray {
			strays = append(strays, c)
		} else {
			copies = append(copies, c)
		}
	}
	return copies, strays
}

// elementsOf returns the stretches of a model that strays are copies of. Of those that mostly overlap, it takes
// the longest.
func elementsOf(strays []chain) (elements []span) {
	slices.SortStableFunc(strays, func(a, b chain) int { return b.bases - a.bases })
	for _, c := range strays {
		holdsIt := func(element span) bool { return 2*overlap(element, c.of) > c.of.Length() }
		if 2*c.bases > c.of.Length() && !slices.ContainsFunc(elements, holdsIt) {
			elements = append(elements, c.of)
		}
	}
	return elements
}

// duplicationsIn cuts a stretch that is longer than any element into those that one other copy
// aligns with from end to end. Otherwise many strains would support a mosaic that repeats nowhere.
func (f *finder) duplicationsIn(model, of span, chains []chain) []span {
	if of.Length() <= LongestElement {
		return []span{of}
	}
	var longest span
	for _, c := range chains {
		var aligned []span
		for _, p := range c.parts {
			if overlap(p.B, model) == 0 {
				aligned = append(aligned, p.of)
			}
		}
		for _, s := range coveredBy(aligned, 1) {
			if s.Length() > longest.Length() {
				longest = s
			}
		}
	}
	if longest == of {
		return []span{of}
	}
	return []span{longest, {Start: of.Start, End: longest.Start}, {Start: longest.End, End: of.End}}
}

// keep makes a family of a stretch of a model, if the model is among its copies and enough files hold them.
func (f *finder) keep(model, of span, chains []chain) error {
	parts := partsOf(chains)
	family := Family{Model: span{Start: model.Start + of.Start, End: model.Start + of.End}, Query: -1}
	if f.filesOf(parts) < f.Files || !slices.ContainsFunc(parts, func(p part) bool { return p.B == family.Model }) {
		return nil
	}
	family.describe(chains, of)
	family.Consensus = consensusOf(f.text, homology.Letters(f.text.Text, family.Model), of, parts)
	for _, p := range parts {
		f.claimed.AddSpan(p.B)
	}
	f.families = append(f.families, family)
	return f.reserve(family.bytes())
}

func (f *finder) filesOf(parts []part) (files int) {
	last := -1
	for _, p := range parts {
		if file := f.text.Records.Items[f.text.RecordAt(p.B.Start)].File; file != last {
			files, last = files+1, file
		}
	}
	return files
}

// appendPassing appends the pieces of a part that have the identity and the length, in no order.
func (f *finder) appendPassing(parts []part, p part) []part {
	align.Copies(p.Alignment, f.Identity, f.Length, func(piece align.Alignment) {
		parts = append(parts, p.with(homology.Hit{Alignment: piece, Reverse: p.Reverse}))
	})
	return parts
}
