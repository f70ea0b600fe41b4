package family

import (
	"context"
	"slices"

	"github.com/reprise/reprise/dup/internal/homology"
)

// This file builds a library of consensus sequences.

// roundSizes are the least sizes of the classes that found families in each round. After a round its families are searched
// for, so that the next starts from what they leave. Fewer rounds give more families that are variants of others.
var roundSizes = []int{256, 32, 8, 4, 2}

func (a *annotator) buildLibrary(ctx context.Context) error {
	defer a.freeIndex()
	if err := a.index(ctx); err != nil {
		return err
	}
	for _, size := range roundSizes {
		a.claimed.Set(a.taken)
		var drafts [][]byte
		err := a.foundFrom(ctx, size, func(d draft, classSize int) error {
			if !a.isPromising(d) {
				return nil
			}
			a.claimLikelyCopies(d, classSize)
			if len(d.consensus) > longestElement {
				a.giveUp(d)
				return nil
			}
			drafts = append(drafts, d.consensus.letters())
			return a.reserve(2 * len(d.consensus))
		})
		if err == nil {
			err = a.admit(ctx, drafts)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// isPromising reports whether some of a draft's own copies score well enough for the search to find them.
func (a *annotator) isPromising(d draft) bool {
	good := 0
	for _, s := range d.sample {
		if s.score >= minScore*3/2 {
			good++
		}
	}
	return good >= a.support || d.right == nil
}

// giveUp keeps a duplication from founding families in later rounds.
func (a *annotator) giveUp(d draft) {
	for _, s := range d.sample {
		a.taken.AddSpan(a.text.forward(s.span))
		a.seedless.AddSpan(a.text.forward(s.span))
	}
}

// claimLikelyCopies claims the places that share an anchor and its flanks with a draft, until the search tells better.
func (a *annotator) claimLikelyCopies(d draft, classSize int) {
	const reach = 64 // about half the distance between the intact anchors of a copy at 80%
	for _, s := range d.sample {
		a.claimed.AddSpan(a.text.forward(s.span))
	}
	consensus := d.consensus
	var word uint64
	for i, base := range consensus {
		word = word<<2 | uint64(base)
		end := i + 1
		found := a.placesOf(word, false)
		if end < a.k || len(found.Class) == 0 || hadItsTurn(found, classSize) {
			continue
		}
		after := min(end+wordBases, len(consensus))
		own := member{before: consensus.wordBefore(end - a.k), after: consensus.wordBefore(after) << (2 * (end + wordBases - after))}
		for i := range found.Class {
			position := found.end(i)
			if !a.taken.Has(a.text.forwardBase(position-1)) && a.likeness(own, a.memberAt(position-a.k)) > 0 {
				near := span{Start: position - min(end, reach+a.k), End: position + min(len(consensus)-end, reach)}
				a.claimed.AddSpan(a.text.forward(intersection(near, a.text.contigAt(position-1))))
			}
		}
	}
}

// admit searches what is still free for the drafts of a round. It adds those with
// enough copies to the library, each as the majority of its copies, as far as they support it.
func (a *annotator) admit(ctx context.Context, drafts [][]byte) error {
	drafts, err := a.withoutVariants(ctx, drafts)
	if err != nil {
		return err
	}
	found, err := a.search(ctx, drafts)
	if err != nil {
		return err
	}
	defer a.forget(found)
	admitted, bases := 0, 0
	for i, parts := range found {
		parts = slices.DeleteFunc(slices.Clone(parts), func(p part) bool { return 2*a.taken.CountIn(p.B) > p.B.Length() })
		for _, of := range supported(chainsOf(a.text, parts), a.Copies) {
			if of.Length() < shortestElement {
				continue
			}
			of = agreedStretch(parts, of)
			inside := partsWithin(parts, of)
			if !a.isElement(chainsOf(a.text, inside)) {
				continue
			}
			a.library = append(a.library, consensusOf(a.text, drafts[i][of.Start:of.End], of, inside))
			a.take(inside)
			admitted, bases = admitted+1, bases+of.Length()
		}
	}
	a.text.Env.Tracef("%d drafts gave %d families of %d bases", len(drafts), admitted, bases)
	return nil
}

// withoutVariants merges each draft into an earlier one that has nearly all of it. It would only share that one's copies.
func (a *annotator) withoutVariants(ctx context.Context, drafts [][]byte) (kept [][]byte, _ error) {
	const variantIdentity, variantShare = 0.85, 0.8
	if len(drafts) < 2 {
		return drafts, nil
	}
	library, err := homology.NewLibrary(a.text.Env, drafts, homology.Options{BothStrands: true, MinScore: minScore})
	if err != nil {
		return nil, err
	}
	defer library.Free()
	searcher, merged := library.NewSearcher(), make([]bool, len(drafts))
	for i, draft := range drafts {
		for _, h := range searcher.Search(draft) {
			isVariant := h.Identity() >= variantIdentity && float64(h.B.Length()) >= variantShare*float64(len(draft))
			merged[i] = merged[i] || isVariant && h.Query < i && !merged[h.Query]
		}
		if !merged[i] {
			kept = append(kept, draft)
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	return kept, nil
}

// isElement tells the copies of a mobile element from a family of genes, whose members are few and have drifted apart.
func (a *annotator) isElement(chains []chain) bool {
	const manyCopies, closeIdentity = 15, 0.8
	near := 0
	for _, c := range chains {
		matches, columns := 0, 0
		for _, p := range c.parts {
			matches, columns = matches+p.Matches, columns+p.Columns
		}
		if float64(matches) >= closeIdentity*float64(columns) {
			near++
		}
	}
	return near >= a.Copies || len(chains) >= max(a.Copies, manyCopies)
}

// agreedStretch takes from the ends of a consensus the columns on which
// its copies do not agree. A few copies align a little way into their flanks, by chance.
func agreedStretch(parts []part, of span) span {
	const edge = 30
	first, last := span{Start: of.Start, End: of.Start + edge}, span{Start: of.End - edge, End: of.End}
	fromStart, fromEnd := agreement(parts, first, first.End-1), agreement(parts, last, last.Start)
	slices.Reverse(fromEnd)
	return span{Start: of.Start + worstPrefix(fromStart), End: of.End - worstPrefix(fromEnd)}
}

// agreement returns, for some columns, how many more copies match than half way between
// a column of their flanks and one of their own. It counts those that cover an inner column.
func agreement(parts []part, columns span, inner int) []float64 {
	const mostCounted, inFlank = 100, 0.45
	surplus, counted := make([]float64, columns.Length()), 0
	for i := 0; i < len(parts) && counted < mostCounted; i++ {
		if inner < parts[i].of.Start || inner >= parts[i].of.End {
			continue
		}
		counted++
		edge := parts[i].within(columns)
		for j := range surplus {
			surplus[j] -= (parts[i].Identity() + inFlank) / 2
			if edge.within(span{Start: columns.Start + j, End: columns.Start + j + 1}).Columns > 0 {
				surplus[j]++
			}
		}
	}
	return surplus
}

// worstPrefix returns the length of the prefix with the least sum.
func worstPrefix(values []float64) (length int) {
	sum, least := 0.0, 0.0
	for i, value := range values {
		sum += value
		if sum < least {
			length, least = i+1, sum
		}
	}
	return length
}
