package tandem

import (
	"cmp"
	"encoding/binary"
	"math"
	"math/bits"
	"slices"

	"github.com/reprise/reprise/dup/internal/align"
	"github.com/reprise/reprise/dup/internal/fulltext"
	"github.com/reprise/reprise/internal/kernel"
)

const (
	// scannedPeriod is the longest that is compared everywhere.
	scannedPeriod = 2048
	// shortPeriod is up to where an array may be too short to fill a window, so that a run of matches seeds it.
	shortPeriod = 64
)

// A finder searches one tile at a time.
type finder struct {
	*fulltext.Text
	Criteria
	extender *align.Extender
	earlier  *fulltext.Bitmap
	surprise float64

	tile span
	// planes has the bases from the tile's start on, less the first 0 to 7.
	planes [8]kernel.Planes
	marks  []byte
	// covered has a bit for each base of the tile that an array covers.
	covered []uint64
	found   []Array
	// tried is up to where the present period has been aligned.
	tried int
}

func (f *finder) search(tile span) []Array {
	f.tile, f.found = tile, nil
	f.covered = append(f.covered[:0], make([]uint64, tile.Length()/64+2)...)
	if f.earlier.CountIn(tile) == tile.Length() {
		return nil
	}
	scanned := min(f.MaxPeriod, scannedPeriod, (f.Forward-tile.Start)/2+f.Forward/2)
	f.slice(scanned)
	differences := min(int((1-f.Identity)*kernel.EchoWindow)+1, 8)
	for period := 1; period <= scanned; period++ {
		later := kernel.Planes{f.planes[period%8][0][period/8:], f.planes[period%8][1][period/8:]}
		if period <= shortPeriod {
			f.seedByRuns(&later, period)
		}
		kernel.MarkEchoes(f.marks, f.planes[0], later, differences)
		f.tried = 0
		for at := 0; at < len(f.marks); at += 8 {
			for set := binary.LittleEndian.Uint64(f.marks[at:]); set != 0; set &= set - 1 {
				offset := (8*at + bits.TrailingZeros64(set)) * kernel.EchoWindow
				same := ^uint32(kernel.Differences(&f.planes[0], &later, offset/8))
				for longer := same; longer != 0; longer &= longer >> 1 { // down to the start of the longest run
					same = longer
				}
				f.try(tile.Start+offset+bits.TrailingZeros32(same), period)
			}
		}
	}
	if f.MaxPeriod > scannedPeriod {
		f.seedByAnchors()
	}
	return f.found
}

// slice fills the planes, as far as some periods past the tile.
func (f *finder) slice(reach int) {
	const block = 64 * kernel.EchoWindow // bases for each word of marks
	bases := (f.tile.Length() + block - 1) / block * block
	words := (bases+reach)/64 + 3
	f.marks = slices.Grow(f.marks[:0], bases/kernel.EchoWindow/8)[:bases/kernel.EchoWindow/8]
	for plane := range 2 {
		for shift := range f.planes {
			f.planes[shift][plane] = slices.Grow(f.planes[shift][plane][:0], 8*words)[:8*words]
		}
		var next uint64
		for word := words - 1; word >= 0; word-- {
			var own uint64
			for half := range 2 {
				if at := f.tile.Start + 64*word + 32*half; at < f.Forward {
					own |= evenBits(bits.Reverse64(kernel.BasesAt(f.Data, at))>>plane) << (32 * half)
				}
			}
			for shift := range f.planes {
				binary.LittleEndian.PutUint64(f.planes[shift][plane][8*word:], own>>shift|next<<1<<(63-shift))
			}
			next = own
		}
	}
}

// evenBits packs every other bit.
func evenBits(word uint64) uint64 {
	word &= 0x5555555555555555
	word = (word | word>>1) & 0x3333333333333333
	word = (word | word>>2) & 0x0f0f0f0f0f0f0f0f
	word = (word | word>>4) & 0x00ff00ff00ff00ff
	word = (word | word>>8) & 0x0000ffff0000ffff
	return (word | word>>16) & 0xffffffff
}

