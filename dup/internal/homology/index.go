package homology

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/reprise/reprise/internal/kernel"
	"github.com/reprise/reprise/internal/memory"
)

const (
	// A seed is seedLength bases, of which seedWeight must match.
	seedLength, seedWeight = 18, 11
	// seedMiddle is the bases of a seed that lie in the left word of its surroundings.
	seedMiddle = seedLength / 2
	wordBases  = 32

	// placesPerStrand is how many places of one strand are kept for a seed. One place of the text is
	// aligned with a query only once, so the further copies within a repetitive query would add only time.
	placesPerStrand = 2
	// placesAmongRivals is how many places of all strands are kept in a bucket, if only the best few alignments count.
	placesAmongRivals = 64

	// leastFilterBits gives the smallest filter, which fits the first cache.
	leastFilterBits = 18
)

// seedOf gathers the bases that count, of the seedLength in the low bits of a word. The seed is
// 111010010100110111, that of Ma, Tromp and Li (2002): its neighbouring places share few bases, so
// they seldom fail together. The first four bases move into the holes among the last seven.
func seedOf(bases uint64) uint32 {
	const (
		staying      = 0b11_00_11_00_00_11_11_00_11_11_11
		fromTenAhead = 0b00_00_00_11_11_00_00_11_00_00_00
		fromSixAhead = 0b00_11_00_00_00_00_00_00_00_00_00
	)
	return uint32(bases&staying | bases>>20&fromTenAhead | bases>>12&fromSixAhead)
}

// packedBases is a sequence at two bits a base, with a word of padding before and after.
type packedBases []byte

func (p *packedBases) set(letters []byte) {
	const padding = wordBases / 4
	size := padding + (len(letters)+3)/4
	*p = slices.Grow((*p)[:0], size+kernel.Slack)[:size+kernel.Slack]
	kernel.PackBases((*p)[padding:], letters)
	clear((*p)[size:])
}

// surroundings are the 32 bases on either side of a seed's middle.
type surroundings struct{ left, right uint64 }

func (p packedBases) around(offset int) surroundings {
	return surroundings{kernel.BasesAt(p, offset+seedMiddle), kernel.BasesAt(p, wordBases+offset+seedMiddle)}
}

func (s surroundings) seed() uint32 {
	return seedOf(s.left<<(2*seedMiddle) | s.right>>(64-2*seedMiddle))
}

// A place is a seed in a strand. It carries its surroundings, so that the screen reads nothing else.
type place struct {
	surroundings
	strand, offset int32
}

// An index leads from seeds to places. A small one goes by only the low bits of a seed.
type index struct {
	filter     memory.Array[uint64] // a bit for each seed that some place has
	starts     memory.Array[uint32] // of each bucket in places, and the end of the last
	places     memory.Array[place]
	filterMask uint32
	bucketMask uint32
}

// build sorts the places into buckets by counting.
func (x *index) build(budget *memory.Budget, strands []strand, stride int, amongRivals bool) error {
	count := 0
	for _, s := range strands {
		for _, segment := range s.segments {
			count += max(segment.Length()-seedLength+stride, 0) / stride
		}
	}
	// There are at least two buckets and 32 bits of the filter for each place, or one for each seed.
	bucketBits := min(bits.Len(uint(count))+1, 2*seedWeight)
	filterBits := min(max(bucketBits+4, leastFilterBits), 2*seedWeight)
	x.filterMask, x.bucketMask = 1<<filterBits-1, 1<<bucketBits-1
	x.filter, x.starts = memory.NewArray[uint64](budget), memory.NewArray[uint32](budget)
	x.places = memory.NewArray[place](budget)
	err := cmp.Or(x.places.Resize(count), x.starts.Resize(1<<bucketBits+2), x.filter.Resize(1<<filterBits/64))
	if err != nil {
		return err
	}

	// Counts stand two entries late, so that filling moves each from its bucket's start to the next one's.
	starts := x.starts.Items
	eachBatch(strands, stride, func(batch []place) {
		for _, p := range batch {
			slot := p.seed() & x.filterMask
			x.filter.Items[slot/64] |= 1 << (slot % 64)
			starts[slot&x.bucketMask+2]++
		}
	})
	for i := 1; i < len(starts); i++ {
		starts[i] += starts[i-1]
	}
	var targets [lookupBatch]uint32
	eachBatch(strands, stride, func(batch []place) {
		// In one loop each store would wait for its address, and the next load for that store.
		for i, p := range batch {
			next := &starts[p.seed()&x.bucketMask+1]
			targets[i] = *next
			*next++
		}
		for i, p := range batch {
			x.places.Items[targets[i]] = p
		}
	})
	x.thin(amongRivals)
	return nil
}

// eachBatch passes on the places that are to be indexed, in order, at most lookupBatch at a time.
func eachBatch(strands []strand, stride int, visit func([]place)) {
	var letters []byte
	var packed packedBases
	batch := make([]place, 0, lookupBatch)
	for i, s := range strands {
		letters = append(letters[:0], s.backward...)
		slices.Reverse(letters)
		packed.set(letters)
		for _, segment := range s.segments {
			for offset := segment.Start; offset+seedLength <= segment.End; offset += stride {
				batch = append(batch, place{packed.around(offset), int32(i), int32(offset)})
				if len(batch) == lookupBatch {
					visit(batch)
					batch = batch[:0]
				}
			}
		}
	}
	visit(batch)
}

// thin drops the places beyond placesPerStrand and placesAmongRivals.
func (x *index) thin(amongRivals bool) {
	starts, places := x.starts.Items, x.places.Items
	kept := places[:0]
	for bucket := range len(starts) - 1 {
		all, first := places[starts[bucket]:starts[bucket+1]], len(kept)
		starts[bucket] = uint32(first)
		for _, p := range all {
			if amongRivals && len(kept)-first == placesAmongRivals {
				break
			}
			if !hasEnough(kept[first:], p) {
				kept = append(kept, p)
			}
		}
	}
}

// hasEnough reports whether a bucket, which is in the order of strands, needs no more places like p.
func hasEnough(bucket []place, p place) bool {
	alike := 0
	for i := len(bucket) - 1; i >= 0 && bucket[i].strand == p.strand; i-- {
		if bucket[i].seed() == p.seed() {
			alike++
		}
	}
	return alike >= placesPerStrand
}

func (x *index) free() {
	x.filter.Free()
	x.starts.Free()
	x.places.Free()
}
