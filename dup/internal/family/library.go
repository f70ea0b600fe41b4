package family

import (
	"cmp"
	"context"
	"slices"

	"github.com/reprise/reprise/dup/internal/homology"
	"github.com/reprise/reprise/internal/parallel"
)

// This file builds a library of consensus sequences.

// roundSizes are the least sizes of the classes that found families in each round. After a round its families
// are searched for, so that the next starts from what they leave. Fewer rounds give more families that are
// variants of others.
var roundSizes = []int{256, 32, 8, 4, 2}

// An entry is a new family, and the bases that it covered in its round.
type entry struct {
	consensus []byte
	covered   int
}

func (a *annotator) buildLibrary(ctx context.Context) error {
	defer a.freeIndex()
	// A large genome has more copies of each element, so fewer anchors do, and a human one fits in 16 GB.
	const largeGenome, lengthThere = 1 << 30, 200
	length := shortestElement
	if a.text.Forward > largeGenome {
		length = lengthThere
	}
	if err := a.index(ctx, length); err != nil {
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
			if len(d.consensus) > LongestElement {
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

// finishedLibrary returns the new families, those that cover most first.
func (a *annotator) finishedLibrary(ctx context.Context) ([][]byte, error) {
	slices.SortStableFunc(a.library, func(x, y entry) int { return y.covered - x.covered })
	all := make([][]byte, len(a.library))
	for i, e := range a.library {
		all[i] = e.consensus
	}
	return a.withoutVariants(ctx, all)
}

// isPromising reports whether some of a draft's own copies score well enough for the search to find them.
func (a *annotator) isPromising(d draft) bool {
	good := 0
	for _, s := range d.sample {
		if s.score >= sureScore*3/2 {
			good++
		}
	}
	return good >= a.support || d.right == nil
}

// giveUp keeps a duplication from founding families in later rounds.
func (a *annotator) giveUp(d draft) {
	for _, s := range d.aligned {
		a.duplicated += s.Length() - a.taken.CountIn(s)
		a.taken.AddSpan(s)
		a.seedless.AddSpan(s)
	}
}

// claimLikelyCopies claims the places that share an anchor and its flanks with a draft, until the search tells better.
func (a *annotator) claimLikelyCopies(d draft, classSize int) {
	const reach = 64 // about half the distance between the intact anchors of a copy at 80%
	for _, s := range d.aligned {
		a.claimed.AddSpan(s)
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
		own := member{before: consensus.wordBefore(end - a.k)}
		own.after = consensus.wordBefore(after) << (2 * (end + wordBases - after))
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
	a.claimed.Set(a.taken)
	isTaken := func(p part) bool { return 2*a.taken.CountIn(p.B) > p.B.Length() }
	admitted, bases := 0, 0
	for i, parts := range found {
		parts = slices.DeleteFunc(slices.Clone(parts), isTaken)
		for _, of := range supported(chainsOf(a.text, parts), a.Copies) {
			if of.Length() < shortestElement {
				continue
			}
			of = agreedStretch(parts, of)
			inside := partsWithin(parts, of)
			if !a.isElement(chainsOf(a.text, inside)) {
				continue
			}
			e := entry{consensus: a.extended(consensusOf(a.text, drafts[i][of.Start:of.End], of, inside), of, inside)}
			for _, p := range inside {
				e.covered += p.B.Length()
			}
			a.library = append(a.library, e)
			a.take(inside)
			admitted, bases = admitted+1, bases+of.Length()
		}
	}
	a.text.Env.Tracef("%d drafts gave %d families of %d bases", len(drafts), admitted, bases)
	return nil
}

// variantsAtOnce is how many consensus sequences are searched side by side, before it is known which of them are kept.
const variantsAtOnce = 16

// withoutVariants cuts from each consensus the stretches that an earlier one has too, and keeps the pieces that are
// long enough. So subfamilies merge, and a duplication does not compete for the copies of the elements in it.
func (a *annotator) withoutVariants(ctx context.Context, all [][]byte) (kept [][]byte, _ error) {
	// A subfamily that differs a little more from a part of another is kept, since it finds copies which that misses.
	const partIdentity, wholeIdentity = 0.92, 0.85
	if len(all) < 2 {
		return all, nil
	}
	library, err := homology.NewLibrary(a.text.Env, all, homology.Options{BothStrands: true, MinScore: sureScore})
	if err != nil {
		return nil, err
	}
	defer library.Free()
	searchers := make([]*homology.Searcher, a.text.Env.Threads)
	for i := range searchers {
		searchers[i] = library.NewSearcher()
	}
	// own has the pieces that are kept of each.
	own := make([][]span, len(all))
	hits := make([][]homology.Hit, variantsAtOnce)
	for i, consensus := range all {
		if i%variantsAtOnce == 0 {
			// Only an earlier consensus with a piece that is kept can make a variant. A satellite has hundreds that are not.
			err := parallel.For(ctx, len(searchers), min(variantsAtOnce, len(all)-i), func(worker, next int) error {
				searchers[worker].Wanted = func(query int) bool { return query < i+next && (query >= i || len(own[query]) > 0) }
				hits[next] = searchers[worker].Search(all[i+next])
				return nil
			})
			if err != nil {
				return nil, err
			}
		}
		var variants []span
		for _, h := range hits[i%variantsAtOnce] {
			of := library.QuerySpan(&h)
			isKept := func(piece span) bool { return 2*overlap(piece, of) > of.Length() }
			isWhole := 3*of.Length() >= 2*len(all[h.Query])
			isVariant := h.Identity() >= partIdentity || isWhole && h.Identity() >= wholeIdentity
			if isVariant && slices.ContainsFunc(own[h.Query], isKept) {
				variants = append(variants, h.B)
			}
		}
		start := 0
		for _, cut := range append(coveredBy(variants, 1), span{Start: len(consensus)}) {
			if cut.Start-start >= shortestElement || len(variants) == 0 {
				own[i] = append(own[i], span{Start: start, End: cut.Start})
				kept = append(kept, consensus[start:cut.Start])
			}
			start = cut.End
		}
	}
	return kept, nil
}

// extended lengthens the consensus of a stretch at both ends, from the best copies that reach them. The lanes
// of an old element's draft fall away early, since they are few and the draft is only a little like them.
func (a *annotator) extended(letters []byte, of span, parts []part) []byte {
	consensus := sequenceOf(letters)
	for _, atEnd := range []bool{true, false} {
		var reaching []part
		for _, p := range parts {
			if atEnd && p.of.End > of.End-cliffWidth || !atEnd && p.of.Start < of.Start+cliffWidth {
				reaching = append(reaching, p)
			}
		}
		if len(reaching) >= manyCopies {
			slices.SortStableFunc(reaching, func(x, y part) int { return cmp.Compare(y.Identity(), x.Identity()) })
			g := &growth{founder: a.founder, wantedLanes: mostLanes, leftwards: !atEnd}
			g.grow(slices.Clip(consensus), a.lanesAfter(reaching[:min(len(reaching), mostLanes)], of, atEnd))
			if g.period == 0 && len(g.consensus) >= len(consensus)+cliffWidth && len(g.consensus) <= LongestElement {
				consensus = g.consensus
			}
		}
		consensus = consensus.reverseComplement()
	}
	return consensus.letters()
}

// lanesAfter returns where each part would leave a stretch of its family at one end, on the strand that runs outwards.
func (a *annotator) lanesAfter(parts []part, of span, atEnd bool) (positions []int) {
	for _, p := range parts {
		missing, outwards := of.End-p.of.End, p.B
		if !atEnd {
			missing = p.of.Start - of.Start
		}
		if p.Reverse == atEnd {
			outwards = a.text.mirrored(p.B)
		}
		positions = append(positions, min(outwards.End+missing, a.text.contigAt(outwards.End-1).End))
	}
	return positions
}

// manyCopies are more than a family of genes usually has.
const manyCopies = 10

// isElement tells the copies of a mobile element from a family of genes, whose members are few and have drifted apart.
func (a *annotator) isElement(chains []chain) bool {
	const closeIdentity = 0.8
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
