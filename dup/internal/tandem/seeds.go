package tandem

import (
	"encoding/binary"
	"iter"
	"math/bits"
	"slices"

	"github.com/reprise/reprise/internal/kernel"
)

const (
	// scannedPeriod is the longest that is compared everywhere. kmers.go finds longer ones.
	scannedPeriod = 200
	// Up to shortPeriod, an array may be too short to fill a window, so a run of matches seeds it.
	shortPeriod = 64
	// seedBases is the length of such a run, up to half of that period. Beyond, it has longSeedBases.
	seedBases, longSeedBases = 7, 10
	// echoDifferences is how many of kernel.EchoWindow bases may differ in a window that is a seed.
	echoDifferences = 7
)

// A seeder holds what it takes to find the seeds of a window.
type seeder struct {
	// planes has the bases of the window, less the first 0 to 7.
	planes [8]kernel.Planes
	// unshifted are the first of those, as words.
	unshifted [2]bitset
	marks     []byte
	kmerIndex
	// tried is up to where the present period needs no more seeds.
	tried int
}

// seedAll tries the periods from the shortest up, even those that the criteria exclude: their claims spare the
// search every multiple of them.
func (f *finder) seedAll() {
	longest := min(f.MaxPeriod, len(f.bases)/2)
	f.slice()
	for period := 1; period <= min(longest, scannedPeriod); period++ {
		if f.nextUnexplained(0) == len(f.bases) {
			return
		}
		if period <= shortPeriod {
			f.seedByRuns(period)
		}
		f.seedByEchoes(period)
	}
	if longest > scannedPeriod {
		f.seedByKmers(max(scannedPeriod+1, f.MinPeriod), longest)
	}
}

var planeSets = [2]kernel.ASCIISet{kernel.NewASCIISet("GT"), kernel.NewASCIISet("CT")}

// slice fills the planes, with room to compare a whole word of marks at any scanned period.
func (f *finder) slice() {
	const markedBases = 64 * kernel.EchoWindow
	markWords := len(f.bases)/markedBases + 1
	f.marks = slices.Grow(f.marks[:0], 8*markWords)[:8*markWords]
	for plane := range planeSets {
		words := f.unshifted[plane].cleared(markWords*markedBases + scannedPeriod + 128)
		f.unshifted[plane] = words
		planeSets[plane].Mark(words, f.bases)
		for shift := range f.planes {
			shifted := f.planes[shift][plane][:0]
			for word := range len(words) - 1 {
				shifted = binary.LittleEndian.AppendUint64(shifted, words.from(64*word+shift))
			}
			f.planes[shift][plane] = shifted
		}
	}
}

// planesFrom returns the planes that start at a position.
func (s *seeder) planesFrom(at int) kernel.Planes {
	return kernel.Planes{s.planes[at%8][0][at/8:], s.planes[at%8][1][at/8:]}
}

// seedByRuns tries each run of seven matches, or of ten where the period is long enough to have them.
func (f *finder) seedByRuns(period int) {
	length := seedBases
	if period > shortPeriod/2 {
		length = longSeedBases
	}
	here, later := f.planesFrom(0), f.planesFrom(period)
	kernel.MarkRuns(f.marks, here, later, length)
	f.tried = 0
	for offset := range f.marked(period) {
		same := ^kernel.Differences(&here, &later, offset/8)
		runs := kernel.RunStarts(same, length)
		for starts := uint32(runs &^ (runs << 1)); starts != 0; starts &= starts - 1 {
			f.try(offset+bits.TrailingZeros32(starts), period)
		}
	}
}

// marked yields the start of each marked window that has bases a period later, and has not been tried.
func (f *finder) marked(period int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for at := 0; at < len(f.marks); at += 8 {
			for set := binary.LittleEndian.Uint64(f.marks[at:]); set != 0; set &= set - 1 {
				offset := (8*at + bits.TrailingZeros64(set)) * kernel.EchoWindow
				if offset+period >= len(f.bases) || offset+kernel.EchoWindow > f.tried && !yield(offset) {
					return
				}
			}
		}
	}
}

