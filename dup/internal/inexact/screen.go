package inexact

import (
	"math"
	"math/bits"
)

// This file turns away seeds that are not worth an extension.

// gaplessScore returns how many of the 28 bases on each side of a seed match without a gap.
func (x *index) gaplessScore(a, b int) (left, right int) {
	const flank, lowBits = 28, 0x5555555555555500
	same := func(a, b int) int {
		differ := x.Word(a) ^ x.Word(b)
		return flank - bits.OnesCount64((differ|differ>>1)&lowBits)
	}
	if min(a, b) < flank {
		return flank, flank
	}
	return same(a-flank, b-flank), same(a+x.k, b+x.k)
}

// screens reports whether the text is so large that most seeds lead to no copy.
func (x *index) screens() bool { return x.Forward >= x.Env.ScreenBases }

// looksLikeChance turns away most seeds of a large text that are no more than that, at the cost of one cache miss.
func (x *index) looksLikeChance(a, b int) bool {
	const shortestScreened = 100 // a shorter copy may end within both flanks
	if !x.screens() || x.Length < shortestScreened {
		return false
	}
	left, right := x.gaplessScore(a, b)
	return max(left, right) < x.Env.ChanceFlank && left+right < x.Env.ChanceFlanks
}

// chains tell how far back the seeds on about one diagonal reach. A long copy has seeds all along it, while those of
// two short elements lie close together, however many there are. So most seeds need no look at the text.
//
// Diagonals share the cells of a table, which can only make a chain seem longer.
type chains struct {
	cells []chain
	// A cell has 1<<bandBits diagonals, so that all gaps of a copy of the least length stay within its neighbours.
	bandBits uint
	// longestStep is how far apart two seeds of a chain may be.
	longestStep int32
	// rare and crowded are how long a chain must be, for a seed of a small class and of a large one.
	rare, crowded int
	start         int // of the seeds
}

// A chain is its first and last seed, counted from before the start of the seeds. Zero is none.
type chain struct{ first, last int32 }

func (x *index) newChains() chains {
	const (
		cellBits = 18
		// endSeeds is how many seeds the stretches at both ends of a copy should expect, so that each has one.
		endSeeds = 12
		// longestShare leaves room for copies that differ unevenly, and crowdedShare for the neighbours
		// of common anchors, which vary along a copy.
		longestShare, crowdedShare = 0.7, 0.25
		// stepSeeds is how many seeds in a row a copy may lack, besides those of an insertion.
		stepSeeds = 12
	)
	if !x.screens() {
		return chains{}
	}
	length := float64(x.Length)
	seeds := length * x.density * math.Pow(x.Identity, float64(x.k))
	share := min(max(1-endSeeds/seeds, 0), longestShare)
	inserted := length * (1/x.Identity - 1)
	return chains{
		cells:       make([]chain, min(1<<cellBits, 1<<bits.Len(uint(x.Size)))+2),
		bandBits:    uint(bits.Len(uint(inserted))),
		longestStep: int32(min(inserted+stepSeeds*length/seeds, length, float64(x.tile))),
		rare:        min(int(share*length), x.tile/2),
		crowded:     min(int(max(share, crowdedShare)*length), x.tile/2),
	}
}

func (c *chains) reset(start int) {
	clear(c.cells)
	c.start = start
}

// add takes seeds in order, and returns the length of the chain that one ends.
func (c *chains) add(a, b int) int {
	if c.cells == nil {
		return 0
	}
	now := int32(a-c.start) + c.longestStep + 1
	band := (b - a) >> (c.bandBits & 63) & (len(c.cells) - 3)
	near := c.cells[band : band+3]
	first := now
	for _, other := range near {
		if now-other.last <= c.longestStep {
			first = min(first, other.first)
		}
	}
	near[1] = chain{first, now}
	return int(now - first)
}
