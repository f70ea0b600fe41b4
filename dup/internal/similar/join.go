package similar

import (
	"cmp"
	"context"
	"errors"
	"math"
	"sort"
	"sync/atomic"

	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/spill"
)

// A Pair is two sets by number, with their sizes and the grams that they share.
type Pair struct{ A, B, ASize, BSize, Shared int }

// Jaccard returns the share of their grams that both have.
func (p Pair) Jaccard() float64 { return float64(p.Shared) / float64(p.ASize+p.BSize-p.Shared) }

// A join is one search of a Store.
type join struct {
	*Store
	Threshold
	rarities *rarities
	index    *index
	probers  []prober
	found    []*spill.Rows[Pair] // of each prober
	// isBetween is set if pairs are sought between two sides, and have the later set first.
	isBetween bool
}

// search runs passes, each of which returns the set that the next starts at, and then emits what they found.
func (s *Store) search(ctx context.Context, t Threshold, pass func(j *join, from int) (int, error), emit func(Pair) error) (err error) {
	j := &join{Store: s, Threshold: t, index: newIndex(s.env.Budget, memory.SetIndex.OfInt(s.env.TextBytes))}
	for range s.env.Threads {
		sorter := spill.NewRows(s.env, 0, pairLayout)
		defer sorter.Close()
		j.probers, j.found = append(j.probers, prober{join: j, buffer: memory.NewArray[uint64](s.env.Budget)}), append(j.found, sorter)
	}
	j.rarities, err = s.countRarities(ctx)
	for from := 0; from < s.Sets && err == nil; j.index.free() {
		from, err = pass(j, from)
		s.env.Tracef("compared with the sets up to number %d", from)
	}
	j.rarities.cells.Free()
	for i := range j.probers {
		j.probers[i].buffer.Free()
	}
	if err != nil {
		return err
	}
	return spill.MergeRows(ctx, j.found, emit)
}

// pairLayout orders pairs by A and then B.
func pairLayout(f *spill.Fields, p *Pair) {
	f.Int(&p.A)
	f.Int(&p.B)
	f.Small(&p.ASize)
	f.Small(&p.BSize)
	f.Small(&p.Shared)
}

func (j *join) prefixLength(_, size int) int { return size - j.LeastShared(size) + 1 }

var errFull = errors.New("the index is full")

// Pairs emits those that reach a threshold, in order. If against is negative, A is before B. Otherwise B is
// one of the sets before that number and A one of the others, and no pair within either side is visited.
func (s *Store) Pairs(ctx context.Context, t Threshold, against int, emit func(Pair) error) error {
	wanted := t
	if t.Jaccard > 0 { // the prefixes are for that alone
		t.Containment = 0
	}
	pass := func(j *join, from int) (next int, err error) {
		j.isBetween = against >= 0
		indexed, probing := span{from, s.Sets}, span{from, s.Sets}
		switch {
		case !j.isBetween && t.byContainment():
			probing.from = 0
		case !j.isBetween:
		case from < against:
			indexed.to, probing.from = against, against
		case t.byContainment(): // the smaller set of a pair may be on either side
			probing = span{0, against}
		default:
			return s.Sets, nil
		}
		if next, err = j.fillIndex(ctx, indexed); err != nil {
			return 0, err
		}
		comparing := scan{phase: "comparing", span: probing, length: j.prefixLength, work: j.pair}
		if t.byContainment() {
			comparing.length = func(_, size int) int { return size }
		}
		return next, j.scan(ctx, comparing)
	}
	return s.search(ctx, t, pass, func(p Pair) error {
		if !wanted.Reached(p.ASize, p.BSize, p.Shared) {
			return nil
		}
		return emit(p)
	})
}

// fillIndex adds as many of some sets as fit, and returns the number of the next.
func (j *join) fillIndex(ctx context.Context, sets span) (next int, err error) {
	next = sets.to
	err = j.scan(ctx, scan{phase: "indexing", span: sets, length: j.prefixLength, finish: func(p *page) error {
		for it := range p.items {
			if len(it.prefix) == 0 {
				continue
			}
			if !j.index.takes(it) {
				next = it.number
				return errFull
			}
			if err := j.index.add(it); err != nil {
				return err
			}
		}
		return nil
	}})
	if errors.Is(err, errFull) {
		return next, nil
	}
	return next, err
}

