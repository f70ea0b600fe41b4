package gram

import (
	"iter"
	"math/bits"
	"slices"

	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/hashing"
	"github.com/reprise/reprise/internal/kernel"
)

// This file and kernel.MerHashes decide which bin a gram belongs to. Saved tables
// are divided by it, so it must never change; docs/table-format.md spells it out.

// merLength returns the length of the m-mers among which a gram's minimizer is chosen.
func merLength(s Settings) int {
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

// A tile is a part of the input small enough to be cut into pieces within the cache.
type tile struct {
	Settings
	m      int
	data   []byte
	starts []int  // of each symbol and the end, or none if each is a byte
	packed []byte // the bases, if they are DNA

	values []uint64
	hashes []uint32
	ends   []uint64
}

// tileGrams is the usual number of grams in a tile.
const tileGrams = 4096

func newTile(s Settings) tile { return tile{Settings: s, m: merLength(s)} }

// load takes as much of data as fits and returns the number of grams in it.
func (t *tile) load(data []byte) (grams int) {
	symbols := max(tileGrams, t.K) + t.K - 1
	t.data, t.starts = data[:min(symbols, len(data))], t.starts[:0]
	if t.Unit.OneByte() || t.Unit == stream.Chars && stream.ASCIIPrefix(t.data) == len(t.data) {
		return len(t.data) - t.K + 1
	}
	t.starts = append(t.starts, 0)
	end := 0
	for end < len(data) && len(t.starts) <= symbols {
		end += t.Unit.First(data[end:])
		t.starts = append(t.starts, end)
	}
	t.data = data[:end]
	return len(t.starts) - t.K
}

// over loads in turn the tiles that hold the grams of some data, and yields where each starts and its grams.
func (t *tile) over(data []byte) iter.Seq2[int, int] {
	return func(yield func(int, int) bool) {
		for from, to := range t.Unit.Stretches(data) {
			for grams := t.load(data[from:to]); grams > 0; grams = t.load(data[from:to]) {
				if !yield(from, grams) {
					return
				}
				from += t.offset(grams)
			}
		}
	}
}

// offset returns where a symbol starts in the tile's data.
func (t *tile) offset(symbol int) int {
	if len(t.starts) == 0 {
		return symbol
	}
	return t.starts[symbol]
}

// A piece is the grams of a tile from first up to end, which all belong to one bin.
type piece struct {
	first, end int
	minimizer  uint32
}

func (p piece) bin() int { return binOf(p.minimizer) }

func (t *tile) pieces(grams int) iter.Seq[piece] { return t.piecesBy(t.minimizers(grams)) }

func (t *tile) piecesBy(minimizers []uint32) iter.Seq[piece] {
	return func(yield func(piece) bool) {
		first := 0
		for word, ends := range kernel.RunEnds(t.ends, minimizers) {
			for ; ends != 0; ends &= ends - 1 {
				last := word*64 + bits.TrailingZeros64(ends)
				if !yield(piece{first, last + 1, minimizers[last]}) {
					return
				}
				first = last + 1
			}
		}
	}
}

// binOfGram returns the bin of a single gram. It unloads the tile.
func (t *tile) binOfGram(gram []byte) int { return binOf(t.minimizers(t.load(gram))[0]) }

func (t *tile) minimizers(grams int) []uint32 {
	t.hashMers(grams)
	return kernel.SlidingMin(t.hashes, t.K-t.m+1)
}

func (t *tile) hashMers(grams int) {
	t.hashes, t.ends = resized(t.hashes, grams+t.K-t.m), resized(t.ends, grams/64+1)
	if t.Unit == stream.DNA {
		t.packed = resized(t.packed, len(t.data)/4+1)
		kernel.PackBases(t.packed, t.data)
		kernel.MerHashes(t.hashes, t.packed, t.m)
	} else if len(t.data) == len(t.hashes)+t.m-1 {
		t.hashByteMers()
	} else {
		t.hashTextMers()
	}
}

const merBase = 0x9e3779b97f4a7c15

// hashByteMers is hashTextMers where every symbol is one byte. It rolls through two halves
// at once, since each step waits for a multiplication.
func (t *tile) hashByteMers() {
	m, half := t.m, (len(t.hashes)+1)/2
	second := len(t.hashes) - half
	low, high, lowHashes, highHashes := t.data[:half+m-1], t.data[second:][:half+m-1], t.hashes[:half], t.hashes[second:][:half]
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

func (t *tile) hashTextMers() {
	t.values = resized(t.values, len(t.hashes)+t.m-1)
	for i := range t.values {
		if symbol := t.data[t.offset(i):t.offset(i+1)]; len(symbol) == 1 {
			t.values[i] = uint64(symbol[0]) + 1
		} else {
			t.values[i] = hashing.Prefilter(symbol)
		}
	}
	sum, leaving := uint64(0), uint64(merBase)
	for _, value := range t.values[:t.m-1] {
		sum, leaving = (sum+value)*merBase, leaving*merBase
	}
	for i := range t.hashes {
		sum = (sum + t.values[i+t.m-1]) * merBase
		t.hashes[i] = uint32(sum >> 32)
		sum -= t.values[i] * leaving
	}
}

// resized returns a slice of length n with the slack that kernels need.
func resized[T any](s []T, n int) []T { return slices.Grow(s[:0], n+kernel.Slack)[:n] }
