// Package inexact finds stretches of DNA that are alike: as regions, as pairs and as families.
//
// Idea: a share of the k-mers are anchors, chosen by a hash so that copies choose alike. Equal
// anchors form a class, and two of a class are a seed that package align extends. A large class is
// ordered by the bases that follow, so an anchor's neighbours are its likeliest partners, and no
// anchor is ever tried with more than a few.
//
// Invariant: all that is reported rests on an alignment. The work is divided by position and never
// by thread, and no hash is random, so the result is always the same.
//
// Cost: 12 bytes for each anchor, and an extension for each seed that no earlier one has explained.
package inexact

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/bits"
	"slices"

	"github.com/reprise/reprise/dup/internal/align"
	"github.com/reprise/reprise/dup/internal/fulltext"
	"github.com/reprise/reprise/internal/kernel"
	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/parallel"
	"github.com/reprise/reprise/internal/spill"
)

// Criteria say which stretches are copies.
type Criteria struct {
	Identity float64
	Length   int
	// Against, if not zero, is where the input starts. What lies before is only compared with it, and it with that.
	Against int
}

type span = fulltext.Span

// An anchor is a position on the strand where its k-mer reads as the lesser, under a hash while
// the index is built, and then under how many of its class stand before and after it.
//
// With Criteria.Against, a class has only the members before the input. Those of the input follow it as its guests,
// each under its distance from the member that is most like it.
type anchor uint64

const (
	positionBits = 36
	countBits    = 14
	// manyMembers stands for that many or more.
	manyMembers = 1<<countBits - 1
	// farthestHost is the greatest distance of a guest.
	farthestHost = 1<<(2*countBits) - 1
	// anchorMultiplier turns a k-mer into its hash.
	anchorMultiplier = 0x9e3779b97f4a7c15
)

func (a anchor) position() int { return int(a & (1<<positionBits - 1)) }
func (a anchor) before() int   { return int(a >> positionBits & manyMembers) }
func (a anchor) after() int    { return int(a >> (positionBits + countBits)) }
func (a anchor) distance() int { return int(a >> positionBits) }

// An index is the anchors that recur.
type index struct {
	*fulltext.Text
	Criteria
	k       int
	density float64
	tile    int // bases
	contigs *align.Contigs
	anchors memory.Array[anchor]
	// byTile has the numbers of the anchors of each tile, in no order.
	byTile   memory.Array[uint32]
	tileEnds []int
}

// plan chooses the shortest k at which chance gives few seeds, and then enough anchors for a copy
// at the limit to keep several intact.
func (x *index) plan() {
	const wantedSeeds, longestK = 8, 20
	smallText := x.Env.SparseBases
	byChance := bits.Len(uint(x.Forward))/2 + 2
	if x.Identity < 0.85 {
		byChance--
	}
	byCriteria := longestK
	if x.Identity < 1 {
		byCriteria = int(math.Log(12*wantedSeeds/float64(x.Length)) / math.Log(x.Identity))
	}
	x.k = min(max(byChance, byCriteria, 10), longestK, (x.Length+1)*2/3+1, x.Length)
	windows, most := float64(x.Length-x.k+1), 0.25
	if x.Forward < smallText {
		most = 1
	}
	wanted := wantedSeeds * (1 + min(float64(smallText)/8/float64(x.Forward+1), 3))
	x.density = min(max(wanted/(windows*math.Pow(x.Identity, float64(x.k))), 1.0/16), most)
	x.density = min(max(x.density, 24/windows), 1) // so that an exact copy has some
	x.tile = x.Env.TileBases
}

func newIndex(ctx context.Context, text *fulltext.Text, criteria Criteria) (_ *index, err error) {
	x := &index{Text: text, Criteria: criteria, anchors: memory.NewArray[anchor](text.Env.Budget), byTile: memory.NewArray[uint32](text.Env.Budget)}
	x.plan()
	if x.contigs, err = align.NewContigs(text); err != nil {
		return nil, err
	}
	defer func() {
		if err != nil {
			x.free()
		}
	}()
	if err := x.Afford(int(float64(x.Forward)*x.density*10) + x.Forward/4); err != nil {
		return nil, err
	}
	ends, err := x.collect(ctx)
	if err != nil {
		return nil, err
	}
	if err := x.classify(ctx, ends); err != nil {
		return nil, err
	}
	x.Env.Tracef("indexed one %d-mer in %.1f; %d anchors recur", x.k, 1/x.density, len(x.anchors.Items))
	return x, x.divide()
}

func (x *index) free() {
	x.anchors.Free()
	x.byTile.Free()
	x.contigs.Free()
}

