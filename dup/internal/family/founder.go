package family

import (
	"context"
	"math"
	"slices"

	"github.com/reprise/reprise/dup/internal/align"
	"github.com/reprise/reprise/dup/internal/fulltext"
	"github.com/reprise/reprise/dup/internal/inexact"
	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/parallel"
)

// A plan says what drafts a founder grows.
type plan struct {
	// identity is about the least between two copies that can found a family.
	identity  float64
	scoring   *scoring
	minLength int
	// support is how many lanes each column needs, and wantedLanes how many to recruit if the seed has fewer.
	support, wantedLanes int
	// longestClaimed is how many columns a draft may run through other families.
	longestClaimed int
	// alignsPairs is set if a draft of two copies is aligned again to find its ends.
	alignsPairs bool
}

// A founder turns the classes of k-mers into drafts, the largest class first.
type founder struct {
	plan
	text      strands
	classes   *inexact.Classes
	k         int
	extenders []*align.Extender
	// seeds are the classes in that order, of which done have had their turn.
	seeds memory.Array[seed]
	done  int
	// claimed is what families cover, and barren where seeds have been tried in vain.
	claimed, barren *fulltext.Bitmap
	// reserved is what is charged to the budget for the results.
	reserved int
}

// A seed is a class of k-mers.
type seed struct{ number, size uint32 }

func newFounder(text *fulltext.Text, p plan) (_ *founder, err error) {
	f := &founder{plan: p, text: strands{Text: text}, seeds: memory.NewArray[seed](text.Env.Budget)}
	defer func() {
		if err != nil {
			f.free()
		}
	}()
	for range text.Env.Threads {
		f.extenders = append(f.extenders, align.NewExtender(text, p.identity))
	}
	if f.text.contigs, err = align.NewContigs(text); err != nil {
		return nil, err
	}
	if f.claimed, err = text.NewBitmap(); err != nil {
		return nil, err
	}
	if f.barren, err = text.NewBitmap(); err != nil {
		return nil, err
	}
	return f, nil
}

// index takes enough anchors for copies of a length, and orders the classes that have enough members.
func (f *founder) index(ctx context.Context, length int) (err error) {
	f.classes, err = inexact.NewClasses(ctx, f.text.Text, inexact.Criteria{Identity: f.identity, Length: length})
	if err != nil {
		return err
	}
	f.k = f.classes.K()
	const countedSizes = 1 << 10 // larger classes are few, and sorted by comparison
	var next [countedSizes + 1]int
	for _, class := range f.classes.All() {
		next[min(len(class), countedSizes)]++
	}
	total, large := 0, next[countedSizes]
	for size := countedSizes; size >= f.support; size-- {
		next[size], total = total, total+next[size]
	}
	if err := f.seeds.Resize(total); err != nil {
		return err
	}
	for number, class := range f.classes.All() {
		if size := min(len(class), countedSizes); size >= f.support {
			f.seeds.Items[next[size]] = seed{number, uint32(len(class))}
			next[size]++
		}
	}
	slices.SortStableFunc(f.seeds.Items[:min(large, total)], func(a, b seed) int { return int(b.size) - int(a.size) })
	return nil
}

// freeIndex releases what only founding needs.
func (f *founder) freeIndex() {
	if f.classes != nil {
		f.classes.Free()
	}
	f.seeds.Free()
}

func (f *founder) free() {
	f.freeIndex()
	for _, bitmap := range []*fulltext.Bitmap{f.claimed, f.barren} {
		if bitmap != nil {
			bitmap.Free()
		}
	}
	if f.text.contigs != nil {
		f.text.contigs.Free()
	}
	f.release(f.reserved)
}

// reserve charges memory of the heap to the budget, until the founder is freed.
func (f *founder) reserve(bytes int) error {
	if err := f.text.Env.Budget.Reserve(bytes); err != nil {
		return err
	}
	f.reserved += bytes
	return nil
}

func (f *founder) release(bytes int) {
	f.text.Env.Budget.Release(bytes)
	f.reserved -= bytes
}

// foundFrom grows drafts from the remaining classes of at least a size, and passes those that are long
// enough to settle, with the size of their class. It must claim what they cover, or mark it as barren.
//
// Nearly all classes are claimed or chance. All threads screen them, a batch at a time, and one grows the rest.
func (f *founder) foundFrom(ctx context.Context, leastSize int, settle func(d draft, size int) error) error {
	const firstBatch, largestBatch, chunk = 1 << 6, 1 << 14, 1 << 8
	promising := make([]bool, largestBatch)
	rest := f.seeds.Items[f.done:]
	count, _ := slices.BinarySearchFunc(rest, leastSize-1, func(s seed, size int) int { return size - int(s.size) })
	for rest, size := rest[:count], firstBatch; len(rest) > 0; size = min(2*size, largestBatch) {
		f.text.Env.Progress("finding families", f.done, len(f.seeds.Items))
		batch := rest[:min(size, len(rest))]
		err := parallel.For(ctx, f.text.Env.Threads, (len(batch)+chunk-1)/chunk, func(_, task int) error {
			var s sample
			for i := task * chunk; i < min((task+1)*chunk, len(batch)); i++ {
				promising[i] = len(f.lanesOf(batch[i], &s)) > 0
			}
			return nil
		})
		for i := 0; i < len(batch) && err == nil; i++ {
			if promising[i] {
				err = f.found(ctx, batch[i], settle)
			}
		}
		if err != nil {
			return err
		}
		rest, f.done = rest[len(batch):], f.done+len(batch)
	}
	return nil
}

