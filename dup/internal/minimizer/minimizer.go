// Package minimizer cuts symbols into super-k-mers: runs of grams that share their least m-mer.
//
// Invariant: equal grams, and a k-mer and its reverse complement, have the same minimizer, so they meet in one bin.
//
// Cost: one hash and one step of a sliding minimum for each symbol.
package minimizer

import (
	"iter"
	"math"
	"math/bits"
	"slices"
	"unicode/utf8"

	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/hashing"
	"github.com/reprise/reprise/internal/kernel"
)

// This file and kernel.MerHashes decide which bin a gram belongs to. Saved tables
// are divided by it, so it must never change; docs/formats.md spells it out.

// UsualMerLength returns the length of the m-mers among which a gram's minimizer is chosen.
func UsualMerLength(s stream.GramSettings) int {
	switch s.Unit {
	case stream.DNA:
		return min(s.K/2, 11)
	case stream.Words, stream.Lines:
		return min((s.K+1)/2, 4)
	default:
		return min(s.K, max(s.K/2, 3), 32)
	}
}

// binOf spreads minimizers, which are small numbers, over the bins.
func binOf(minimizer uint32) int { return int((minimizer ^ minimizer>>13) * 0x85ebca6b >> 20) }

// A Tile is a part of the input small enough to be cut into pieces within the cache.
type Tile struct {
	stream.GramSettings
	MerLength int
	Data      []byte
	starts    []int32 // of each symbol and the end, or none if each is a byte
	Packed    []byte  // the bases, if they are DNA

	guess  int // of the bytes that a full tile has
	values []uint64
	Hashes []uint32
	ends   []uint64
}

// tileGrams is the usual number of grams in a tile.
const tileGrams = 4096

// NewTile returns one with the usual length of m-mers.
func NewTile(s stream.GramSettings) Tile { return Tile{GramSettings: s, MerLength: UsualMerLength(s)} }

// load takes as much of data as fits and returns the number of grams in it.
func (t *Tile) load(data []byte) (grams int) {
	symbols := max(tileGrams, t.K) + t.K - 1
	t.Data, t.starts = data[:min(symbols, len(data))], t.starts[:0]
	if stream.IsOneByte(t.Unit) || t.Unit == stream.Chars && stream.ASCIIPrefix(t.Data) == len(t.Data) {
		return len(t.Data) - t.K + 1
	}
	// It takes a guess of the bytes, or more until they hold a gram.
	for size := max(t.guess, symbols); len(t.starts) <= t.K && (len(t.starts) == 0 || len(t.Data) < len(data)); size *= 2 {
		t.Data = data[:min(size, len(data), math.MaxInt32)]
		if t.starts = stream.AppendStarts(t.Unit, t.starts[:0], t.Data); len(t.Data) < len(data) && t.Unit == stream.Chars {
			t.starts = t.starts[:max(len(t.starts)-utf8.UTFMax, 1)] // the last may be cut
		}
		if t.guess = size; len(t.starts) <= 1 && len(t.Data) == len(data) || size >= math.MaxInt32 {
			break
		}
	}
	t.starts = t.starts[:min(len(t.starts), symbols+1)]
	t.Data = data[:t.starts[len(t.starts)-1]]
	if len(t.starts) > t.K {
		t.guess = min(len(t.Data)*symbols/len(t.starts), max(2*len(t.Data), 1<<16))
	}
	return len(t.starts) - t.K
}

// Over loads in turn the tiles that hold the grams of some data, and yields where each starts and its grams.
func (t *Tile) Over(data []byte) iter.Seq2[int, int] {
	return func(yield func(int, int) bool) {
		for from, to := range stream.Stretches(t.Unit, data) {
			for grams := t.load(data[from:to]); grams > 0; grams = t.load(data[from:to]) {
				if !yield(from, grams) {
					return
				}
				from += t.Offset(grams)
			}
		}
	}
}

// Offset returns where a symbol starts in the tile's data.
func (t *Tile) Offset(symbol int) int {
	if len(t.starts) == 0 {
		return symbol
	}
	return int(t.starts[symbol])
}

// A SuperKmer is the grams of a tile from first up to end, which all belong to one bin.
type SuperKmer struct {
	First, End int
	Minimizer  uint32
}