// eachAnchor passes those that start in a stretch to visit, each with the hash of its k-mer. The
// choice goes by the k-mer's middle, which reads the same on both strands.
func (x *index) eachAnchor(starts span, visit func(position int, hash uint64)) {
	const step = 4096
	var hashes [step + 4 + kernel.Slack]uint32
	var marks [step/64 + 1]uint64
	m := min(12-x.k%2, x.k)
	flank, spare, limit := (x.k-m)/2, uint(64-2*x.k), uint32(x.density*math.MaxUint32)
	for _, segment := range x.Segments.Items[x.SegmentAfter(starts.Start):] {
		if segment.Start >= starts.End {
			return
		}
		for from, end := max(segment.Start, starts.Start), min(segment.End-x.k+1, starts.End); from < end; from += step {
			skip := (from + flank) % 4
			count := min(step, end-from) + skip
			kernel.MerHashes(hashes[:count], x.Data[(from+flank)/4:], m)
			for word, set := range kernel.MarkAtMost(marks[:], hashes[skip:count], limit) {
				for ; set != 0; set &= set - 1 {
					position := from + word*64 + bits.TrailingZeros64(set)
					kmer := x.Word(position) >> spare
					if isSimple(kmer, x.k) {
						continue
					}
					if other := kernel.ReverseComplement(kmer) >> spare; x.BothStrands() && other < kmer {
						kmer, position = other, x.Size-position-x.k
					}
					visit(position, kmer*anchorMultiplier)
				}
			}
		}
	}
}

// isSimple reports whether a k-mer has a period of one or two, as countless unrelated ones do.
func isSimple(kmer uint64, k int) bool { return k > 8 && (kmer^kmer>>4)&(1<<(2*k-4)-1) == 0 }

// collect fills the anchors by the top of their hash, and returns where each bucket ends. It reads
// the text twice, which costs less than moving the anchors would.
func (x *index) collect(ctx context.Context) (ends []int, err error) {
	bucketBits := uint(min(max(bits.Len(uint(float64(x.Forward)*x.density))-14, 1), 13))
	parts := 4 * x.Env.Threads
	next := make([][]int, parts)
	pass := func(visit func(next []int, position int, hash uint64)) error {
		return parallel.For(ctx, x.Env.Threads, parts, func(_, part int) error {
			if next[part] == nil {
				next[part] = make([]int, 1<<bucketBits)
			}
			x.Env.Progress("indexing", part, parts)
			mine := next[part]
			x.eachAnchor(span{Start: x.Forward * part / parts, End: x.Forward * (part + 1) / parts}, func(position int, hash uint64) { visit(mine, position, hash) })
			return nil
		})
	}
	if err := pass(func(counts []int, _ int, hash uint64) { counts[hash>>(64-bucketBits)]++ }); err != nil {
		return nil, err
	}
	total := 0
	for bucket := range 1 << bucketBits {
		for _, counts := range next {
			counts[bucket], total = total, total+counts[bucket]
		}
		ends = append(ends, total)
	}
	if total > math.MaxUint32 {
		return nil, errors.New("the input has more than 4,294,967,295 anchors; raise the least length")
	}
	if err := x.anchors.Resize(total); err != nil {
		return nil, err
	}
	anchors := x.anchors.Items
	return ends, pass(func(next []int, position int, hash uint64) {
		at := &next[hash>>(64-bucketBits)]
		anchors[*at], *at = anchor(hash<<bucketBits>>positionBits<<positionBits|uint64(position)), *at+1
	})
}

// classify orders each bucket by class, and drops the anchors that stand alone.
func (x *index) classify(ctx context.Context, ends []int) error {
	kept, scratch := make([][]anchor, len(ends)), make([][]spill.Keyed, x.Env.Threads)
	err := parallel.For(ctx, x.Env.Threads, len(ends), func(worker, bucket int) error {
		x.Env.Progress("grouping", bucket, len(ends))
		anchors := x.anchors.Items[:ends[bucket]]
		if bucket > 0 {
			anchors = anchors[ends[bucket-1]:]
		}
		scratch[worker] = slices.Grow(scratch[worker][:0], 2*len(anchors))[:2*len(anchors)]
		items, spare := scratch[worker][:len(anchors)], scratch[worker][len(anchors):]
		for i, a := range anchors {
			items[i] = spill.Keyed{Key: uint64(a), Ref: a.position()}
		}
		spill.SortKeyed(items, spare)
		kept[bucket] = anchors[:0]
		for start, end := 0, 1; start < len(items); end++ {
			if end < len(items) && items[end].Key>>positionBits == items[start].Key>>positionBits {
				continue
			}
			if end-start > 1 {
				kept[bucket] = x.appendClass(kept[bucket], items[start:end])
			}
			start = end
		}
		return nil
	})
	all := x.anchors.Items
	x.anchors.Items = all[:0]
	for _, anchors := range kept {
		x.anchors.Items = append(x.anchors.Items, anchors...)
	}
	x.anchors.Forget(all[len(x.anchors.Items):])
	return err
}

