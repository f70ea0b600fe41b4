package family

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/reprise/reprise/dup/internal/align"
	"github.com/reprise/reprise/dup/internal/homology"
	"github.com/reprise/reprise/internal/parallel"
)

// This file aligns a real copy with the others. They are close, so the anchors that they share find them.

// A pairing is an anchor that a model shares with a place on the forward strand.
type pairing struct {
	place int
	// offset is where it starts in the model, or with reverse in the model's reverse complement.
	offset  int32
	reverse bool
}

// gather returns the parts of the copies of a model by place, the model among them, and the stretches that came near.
func (f *finder) gather(ctx context.Context, model span, classSize int) (parts []part, relatives []span, err error) {
	if err := f.pairUp(model, classSize); err != nil {
		return nil, nil, err
	}
	pairs := f.pairs.Items
	var groups [][]pairing // so far apart that their alignments cannot meet
	for start, i := 0, 1; i <= len(pairs); i++ {
		if i == len(pairs) || pairs[i].place-pairs[i-1].place > 3*model.Length() ||
			f.text.contigAt(pairs[i].place) != f.text.contigAt(pairs[i-1].place) {
			groups, start = append(groups, pairs[start:i]), i
		}
	}
	const basesPerThread = 4096 // fewer are not worth waking one
	threads := min(f.text.Env.Threads, len(groups)*model.Length()/basesPerThread+1)
	found := make([]gathering, threads)
	err = parallel.For(ctx, threads, len(groups), func(worker, i int) error {
		f.alignGroup(f.extenders[worker], model, groups[i], &found[worker])
		return nil
	})
	itself := align.Alignment{B: model, Cigar: align.Cigar(nil).Add(align.Match, model.Length())}
	parts = []part{partOf(homology.Hit{Alignment: itself.Part(0, 1)}, model.Length())}
	for _, g := range found {
		parts, relatives = append(parts, g.parts...), append(relatives, g.relatives...)
	}
	slices.SortFunc(parts, byPlace)
	return parts, relatives, err
}

type gathering struct {
	parts     []part
	relatives []span
}

// pairUp fills the pairs, by place. Claimed places have had their
// turn, and so have larger classes than the founding one where they are barren.
func (f *finder) pairUp(model span, classSize int) error {
	// A model with very many pairs has enough with a part of its anchors.
	const manyPairs, fewAnchors = 1 << 18, 48
	type anchor struct {
		places
		end int // in the model
	}
	var anchors []anchor
	total := 0
	for end := f.k; end <= model.Length(); end++ {
		found := f.placesOf(f.text.wordBefore(model.Start+end), false)
		if len(found.Class) == 0 || hadItsTurn(found, classSize) {
			continue
		}
		anchors, total = append(anchors, anchor{found, end}), total+len(found.Class)
		if model.Length() > LongestElement { // its copies are long too, and a few anchors find each part
			end += f.Length / 6
		}
	}
	step := max(min(total/manyPairs, len(anchors)/fewAnchors, len(anchors)*f.Length/model.Length()/4), 1)
	f.pairs.Items = f.pairs.Items[:0]
	seen := map[int]bool{} // the classes that the model has twice, by their first member
	for i := 0; i < len(anchors); i += step {
		a := anchors[i]
		if len(a.Class) > sampleSize {
			if seen[a.Position(0)] {
				continue
			}
			seen[a.Position(0)] = true
		}
		if err := f.pairs.Grow(len(a.Class)); err != nil {
			return err
		}
		for member := range a.Class {
			end := a.places.end(member)
			at := f.text.forward(span{Start: end - f.k, End: end})
			if overlap(at, model) > 0 || f.claimed.Has(at.Start) || len(a.Class) > classSize && f.barren.Has(at.Start) {
				continue
			}
			pair := pairing{place: at.Start, offset: int32(a.end - f.k)}
			if end > f.text.Forward {
				pair.offset, pair.reverse = int32(model.Length()-a.end), true
			}
			f.pairs.Items = append(f.pairs.Items, pair)
		}
	}
	slices.SortFunc(f.pairs.Items, func(a, b pairing) int {
		if a.place != b.place {
			return a.place - b.place
		}
		return cmp.Or(int(a.offset-b.offset), a.strand()-b.strand())
	})
	return nil
}

