package homology

import (
	"errors"
	"math/bits"
	"slices"

	"github.com/reprise/reprise/internal/kernel"
	"github.com/reprise/reprise/internal/memory"
)

const (
	// A seed is SeedLength bases, of which the seedWeight in seedMask must match: 111010010100110111, the
	// seed of Ma, Tromp and Li (2002). Its neighbouring places share few bases, so they fail less often together.
	SeedLength = 18
	seedWeight = 11
	seedMask   = 0b11_11_11_00_11_00_00_11_00_11_00_00_11_11_00_11_11_11
	// seedMiddle is the bases of a seed that lie in the left word of its surroundings.
	seedMiddle = SeedLength / 2
	wordBases  = 32

	// placesPerStrand is how many places of one strand are kept for a seed. One place of the text is
	// aligned with a query only once, so the further copies within a repetitive query would add only time.
	placesPerStrand = 2
	// placesAmongRivals is how many places of all strands are kept in a bucket, if only the best few alignments count.
	placesAmongRivals = 64

	// The filter has eight or more bits for each place, within these powers of two. Its
	// least size fits the first cache, and its greatest has eight bits for each possible seed.
	leastFilterBits, mostFilterBits = 18, 25
	// bucketShift makes four bits of the filter share a bucket.
	bucketShift = 2
)

// packedBases is a sequence at two bits a base, with a word of padding before and after.
type packedBases []byte

func (p *packedBases) set(letters []byte) {
	const padding = wordBases / 4
	size := padding + (len(letters)+3)/4
	*p = slices.Grow((*p)[:0], size+kernel.Slack)[:size+kernel.Slack]
	kernel.PackBases((*p)[padding:], letters)
	clear((*p)[size:])
}

// seed returns the bases that count of the seed at an offset.
func (p packedBases) seed(offset int) uint64 {
	return kernel.BasesAt(p, wordBases+offset) >> (64 - 2*SeedLength) & seedMask
}

// surroundings are the 32 bases on either side of a seed's middle.
type surroundings struct{ left, right uint64 }

func (p packedBases) around(offset int) surroundings {
	return surroundings{kernel.BasesAt(p, offset+seedMiddle), kernel.BasesAt(p, wordBases+offset+seedMiddle)}
}

func (s surroundings) sameSeed(other surroundings) bool {
	const leftMask, rightMask = seedMask >> (2 * seedMiddle), seedMask << (64 - 2*seedMiddle) & (1<<64 - 1)
	return (s.left^other.left)&leftMask|(s.right^other.right)&rightMask == 0
}

// A place is a seed in a strand. It carries its surroundings, so that the screen reads nothing else.
type place struct {
	surroundings
	strand, offset int32
}

// An index is a hash table from seeds to places.
type index struct {
	shift  uint                 // from a seed's hash to its slot
	filter memory.Array[uint64] // a bit for each slot, set if some place has it
	starts memory.Array[uint32] // of each bucket in places, and the end of the last
	places memory.Array[place]
}

func slotOf(seed uint64, shift uint) uint32 { return uint32(seed * 0x9e3779b97f4a7c15 >> (shift & 63)) }

// build sorts the places into buckets by counting.
func (x *index) build(budget *memory.Budget, strands []strand, stride int, amongRivals bool) error {
	count := 0
	for _, s := range strands {
		for _, segment := range s.segments {
			count += max(segment.Length()-SeedLength+stride, 0) / stride
		}
	}
	filterBits := min(max(bits.Len(uint(count))+3, leastFilterBits), mostFilterBits)
	x.shift = uint(64 - filterBits)
	x.filter, x.starts = memory.NewArray[uint64](budget), memory.NewArray[uint32](budget)
	x.places = memory.NewArray[place](budget)
	err := errors.Join(x.filter.Resize(1<<filterBits/64), x.starts.Resize(1<<filterBits>>bucketShift+2))
	if err != nil {
		return err
	}
	// One more place lets the search prefetch for an empty last bucket.
	if err := x.places.Resize(count + 1); err != nil {
		return err
	}

	// Counts stand two entries late, so that filling moves each from its bucket's start to the next one's.
	starts := x.starts.Items
	eachSeed(strands, stride, func(packed packedBases, _, offset int) {
		slot := slotOf(packed.seed(offset), x.shift)
		x.filter.Items[slot/64] |= 1 << (slot % 64)
		starts[slot>>bucketShift+2]++
	})
	for i := 1; i < len(starts); i++ {
		starts[i] += starts[i-1]
	}
	eachSeed(strands, stride, func(packed packedBases, strand, offset int) {
		next := &starts[slotOf(packed.seed(offset), x.shift)>>bucketShift+1]
		x.places.Items[*next] = place{packed.around(offset), int32(strand), int32(offset)}
		*next++
	})
	x.thin(amongRivals)
	return nil
}

func eachSeed(strands []strand, stride int, visit func(packed packedBases, strand, offset int)) {
	var letters []byte
	var packed packedBases
	for i, s := range strands {
		letters = append(letters[:0], s.backward...)
		slices.Reverse(letters)
		packed.set(letters)
		for _, segment := range s.segments {
			for offset := segment.Start; offset+SeedLength <= segment.End; offset += stride {
				visit(packed, i, offset)
			}
		}
	}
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
		if bucket[i].sameSeed(p.surroundings) {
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