// appendClass takes the members by position.
func (x *index) appendClass(anchors []anchor, members []spill.Keyed) []anchor {
	if len(members) > 2 {
		for _, m := range members[:min(len(members), 64)] {
			x.Prefetch(m.Ref, m.Ref+64)
		}
		for i, m := range members {
			members[i].Key = kernel.BasesAt(x.Data, m.Ref+x.k)
		}
		slices.SortFunc(members, func(a, b spill.Keyed) int { return cmp.Or(cmp.Compare(a.Key, b.Key), a.Ref-b.Ref) })
	}
	if x.Against > 0 {
		return x.appendWithGuests(anchors, members)
	}
	for i, m := range members {
		anchors = append(anchors, newMember(m.Ref, i, len(members)))
	}
	return anchors
}

func newMember(position, rank, members int) anchor {
	before, after := min(rank, manyMembers), min(members-1-rank, manyMembers)
	return anchor(position) | anchor(before)<<positionBits | anchor(after)<<(positionBits+countBits)
}

// appendWithGuests takes all that share a k-mer, in order. It adds nothing unless some are of the input and some not.
func (x *index) appendWithGuests(anchors []anchor, all []spill.Keyed) []anchor {
	members := 0
	for _, m := range all {
		if !x.isSeed(anchor(m.Ref)) {
			members++
		}
	}
	if members == 0 || members == len(all) {
		return anchors
	}
	class := anchors[len(anchors) : len(anchors)+min(len(all), max(members, farthestHost))]
	rank, guest := 0, members
	for _, m := range all {
		if !x.isSeed(anchor(m.Ref)) {
			class[rank] = newMember(m.Ref, rank, members)
			rank++
		} else if guest < len(class) {
			class[guest] = anchor(m.Ref) | anchor(guest-max(rank-1, 0))<<positionBits
			guest++
		}
	}
	return anchors[:len(anchors)+len(class)]
}

// isSeed reports whether an anchor looks for partners, as all of the input do.
func (x *index) isSeed(a anchor) bool { return x.forward(a) >= x.Against }

// host returns the member of its class that is most like an anchor of the input: itself, unless it is a guest.
func (x *index) host(number int) int {
	if x.Against == 0 {
		return number
	}
	return number - x.anchors.Items[number].distance()
}

// forward returns where an anchor's k-mer starts on the forward strand.
func (x *index) forward(a anchor) int {
	if a.position() < x.Forward {
		return a.position()
	}
	return x.Size - a.position() - x.k
}

func (x *index) divide() error {
	x.tileEnds = make([]int, x.Forward/x.tile+1)
	for _, a := range x.anchors.Items {
		if x.isSeed(a) {
			x.tileEnds[x.forward(a)/x.tile]++
		}
	}
	total := 0
	for tile, count := range x.tileEnds {
		x.tileEnds[tile], total = total, total+count
	}
	if err := x.byTile.Resize(total); err != nil {
		return err
	}
	for number, a := range x.anchors.Items {
		if x.isSeed(a) {
			at := &x.tileEnds[x.forward(a)/x.tile]
			x.byTile.Items[*at], *at = uint32(number), *at+1
		}
	}
	return nil
}

// inTile returns the anchors of a tile that are wanted: their forward positions as keys, ascending, and their numbers.
func (x *index) inTile(buffer []spill.Keyed, tile int, wanted func(position int) bool) []spill.Keyed {
	numbers := x.byTile.Items[:x.tileEnds[tile]]
	if tile > 0 {
		numbers = numbers[x.tileEnds[tile-1]:]
	}
	buffer = slices.Grow(buffer[:0], 2*len(numbers))
	for _, number := range numbers {
		buffer = append(buffer, spill.Keyed{Key: uint64(x.forward(x.anchors.Items[number])), Ref: int(number)})
	}
	if wanted != nil {
		buffer = slices.DeleteFunc(buffer, func(a spill.Keyed) bool { return !wanted(int(a.Key)) })
	}
	spill.SortKeyed(buffer, buffer[len(buffer):2*len(buffer)])
	return buffer
}