func (p pairing) strand() int {
	if p.reverse {
		return 1
	}
	return 0
}

// alignGroup goes from left to right, so that no two parts overlap.
func (f *finder) alignGroup(extender *align.Extender, model span, pairs []pairing, into *gathering) {
	floor := 0
	var last [2]align.Alignment // on each strand, so that one that was in vain is not tried again
	for _, pair := range pairs {
		strand := model
		if pair.reverse {
			strand = f.text.mirrored(model)
		}
		a, b, tried := strand.Start+int(pair.offset), pair.place, &last[pair.strand()]
		if b < floor || passesNear(tried, a, b) || f.likeness(f.memberAt(a), f.memberAt(b)) == 0 {
			continue
		}
		free := f.text.contigAt(b)
		free.Start = max(free.Start, floor)
		if b < model.Start {
			free.End = min(free.End, model.Start)
		} else {
			free.Start = max(free.Start, model.End)
		}
		bounds := align.Bounds{A: strand, B: free, LeastOffset: math.MinInt / 2, MostOffset: math.MaxInt / 2}
		*tried = extender.Extend(a, b, bounds)
		found := *tried
		found.A = span{Start: found.A.Start - strand.Start, End: found.A.End - strand.Start}
		first := len(into.parts)
		for _, piece := range relatedPieces(found) {
			hit := homology.Hit{Alignment: piece, Reverse: pair.reverse}
			into.parts = f.appendPassing(into.parts, partOf(hit, model.Length()))
		}
		for i := range into.parts[first:] {
			p := &into.parts[first+i]
			p.Cigar, floor = slices.Clone(p.Cigar), max(floor, p.B.End)
		}
		if found.Columns > 4*f.k {
			into.relatives = append(into.relatives, found.B)
		}
	}
}

// passesNear reports whether two positions lie in an alignment, about as far apart as at one of its ends.
func passesNear(found *align.Alignment, a, b int) bool {
	if b < found.B.Start || b >= found.B.End {
		return false
	}
	atStart, atEnd := found.B.Start-found.A.Start, found.B.End-found.A.End
	return b-a >= min(atStart, atEnd)-longestShift && b-a <= max(atStart, atEnd)+longestShift
}

// relatedPieces parts an alignment at its insertions and at stretches that are unrelated, whose bases are copies
// of nothing.
func relatedPieces(whole align.Alignment) (pieces []align.Alignment) {
	// These break even at 70% identity. The drop is that of a gap of 50 bases, or of 90 columns that chance aligns.
	const match, mismatch, gapOpen, gapBase, drop = 5, -12, -6, -6, 300
	from, bestEnd, score, best := 0, 0, 0, 0
	rest := whole
	for i := 0; i < len(rest.Cigar); i++ {
		switch run := rest.Cigar[i]; run.Op() {
		case align.Match:
			score += match * run.Length()
		case align.Mismatch:
			score += mismatch * run.Length()
		default:
			score += gapOpen + gapBase*run.Length()
		}
		switch {
		case score > best:
			best, bestEnd = score, i+1
		case score <= 0 && best < drop:
			from, bestEnd, score, best = i+1, i+1, 0, 0
		case score < best-drop:
			pieces = append(pieces, rest.Part(from, bestEnd))
			rest = rest.Part(i+1, len(rest.Cigar))
			i, from, bestEnd, score, best = -1, 0, 0, 0, 0
		}
	}
	return append(pieces, rest.Part(from, max(from, bestEnd)))
}
