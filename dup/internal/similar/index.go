package similar

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/reprise/reprise/internal/memory"
)

// An index leads from the tokens of prefixes to the sets that have them.
type index struct {
	budget *memory.Budget
	limit  int
	// lists is open-addressed by tag.
	lists    memory.Array[list]
	used     int
	postings memory.Array[posting]
	members  memory.Array[member]
	bitmaps  memory.Array[uint64]
}

// A list of postings moves to twice the room whenever its length reaches a power of two.
type list struct{ tag, start, length uint32 }

type posting struct{ member, size, largest uint32 }

type member struct {
	number, start int
	size, bitmap  uint32
}

func newIndex(budget *memory.Budget, limit int) *index {
	return &index{
		budget: budget, limit: min(limit, 16<<30), lists: memory.NewArray[list](budget), postings: memory.NewArray[posting](budget),
		members: memory.NewArray[member](budget), bitmaps: memory.NewArray[uint64](budget),
	}
}

func (x *index) free() {
	x.lists.Free()
	x.postings.Free()
	x.members.Free()
	x.bitmaps.Free()
	x.used = 0
}

// takes reports whether a set fits, with the old lists beside the doubled ones. The first always does.
func (x *index) takes(it item) bool {
	const listBytes, postingBytes = 12, 12
	lists, postings := listBytes*max(len(x.lists.Items), listsFor(x.used+len(it.prefix))), x.postings.Size()+2*postingBytes*len(it.prefix)
	return len(x.members.Items) == 0 || lists*3/2+postings+2*x.members.Size()+x.bitmaps.Size() <= x.limit
}

// listsFor returns the size of a table that some tags fill to under three quarters.
func listsFor(tags int) int { return 1 << bits.Len(uint(4*tags/3)) }

func find(lists []list, tag uint32) *list {
	for i := int(tag); ; i++ {
		if l := &lists[i&(len(lists)-1)]; l.length == 0 || l.tag == tag {
			return l
		}
	}
}

func (x *index) add(it item) error {
	bitmap := len(x.bitmaps.Items)
	err := cmp.Or(
		x.makeRoom(len(it.prefix)), x.bitmaps.Resize(bitmap+bitmapWords(len(it.hashes))),
		x.members.Append(member{it.number, it.start, uint32(len(it.hashes)), uint32(bitmap)}),
	)
	if err != nil {
		return err
	}
	fillBitmap(x.bitmaps.Items[bitmap:], it.hashes)
	for _, t := range it.prefix {
		l := find(x.lists.Items, t.tag)
		if l.length&(l.length-1) == 0 {
			start := len(x.postings.Items)
			if err := x.postings.Resize(start + int(max(2*l.length, 1))); err != nil {
				return err
			}
			copy(x.postings.Items[start:], x.postings.Items[l.start:][:l.length])
			x.used += int(1 - min(l.length, 1))
			l.tag, l.start = t.tag, uint32(start)
		}
		x.postings.Items[l.start+l.length] = posting{uint32(len(x.members.Items) - 1), uint32(len(it.hashes)), t.largest}
		l.length++
	}
	return nil
}

func (x *index) makeRoom(tokens int) error {
	size := listsFor(x.used + tokens)
	if size <= len(x.lists.Items) {
		return nil
	}
	larger := memory.NewArray[list](x.budget)
	if err := larger.Resize(size); err != nil {
		return err
	}
	for _, l := range x.lists.Items {
		if l.length > 0 {
			*find(larger.Items, l.tag) = l
		}
	}
	x.lists.Free()
	x.lists = larger
	return nil
}

// bitmapWords gives a set two to four bits for each gram.
func bitmapWords(size int) int { return 1 << bits.Len(uint(size/32)) }

// fillBitmap flips a bit for each gram, so two sets differ in at least as many grams as their bitmaps do in bits.
func fillBitmap(bitmap, hashes []uint64) {
	clear(bitmap)
	for _, hash := range hashes {
		bitmap[int(hash>>(spread+6))&(len(bitmap)-1)] ^= 1 << (hash >> spread % 64)
	}
}

// A prober is one goroutine's.
type prober struct {
	*join
	// met has the stamp of the last probe that met each member.
	met        []uint32
	stamp      uint32
	candidates []uint32
	// bitmaps are those of the present set, by the logarithm of their size; empty until they are needed.
	bitmaps [32][]uint64
	buffer  memory.Array[uint64]
}

// probe passes the members that reach the threshold with a set to visit, in order, until that reports false.
// It leaves out those from a member on, and those that wanted rejects.
func (p *prober) probe(it item, before uint32, wanted func(*member) bool, visit func(m *member, shared int) bool) error {
	x, size := p.index, uint32(len(it.hashes))
	if len(it.prefix) == 0 || len(x.members.Items) == 0 {
		return nil
	}
	if p.stamp++; p.stamp == math.MaxUint32 {
		clear(p.met)
		p.stamp = 1
	}
	p.met = append(p.met, make([]uint32, max(len(x.members.Items)-len(p.met), 0))...)
	candidates, met, stamp := p.candidates[:0], p.met, p.stamp
	for _, t := range it.prefix {
		l := find(x.lists.Items, t.tag)
		for _, at := range x.postings.Items[l.start:][:l.length] {
			if size <= at.largest && at.size <= t.largest && met[at.member] != stamp && at.member < before {
				met[at.member], candidates = stamp, append(candidates, at.member)
			}
		}
	}
	if p.candidates = candidates; len(candidates) == 0 {
		return nil
	}
	for i := range p.bitmaps {
		p.bitmaps[i] = p.bitmaps[i][:0]
	}
	const few = 2 // for which a bitmap costs more than it saves
	screens := len(candidates) > few
	candidates = slices.DeleteFunc(candidates, func(i uint32) bool {
		m := &x.members.Items[i]
		return wanted != nil && !wanted(m) || screens && p.tooFar(it.hashes, m)
	})
	slices.Sort(candidates)
	for _, i := range candidates {
		m := &x.members.Items[i]
		other, err := p.words(m.start, m.start+int(m.size), &p.buffer)
		if err != nil {
			return err
		}
		if shared := countShared(it.hashes, other, p.needed(len(it.hashes), len(other))); p.Reached(len(it.hashes), len(other), shared) && !visit(m, shared) {
			break
		}
	}
	return nil
}

func (p *prober) tooFar(hashes []uint64, m *member) bool {
	words := bitmapWords(int(m.size))
	allowed := len(hashes) + int(m.size) - 2*p.needed(len(hashes), int(m.size))
	if allowed >= 32*words { // as far as unrelated bitmaps are
		return false
	}
	own := &p.bitmaps[bits.Len(uint(words))]
	if len(*own) == 0 {
		*own = slices.Grow(*own, words)[:words]
		fillBitmap(*own, hashes)
	}
	other := p.index.bitmaps.Items[m.bitmap:][:words]
	for i, word := range *own {
		allowed -= bits.OnesCount64(word ^ other[i])
	}
	return allowed < 0
}

// countShared gives up, with zero, once two sets cannot share what is needed.
func countShared(a, b []uint64, needed int) (shared int) {
	spare := len(a) + len(b) - 2*needed
	for i, j := 0, 0; i < len(a) && j < len(b); {
		x, y := a[i], b[j]
		if x == y {
			i, j, shared = i+1, j+1, shared+1
			continue
		}
		if spare--; spare < 0 {
			return 0
		}
		_, less := bits.Sub64(x, y, 0)
		i, j = i+int(less), j+1-int(less)
	}
	return shared
}