func (f *founder) found(ctx context.Context, from seed, settle func(d draft, size int) error) error {
	starts := f.lanesOf(from, new(sample))
	if len(starts) == 0 {
		return nil
	}
	d := f.draft(starts)
	if len(d.consensus) >= f.shortestDraft(d) {
		if err := settle(d, int(from.size)); err != nil {
			return err
		}
	}
	for _, s := range d.aligned {
		f.barren.AddSpan(s)
	}
	return ctx.Err()
}

// shortestDraft returns the length from which a draft may still give a family of minLength. A search gets a little
// further than the lanes, and much further where only two lanes, which cannot outvote each other, have stopped early.
func (f *founder) shortestDraft(d draft) int {
	if f.alignsPairs && d.isPair() {
		return f.minLength / 3
	}
	return f.minLength - f.minLength/8
}

func (d draft) isPair() bool { return len(d.sample) == 2 && d.right != nil }

// hadItsTurn reports whether a class is so much larger than a family's first that it must be another element's.
func hadItsTurn(found places, classSize int) bool { return len(found.Class) > 2*classSize+sampleSize }

// sampleSize is how many members of a class are compared to choose its lanes.
const sampleSize = 2 * mostLanes

// A sample is the memory in which lanes are chosen.
type sample struct {
	members [sampleSize]member
	starts  [mostLanes]int
}

// A member is a place of a seed, with the bases on each side.
type member struct {
	start         int
	before, after uint64
	likeness      int
}

func (f *founder) memberAt(start int) member {
	return member{start: start, before: f.text.wordBefore(start), after: f.text.wordBefore(start + f.k + wordBases)}
}

// lanesOf returns where the seed starts in the copies to grow a draft from, or nothing if they are too few.
// They are the unclaimed members whose flanks are most like those of the most central one.
func (f *founder) lanesOf(from seed, s *sample) []int {
	members := f.freeMembers(f.classes.Numbered(from.number, int(from.size)), s.members[:0])
	if len(members) < f.support {
		return nil
	}
	for i := range members {
		members[i] = f.memberAt(members[i].start)
	}
	var centre member
	for _, m := range members[:min(len(members), mostLanes/2)] {
		for _, other := range members {
			m.likeness += f.likeness(m, other)
		}
		if m.likeness > centre.likeness {
			centre = m
		}
	}
	for i := range members {
		members[i].likeness = f.likeness(centre, members[i])
	}
	members = slices.DeleteFunc(members, func(m member) bool { return m.likeness == 0 })
	if len(members) < f.support {
		return nil
	}
	slices.SortStableFunc(members, func(a, b member) int { return b.likeness - a.likeness })
	starts := s.starts[:0]
	for _, m := range members[:min(len(members), mostLanes)] {
		starts = append(starts, m.start)
	}
	return starts
}

// freeMembers samples those that no family has claimed, evenly. It returns none if most have been tried before.
func (f *founder) freeMembers(class inexact.Class, members []member) []member {
	const mostVisited = 8 * sampleSize
	visited, free, barren := min(len(class), mostVisited), 0, 0
	// Several passes, so that the sample is spread whether few of the members are free or all.
	passes := (visited + sampleSize - 1) / sampleSize
	for pass := 0; pass < passes && len(members) < sampleSize; pass++ {
		for i := pass; i < visited && len(members) < sampleSize; i += passes {
			start := class.Position(i * len(class) / visited)
			middle := f.text.forwardBase(start + f.k/2)
			if f.claimed.Has(middle) {
				continue
			}
			if f.barren.Has(middle) {
				barren++
			}
			members, free = append(members, member{start: start}), free+1
		}
	}
	// A few free places among many claimed ones are what the family's search missed.
	if 2*barren > free || len(class) > sampleSize && 8*free < visited && free < sampleSize {
		return nil
	}
	return members
}

// likeness returns how many bases match in the flanks of two members, or zero if chance would give as many.
func (f *founder) likeness(a, b member) int {
	const (
		// Random flanks pass one or the other about once in 400 times.
		oneSide, bothSides = 17, 29
		// A shorter copy may have no flanks at all.
		shortestScreened = 80
	)
	before := wordBases - differences(a.before, b.before, math.MaxUint64)
	after := wordBases - differences(a.after, b.after, math.MaxUint64)
	if max(before, after) < oneSide && before+after < bothSides && f.minLength >= shortestScreened {
		return 0
	}
	return before + after + 1
}

// mostDifferences returns how many of some bases may differ from a consensus in one of its copies.
func (f *founder) mostDifferences(bases int) int {
	const margin = 0.08 // for a short stretch is often worse than the whole
	return int(float64(bases) * (1 - f.identity + margin))
}
