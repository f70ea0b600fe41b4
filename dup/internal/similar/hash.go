package similar

import (
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/hashing"
	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/kernel"
	"github.com/reprise/reprise/internal/memory"
)

// A gram's hash is the polynomial of its symbols' values at a random base, modulo a prime. It rolls
// over symbols, where those of package hashing roll over bytes, which takes a word six steps.
const (
	prime = 1<<61 - 1
	// spread moves a residue to the top bits, by which sets are sorted and divided.
	spread = 3
)

// mulAdd returns a*b+c modulo the prime, for all three at most that.
func mulAdd(a, b, c uint64) uint64 {
	high, low := bits.Mul64(a<<spread, b)
	sum := high + low>>spread + c
	sum = sum&prime + sum>>61
	return min(sum, sum-prime)
}

// A hasher is one worker's.
type hasher struct {
	Settings
	base, leaving uint64 // the latter is the negative of the base to the K
	separators    kernel.ASCIISet
	scratch       memory.Array[uint64]
	other         []byte
	// sawGram is set once the present set has had a record of K symbols.
	sawGram bool
	keyer   Keyer
	counts  []uint32
}

func newHasher(env *engine.Env, s Settings) hasher {
	separator, _ := stream.SeparatorOf(s.Unit)
	h := hasher{
		Settings: s, base: hashing.Prefilter(binary.LittleEndian.AppendUint64(nil, s.Seed)) % prime, leaving: 1,
		separators: kernel.NewASCIISet(string(separator)), scratch: memory.NewArray[uint64](env.Budget),
		keyer: Keyer{Settings: s},
	}
	for range s.K {
		h.leaving = mulAdd(h.leaving, h.base, 0)
	}
	h.leaving = prime - h.leaving
	return h
}

func (h *hasher) hash(b *batch) error {
	if b.block.Items = b.block.Items[:0]; h.Whole {
		return h.keyer.hashWhole(b)
	}
	stream.Fold(h.Unit, b.text.Items)
	b.tooShort = 0
	for first, end := 0, 1; first < len(b.records); first, end = end, end+1 {
		for end < len(b.records) && !b.records[end].startsSet {
			end++
		}
		if err := b.block.Append(0); err != nil {
			return err
		}
		start := len(b.block.Items)
		h.sawGram = false
		// A short field is a gram of its record. The short records of a file count only where no other does.
		for _, short := range []bool{!h.ByFile, true} {
			for i := first; i < end; i++ {
				if err := h.appendGrams(&b.block, b.record(i), short); err != nil {
					return err
				}
			}
			if len(b.block.Items) > start {
				break
			}
		}
		if !h.sawGram && len(b.block.Items) > start {
			b.tooShort++
		}
		size, err := h.sortUnique(b.block.Items[start:])
		if err != nil {
			return err
		}
		b.block.Items[start-1], b.block.Items = uint64(size), b.block.Items[:start+size]
	}
	return nil
}

// appendGrams adds those of a record, or with orShort the record itself if it has fewer than K symbols.
func (h *hasher) appendGrams(dst *memory.Array[uint64], text []byte, orShort bool) error {
	for from, to := range stream.Stretches(h.Unit, text) {
		stretch := text[from:to]
		short := orShort && len(stretch) == len(text)
		if err := dst.Grow(stream.Count(h.Unit, stretch) + 2); err != nil {
			return err
		}
		grams := h.grams(dst.Items[len(dst.Items):], stretch, short)
		if dst.Items = dst.Items[:len(dst.Items)+len(grams)]; !h.BothStrands || len(grams) == 0 {
			continue
		}
		if err := h.scratch.Resize(len(stretch) + 2); err != nil {
			return err
		}
		h.other = slices.Grow(h.other[:0], len(stretch))[:len(stretch)]
		stream.ReverseComplement(h.other, stretch)
		for i, hash := range h.grams(h.scratch.Items[:0], h.other, short) {
			grams[len(grams)-1-i] = min(grams[len(grams)-1-i], hash) * 0x9e3779b97f4a7c15 // which spreads the lesser evenly again
		}
	}
	return nil
}

// grams needs room in dst for the symbols, and two more.
func (h *hasher) grams(dst []uint64, text []byte, short bool) []uint64 {
	sums := h.appendValues(append(dst, 0), text)
	sum := uint64(0)
	for i, value := range sums {
		sum = mulAdd(sum, h.base, value)
		sums[i] = sum
	}
	switch {
	case len(sums) > h.K:
		h.sawGram = true
		grams, later := sums[:len(sums)-h.K], sums[h.K:]
		for i := range grams {
			grams[i] = mulAdd(grams[i], h.leaving, later[i]) << spread
		}
		return grams
	case short:
		return append(dst, sum<<spread)
	default:
		return nil
	}
}

// appendValues gives each symbol a value above zero. One of up to seven bytes is its own.
func (h *hasher) appendValues(values []uint64, text []byte) []uint64 {
	value := func(start, end int) uint64 {
		if size := uint(end - start); size < 8 {
			return binary.LittleEndian.Uint64(text[start:start+8])&(1<<(8*size)-1) | 1<<(8*size)
		}
		return hashing.Prefilter(text[start:end])>>4 + 1<<57
	}
	start := 0
	if _, separated := stream.SeparatorOf(h.Unit); !separated {
		for end := 1; start < len(text); start, end = end, end+1 {
			if h.Unit == stream.Chars && text[start] >= 0x80 {
				end = start + stream.FirstSize(h.Unit, text[start:])
				values = append(values, value(start, end))
			} else {
				values = append(values, uint64(text[start])+1)
			}
		}
		return values
	}
	var marks [64]uint64
	for from := 0; from < len(text); from += 64 * len(marks) {
		part := text[from:min(from+64*len(marks), len(text))]
		used := marks[:(len(part)+63)/64]
		h.separators.Mark(used, part)
		for word, set := range used {
			for ; set != 0; set &= set - 1 {
				end := from + 64*word + bits.TrailingZeros64(set)
				values, start = append(values, value(start, end)), end+1
			}
		}
	}
	if start < len(text) {
		values = append(values, value(start, len(text)))
	}
	return values
}

// sortUnique deals the hashes into about as many buckets, which leaves an insertion sort little to do.
func (h *hasher) sortUnique(hashes []uint64) (size int, err error) {
	const few, mostBits = 12, 20
	dealt := hashes
	if len(hashes) > 4<<mostBits {
		slices.Sort(hashes)
	} else if len(hashes) > few {
		if err := h.scratch.Resize(len(hashes)); err != nil {
			return 0, err
		}
		width := min(bits.Len(uint(len(hashes)))+1, mostBits, bits.Len(uint(h.scratch.Bytes()/8)))
		h.counts = append(h.counts[:0], make([]uint32, 1<<width)...)
		counts, shift, total := h.counts, uint(64-width)&63, uint32(0)
		for _, hash := range hashes {
			counts[hash>>shift]++
		}
		for i, count := range counts {
			counts[i], total = total, total+count
		}
		dealt = h.scratch.Items
		for _, hash := range hashes {
			dealt[counts[hash>>shift]] = hash
			counts[hash>>shift]++
		}
	}
	for _, hash := range dealt {
		at := size
		for at > 0 && hashes[at-1] > hash {
			at--
		}
		if at > 0 && hashes[at-1] == hash {
			continue
		}
		for i := size; i > at; i-- {
			hashes[i] = hashes[i-1]
		}
		hashes[at], size = hash, size+1
	}
	return size, nil
}