// seedByEchoes tries the longest run of matches in each window that has few differences.
func (f *finder) seedByEchoes(period int) {
	here, later := f.planesFrom(0), f.planesFrom(period)
	kernel.MarkEchoes(f.marks, here, later, echoDifferences)
	f.tried = 0
	for offset := range f.marked(period) {
		same := ^uint32(kernel.Differences(&here, &later, offset/8))
		for longer := same; longer != 0; longer &= longer >> 1 { // down to the start of the longest run
			same = longer
		}
		f.try(offset+bits.TrailingZeros32(same), period)
	}
}

// differences returns a bit for each of the 64 bases from a position on, set if it is not the one a period later.
func (s *seeder) differences(at, period int) uint64 {
	high, low := s.unshifted[0], s.unshifted[1]
	return high.from(at) ^ high.from(at+period) | (low.from(at) ^ low.from(at+period))
}

// echoes turns away most seeds that chance gives: those around which few other bases match. It counts the
// matches less the differences, with no gaps, as far to each side as that gains.
func (f *finder) echoes(at, period int) bool {
	const side = 32
	before := min(at, side)
	same := ^f.differences(at-before, period) << (side - before)
	surplus := bestPrefix(uint32(same>>side)) + bestPrefix(bits.Reverse32(uint32(same)))
	// A longer period needs more matches to make two copies, and costs more to try.
	switch {
	case period <= shortPeriod/2:
		return surplus >= 11
	case period <= scannedPeriod:
		return surplus >= 18
	default:
		return surplus >= 24
	}
}

// bestPrefix returns the greatest surplus of ones over zeros in the low bits of a word.
func bestPrefix(word uint32) (best int) {
	sum := 0
	for range 4 {
		best = max(best, sum+int(bestPrefixOfByte[byte(word)]))
		sum += 2*bits.OnesCount8(byte(word)) - 8
		word >>= 8
	}
	return best
}

var bestPrefixOfByte = func() (table [256]uint8) {
	for value := range table {
		for length := range 9 {
			surplus := 2*bits.OnesCount(uint(value)&(1<<length-1)) - length
			table[value] = max(table[value], uint8(max(surplus, 0)))
		}
	}
	return table
}()

func (f *finder) try(at, period int) {
	switch {
	case at < f.tried || at+period+seedBases > len(f.bases) || !f.echoes(at, period):
	case f.promises(at, period):
		f.tried = f.fitSeed(span{Start: at, End: at + period})
	default:
		f.tried = f.nextUnexplained(at) - kernel.EchoWindow
	}
}

// promises reports whether a seed may lead to a better fit than its bases have. That is so if they have none, or
// if the differences from their fit recur a period later.
func (f *finder) promises(at, period int) bool {
	const seedMask = 1<<seedBases - 1
	if bits.OnesCount64(^(f.claimed.from(at)|f.claimed.from(at+period))&seedMask) > seedBases/2 {
		return true
	}
	// The scores are doubled, since each comparison is of two bases. A difference that recurs gains twice its
	// cost, and any other loses its cost.
	const mostLoss, recurrenceBases = 8 * differenceCost, 1000
	gain, enough := 0, 2*differenceCost*(1+period/recurrenceBases)
	count := func(set uint64) int { return bits.OnesCount32(uint32(set)) }
	end := min(at+2*period+4*kernel.EchoWindow, len(f.bases)-period)
	for from := at; from < end && gain < enough && gain >= -mostLoss; from += kernel.EchoWindow {
		gain += 2 * (baseScore*kernel.EchoWindow - differenceCost*count(f.differences(from, period)))
		for _, side := range [2]int{from, from + period} {
			gain -= baseScore*count(f.claimed.from(side)) - differenceCost*count(f.flawed.from(side))
		}
	}
	return gain >= enough
}