// pair finds the members that come before each set of a page: in the input, or for a containment by size.
func (j *join) pair(worker int, p *page) (err error) {
	members := j.index.members.Items
	for it := range p.items {
		size, before := len(it.hashes), len(members)
		var smaller func(*member) bool
		if j.byContainment() {
			smaller = func(m *member) bool { return int(m.size) < size || int(m.size) == size && m.number < it.number }
		} else if len(it.prefix) > 0 {
			before = sort.Search(len(members), func(i int) bool { return members[i].number >= it.number })
		}
		failure := j.probers[worker].probe(it, uint32(before), smaller, func(m *member, shared int) bool {
			pair := Pair{m.number, it.number, int(m.size), size, shared}
			if isLaterFirst := pair.A > pair.B; isLaterFirst != j.isBetween {
				pair = Pair{pair.B, pair.A, pair.BSize, pair.ASize, shared}
			}
			err = j.found[worker].Add(pair)
			return err == nil
		})
		if failure != nil || err != nil {
			return cmp.Or(failure, err)
		}
	}
	return nil
}

// Duplicates emits in order, as A, each set that reaches a Jaccard index with an earlier one that
// is no duplicate itself, and as B the first of those. If against is not negative, only the sets
// before that number count, and none of them is a duplicate.
func (s *Store) Duplicates(ctx context.Context, jaccard float64, against int, emit func(Pair) error) error {
	dropped := memory.NewArray[atomic.Uint32](s.env.Budget)
	defer dropped.Free()
	if err := dropped.Resize(s.Sets/32 + 1); err != nil {
		return err
	}
	return s.search(ctx, Threshold{Jaccard: jaccard}, func(j *join, from int) (next int, err error) {
		next = s.Sets
		length := func(number, size int) int {
			if dropped.Items[number/32].Load()>>(number%32)&1 != 0 {
				return 0
			}
			return j.prefixLength(number, size)
		}
		judge := func(it item) (err error) {
			var first Pair
			if it.number >= against {
				err = j.probers[0].probe(it, math.MaxUint32, nil, func(m *member, shared int) bool {
					first = Pair{it.number, m.number, len(it.hashes), int(m.size), shared}
					return false
				})
			}
			switch {
			case err != nil:
				return err
			case first.Shared > 0:
				dropped.Items[it.number/32].Or(1 << (it.number % 32))
				return j.found[0].Add(first)
			case against >= 0 && it.number >= against:
				return nil
			case it.number > next || !j.index.takes(it):
				next = min(next, it.number)
				return nil
			default:
				return j.index.add(it)
			}
		}
		rest := span{from, s.Sets}
		err = j.scan(ctx, scan{phase: "comparing", span: rest, length: length, finish: func(p *page) error {
			for it := range p.items {
				if len(it.prefix) == 0 {
					continue
				}
				if err := judge(it); err != nil {
					return err
				}
			}
			return nil
		}})
		return next, err
	}, emit)
}

// AllPairs is Pairs for every pair, also those that share nothing.
func (s *Store) AllPairs(ctx context.Context, against int, emit func(Pair) error) error {
	sizes := memory.NewArray[uint32](s.env.Budget)
	defer sizes.Free()
	for set, err := range s.All() {
		if err := cmp.Or(err, sizes.Append(uint32(len(set)))); err != nil {
			return err
		}
	}
	partnersOf := func(a int) span {
		if against >= 0 {
			return span{0, against}
		}
		return span{a + 1, s.Sets}
	}
	a := max(against, 0)
	partners := partnersOf(a)
	// emitUnrelated passes all pairs up to one, which it leaves out.
	emitUnrelated := func(until Pair) (err error) {
		for a < s.Sets && err == nil {
			b := partners.from
			partners.from++
			switch {
			case b >= partners.to:
				a++
				partners, err = partnersOf(a), ctx.Err()
			case a == until.A && b == until.B:
				return nil
			default:
				err = emit(Pair{A: a, B: b, ASize: int(sizes.Items[a]), BSize: int(sizes.Items[b])})
			}
		}
		return err
	}
	err := s.Pairs(ctx, Threshold{}, against, func(p Pair) error {
		if err := emitUnrelated(p); err != nil {
			return err
		}
		return emit(p)
	})
	if err != nil {
		return err
	}
	return emitUnrelated(Pair{A: s.Sets})
}