// Bin returns where all grams with its minimizer meet.
func (p SuperKmer) Bin() int { return binOf(p.Minimizer) }

// SuperKmers yields the runs of grams that share a minimizer.
func (t *Tile) SuperKmers(grams int) iter.Seq[SuperKmer] { return t.SuperKmersBy(t.minimizers(grams)) }

// SuperKmersBy is SuperKmers with the minimizer of each gram given.
func (t *Tile) SuperKmersBy(minimizers []uint32) iter.Seq[SuperKmer] {
	return func(yield func(SuperKmer) bool) {
		first := 0
		for word, ends := range kernel.RunEnds(t.ends, minimizers) {
			for ; ends != 0; ends &= ends - 1 {
				last := word*64 + bits.TrailingZeros64(ends)
				if !yield(SuperKmer{first, last + 1, minimizers[last]}) {
					return
				}
				first = last + 1
			}
		}
	}
}

// BinOfGram returns the bin of a single gram. It unloads the tile.
func (t *Tile) BinOfGram(gram []byte) int { return binOf(t.minimizers(t.load(gram))[0]) }

func (t *Tile) minimizers(grams int) []uint32 {
	t.HashMers(grams)
	return kernel.SlidingMin(t.Hashes, t.K-t.MerLength+1)
}

// HashMers fills Hashes for the m-mers of so many grams.
func (t *Tile) HashMers(grams int) {
	t.Hashes, t.ends = Resized(t.Hashes, grams+t.K-t.MerLength), Resized(t.ends, grams/64+1)
	if t.Unit == stream.DNA {
		t.Packed = Resized(t.Packed, len(t.Data)/4+1)
		kernel.PackBases(t.Packed, t.Data)
		kernel.MerHashes(t.Hashes, t.Packed, t.MerLength)
	} else if len(t.Data) == len(t.Hashes)+t.MerLength-1 {
		t.hashByteMers()
	} else {
		t.hashTextMers()
	}
}

const merBase = 0x9e3779b97f4a7c15

// hashByteMers is hashTextMers where every symbol is one byte. It rolls through two halves
// at once, since each step waits for a multiplication.
func (t *Tile) hashByteMers() {
	m, half := t.MerLength, (len(t.Hashes)+1)/2
	second := len(t.Hashes) - half
	low, high, lowHashes, highHashes := t.Data[:half+m-1], t.Data[second:][:half+m-1], t.Hashes[:half], t.Hashes[second:][:half]
	var lowSum, highSum, ones uint64 // a symbol's value is its byte plus one
	leaving := uint64(merBase)
	for i := range m - 1 {
		lowSum, highSum = (lowSum+uint64(low[i]))*merBase, (highSum+uint64(high[i]))*merBase
		ones, leaving = ones+leaving, leaving*merBase
	}
	ones += leaving
	lowNext, highNext := low[m-1:][:half], high[m-1:][:half]
	for i := range half {
		lowSum, highSum = (lowSum+uint64(lowNext[i]))*merBase, (highSum+uint64(highNext[i]))*merBase
		lowHashes[i], highHashes[i] = uint32((lowSum+ones)>>32), uint32((highSum+ones)>>32)
		lowSum, highSum = lowSum-uint64(low[i])*leaving, highSum-uint64(high[i])*leaving
	}
}

func (t *Tile) hashTextMers() {
	t.values = Resized(t.values, len(t.Hashes)+t.MerLength-1)
	for i := range t.values {
		if symbol := t.Data[t.Offset(i):t.Offset(i+1)]; len(symbol) == 1 {
			t.values[i] = uint64(symbol[0]) + 1
		} else {
			t.values[i] = hashing.Prefilter(symbol)
		}
	}
	sum, leaving := uint64(0), uint64(merBase)
	for _, value := range t.values[:t.MerLength-1] {
		sum, leaving = (sum+value)*merBase, leaving*merBase
	}
	for i := range t.Hashes {
		sum = (sum + t.values[i+t.MerLength-1]) * merBase
		t.Hashes[i] = uint32(sum >> 32)
		sum -= t.values[i] * leaving
	}
}

// Resized returns a slice of length n with the slack that kernels need.
func Resized[T any](s []T, n int) []T { return slices.Grow(s[:0], n+kernel.Slack)[:n] }

// TileCost is the memory that a tile needs for each symbol of K.
const TileCost = 48