// seedByRuns tries each run of seven matches, or of ten where the period is long enough to have them.
func (f *finder) seedByRuns(later *kernel.Planes, period int) {
	const step = 48
	last := 0
	if period > shortPeriod/2 {
		last = 3
	}
	f.tried = 0
	for offset := 0; offset < f.tile.Length(); offset += step {
		same := ^kernel.Differences(&f.planes[0], later, offset/8)
		same &= same >> 1
		same &= same >> 2
		same &= same >> 3
		same &= same >> last & (1<<step - 1)
		for starts := same &^ (same << 1); starts != 0; starts &= starts - 1 {
			f.try(f.tile.Start+offset+bits.TrailingZeros64(starts), period)
		}
	}
}

// seedByAnchors tries the distance from each of some 16-mers to the next that is equal.
func (f *finder) seedByAnchors() {
	const k, every = 16, 16
	type seed struct{ at, period int }
	var seeds []seed
	last := map[uint64]int{}
	for at := f.tile.Start; at < min(f.tile.End+f.MaxPeriod, f.Forward-k+1); at++ {
		kmer := f.Word(at) >> (64 - 2*k)
		if kmer*0x9e3779b97f4a7c15 > math.MaxUint64/every {
			continue
		}
		if before, seen := last[kmer]; seen && before < f.tile.End && at-before > scannedPeriod && at-before <= f.MaxPeriod {
			seeds = append(seeds, seed{before, at - before})
		}
		last[kmer] = at
	}
	slices.SortFunc(seeds, func(a, b seed) int { return cmp.Or(a.period-b.period, a.at-b.at) })
	for i, s := range seeds {
		if i == 0 || s.period != seeds[i-1].period {
			f.tried = 0
		}
		f.try(s.at, s.period)
	}
}

func (f *finder) isCovered(at int) bool {
	offset := at - f.tile.Start
	return f.earlier.Has(at) || f.covered[offset/64]>>(offset%64)&1 != 0
}

func (f *finder) try(at, period int) {
	const seedBases = 8
	if at < f.tried || at+seedBases >= f.tile.End+seedBases || at+period+seedBases > f.Forward || f.isCovered(at) && f.isCovered(min(at+seedBases, f.tile.End-1)) {
		return
	}
	index := f.SegmentAfter(at)
	if index == len(f.Segments.Items) {
		return
	}
	segment := f.Segments.Items[index]
	if at < segment.Start || at+period >= segment.End {
		return
	}
	slack := min(period-1, max(period/8, 2))
	whole := f.extender.Extend(at, at+period, align.Bounds{A: segment, B: segment, LeastOffset: period - slack, MostOffset: period + slack})
	f.tried = whole.A.End
	f.extender.Copies(whole, max(period*2/3, 1), func(part align.Alignment) {
		array := Array{Span: span{Start: part.A.Start, End: part.B.End}, Period: usualOffset(&part), Identity: part.Identity()}
		if array.Period > f.MaxPeriod || !f.beatsChance(&part, array.Period) || !f.completeSecondCopy(&array, &part, segment) || array.Length() < f.Length {
			return
		}
		array.Consensus = f.consensus(&part, array.Period)
		f.found = append(f.found, array)
		inTile := span{Start: max(array.Start, f.tile.Start) - f.tile.Start, End: min(array.End, f.tile.End) - f.tile.Start}
		for word, mask := range inTile.Masks() {
			f.covered[word] |= mask
		}
	})
}

// beatsChance weighs the matches against the ways to place the differences, in nats. The bar rises
// with the period, since more periods are tried and each false array covers more, and
// with a skew of the bases, which leaves a gap more ways to gain matches.
func (f *finder) beatsChance(a *align.Alignment, period int) bool {
	const perDifference, bar = 2.5, 11.5
	return float64(a.Matches)*math.Log(4)*f.surprise-float64(a.Columns-a.Matches)*perDifference >= bar+0.6*math.Log(float64(period))+13*(1-f.surprise)
}

// usualOffset returns the one at which most of the matches are.
func usualOffset(a *align.Alignment) (usual int) {
	offset := a.B.Start - a.A.Start
	if len(a.Cigar) == 1 {
		return offset
	}
	matches := map[int]int{}
	for _, run := range a.Cigar {
		inA, inB := run.Bases()
		if offset += inB - inA; run.Op() != align.Match {
			continue
		}
		if matches[offset] += run.Length(); matches[offset] > matches[usual] {
			usual = offset
		}
	}
	return usual
}
