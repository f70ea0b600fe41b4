package similar

import (
	"cmp"
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/parallel"
)

// A Threshold is what a pair must reach: both shares, and at least one gram in common.
type Threshold struct{ Jaccard, Containment float64 }

// Reached reports whether sets of two sizes that share some grams reach it.
func (t Threshold) Reached(a, b, shared int) bool {
	return shared > 0 && float64(shared)/float64(a+b-shared) >= t.Jaccard && float64(shared)/float64(min(a, b)) >= t.Containment
}

// slack keeps rounding from ever making a filter too strict.
const slack = 1 - 1e-12

// LeastShared returns how many of its grams a set must share with some other. For a containment, it is the smaller of the two.
func (t Threshold) LeastShared(size int) int {
	return max(int(math.Ceil(max(t.Jaccard, t.Containment)*slack*float64(size))), 1)
}

// byContainment reports whether only the smaller set of a pair has a prefix, which is looked for in all of the larger.
func (t Threshold) byContainment() bool { return t.Jaccard == 0 && t.Containment > 0 }

// needed returns how many grams two sets must share.
func (t Threshold) needed(a, b int) int {
	return int(math.Ceil(max(t.Jaccard/(1+t.Jaccard)*float64(a+b), t.Containment*float64(min(a, b))) * slack))
}

// largestPartner bounds the size of a set that can reach the Jaccard index with one that has only some grams left to share.
func (t Threshold) largestPartner(size, left int) uint32 {
	return uint32(min(max(float64(left)*(1+1/t.Jaccard)/slack-float64(size), 0), math.MaxUint32))
}

// rarities count the sets that hold each gram, or some more: grams share their cells.
type rarities struct {
	cells memory.Array[uint16]
	shift uint
	mask  uint64
}

func (c *rarities) cell(hash uint64) *uint16 { return &c.cells.Items[hash&c.mask>>c.shift] }

func (s *Store) countRarities(ctx context.Context) (*rarities, error) {
	wanted, affordable := s.Grams+min(s.Grams, 1<<20)*2, memory.Rarities.OfInt(s.env.TextBytes)/2
	width := max(bits.Len(uint(min(wanted, affordable)))-1, 1)
	c := &rarities{memory.NewArray[uint16](s.env.Budget), uint(64-width) & 63, s.env.HashMask}
	if err := c.cells.Resize(1 << width); err != nil {
		return c, err
	}
	done := 0
	for set, err := range s.All() {
		if done++; done%1024 == 0 {
			s.env.Progress("counting grams", done, s.Sets)
			err = cmp.Or(err, ctx.Err())
		}
		if err != nil {
			return c, err
		}
		for _, hash := range set {
			cell := c.cell(hash)
			*cell = uint16(min(uint32(*cell)+1, math.MaxUint16))
		}
	}
	return c, nil
}

// ranks is how many grades of rarity there are. They grow by quarters of a doubling.
const ranks = 64

func rankOf(count uint16) uint8 {
	scale := max(bits.Len16(count)-3, 0)
	return uint8(4*scale) + uint8(count>>scale)
}

// A token is a gram of a prefix that some other set may hold.
type token struct {
	tag uint32
	// largest is the size of the largest set that can reach the threshold if this is the first gram that it shares.
	largest uint32
}

// A page is a block with the prefixes of its sets.
type page struct {
	extent
	buffer memory.Array[uint64]
	block  Block
	tokens memory.Array[token]
	ends   []int
	ranks  []uint8
}

// An item is a set of a page.
type item struct {
	number, start int // the latter in the Store
	hashes        []uint64
	prefix        []token
}

func (p *page) items(yield func(item) bool) {
	i, from := 0, 0
	for start, set := range p.block.Sets() {
		if !yield(item{p.firstSet + i, p.start + start, set, p.tokens.Items[from:p.ends[i]]}) {
			return
		}
		i, from = i+1, p.ends[i]
	}
}

// addPrefix orders a set by rank and then by hash, as far as length, and keeps what is not unique.
func (p *page) addPrefix(c *rarities, t Threshold, set []uint64, length int) error {
	var starts [ranks + 1]int
	p.ranks = slices.Grow(p.ranks[:0], len(set))[:len(set)]
	for i, hash := range set {
		p.ranks[i] = rankOf(*c.cell(hash))
	}
	last := uint8(0)
	for _, rank := range p.ranks {
		starts[rank+1]++
		last = max(last, rank)
	}
	for rank := range last {
		starts[rank+1] += starts[rank]
	}
	unique, first := starts[2], len(p.tokens.Items)
	if last < 2 || unique >= length {
		return nil
	}
	if err := p.tokens.Resize(first + length - unique); err != nil {
		return err
	}
	for i, rank := range p.ranks {
		if at := starts[rank]; at < length && rank > 1 {
			p.tokens.Items[first+at-unique] = token{uint32(set[i] & c.mask * 0x9e3779b97f4a7c15 >> 32), t.largestPartner(len(set), len(set)-at)}
			starts[rank]++
		}
	}
	return nil
}

// A span is the sets from one number up to another.
type span struct{ from, to int }

// A scan reads some sets.
type scan struct {
	phase string
	span
	// length gives that of a set's prefix. It is zero for a set that is to be passed over.
	length func(number, size int) int
	// work, if set, gets the pages on several goroutines, and finish, if set, gets them in order.
	work   func(worker int, p *page) error
	finish func(p *page) error
}

func (j *join) scan(ctx context.Context, s scan) error {
	blocks := j.blocksFrom(s.from)
	var pages []*page
	defer func() {
		for _, p := range pages {
			p.free()
		}
	}()
	return parallel.Pipeline[page]{
		Threads: j.env.Threads, Weight: func(p *page) int { return 16 * (p.end - p.start) },
		MaxWeight: memory.SetPages.OfInt(j.env.TextBytes),
		Fill: func(p *page) (bool, error) {
			if len(blocks) == 0 || blocks[0].firstSet >= s.to {
				return false, nil
			}
			if p.ends == nil {
				*p, pages = page{buffer: memory.NewArray[uint64](j.env.Budget), tokens: memory.NewArray[token](j.env.Budget), ends: []int{}}, append(pages, p)
			}
			p.extent, blocks = blocks[0], blocks[1:]
			return true, nil
		},
		Work: func(worker int, p *page) (err error) {
			if p.block, err = j.words(p.start, p.end, &p.buffer); err != nil {
				return err
			}
			p.tokens.Items, p.ends = p.tokens.Items[:0], p.ends[:0]
			for _, set := range p.block.Sets() {
				if number := p.firstSet + len(p.ends); number >= s.from && number < s.to && len(set) > 0 && err == nil {
					if length := s.length(number, len(set)); length > 0 {
						err = p.addPrefix(j.rarities, j.Threshold, set, length)
					}
				}
				p.ends = append(p.ends, len(p.tokens.Items))
			}
			if err != nil || s.work == nil {
				return err
			}
			return s.work(worker, p)
		},
		Finish: func(p *page) (err error) {
			if j.env.Progress(s.phase, p.firstSet, j.Sets); s.finish != nil {
				err = s.finish(p)
			}
			if p.end-p.start > j.env.BatchBytes {
				p.free()
			}
			return err
		},
	}.Run(ctx)
}

func (p *page) free() {
	p.buffer.Free()
	p.tokens.Free()
}
