package gram

import (
	"iter"
	"math/bits"
	"math/rand/v2"

	"github.com/reprise/reprise/dup/internal/minimizer"
	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/internal/engine"
)

// A rollingHash gives each symbol a random value. A gram's hash is the exclusive or of those values, each rotated
// by its distance from the gram's end, so the next gram's hash costs a rotation and two look-ups at any K. On both
// strands, the hashes of the gram and of its reverse complement are added, which gives the two the same sum.
type rollingHash struct {
	Settings
	// forward and reverse are for symbols of one byte. The second has the values of their complements.
	forward, reverse byteValues
	// seed is for longer symbols, and multiplier spreads the bits of the result.
	seed, multiplier uint64
}

// byteValues are what a byte adds to the hash as it enters a gram, and takes away as it leaves.
type byteValues struct{ entering, leaving [256]uint64 }

func newRollingHash(env *engine.Env, settings Settings) *rollingHash {
	generator := rand.NewPCG(env.Hasher().Sum([]byte("rolling")).Uint64(), 0)
	random := func() uint64 { return generator.Uint64() & env.HashMask }
	h := &rollingHash{Settings: settings, seed: random(), multiplier: random() | 1}
	for c := range h.forward.entering {
		value := random()
		h.forward.entering[c], h.forward.leaving[c] = value, bits.RotateLeft64(value, h.K)
	}
	for i, base := range []byte("ACGT") {
		value := h.forward.entering["TGCA"[i]]
		h.reverse.entering[base] = bits.RotateLeft64(value, h.K-1)
		h.reverse.leaving[base] = bits.RotateLeft64(value, -1)
	}
	return h
}

func (h *rollingHash) spread(sum uint64) uint32 { return uint32(sum * h.multiplier >> 32) }

// A roller hashes one worker's grams.
type roller struct {
	*rollingHash
	tile   minimizer.Tile
	hashes []uint32
	values []uint64
}

func (h *rollingHash) newRoller() roller {
	return roller{rollingHash: h, tile: minimizer.NewTile(h.Settings)}
}

// over loads in turn the tiles of a span, and yields where each starts in it and the hashes of its grams.
func (r *roller) over(batch *stream.Batch, span stream.Span) iter.Seq2[int, []uint32] {
	return func(yield func(int, []uint32) bool) {
		for from, grams := range r.tile.Over(batch.Data[span.From:span.To]) {
			r.hashes = minimizer.Resized(r.hashes, grams)
			switch data := r.tile.Data; {
			case r.BothStrands:
				r.rollBothStrands(r.hashes, data)
			case len(data) == grams+r.K-1:
				r.rollBytes(r.hashes, data)
			default:
				r.rollSymbols()
			}
			if !yield(from, r.hashes) {
				return
			}
		}
	}
}

func (h *rollingHash) rollBytes(hashes []uint32, data []byte) {
	var sum uint64
	for _, c := range data[:h.K] {
		sum = bits.RotateLeft64(sum, 1) ^ h.forward.entering[c]
	}
	hashes[0] = h.spread(sum)
	hashes = hashes[1:]
	leaving, entering := data[:len(hashes)], data[h.K:][:len(hashes)]
	for i := range hashes {
		sum = bits.RotateLeft64(sum, 1) ^ (h.forward.entering[entering[i]] ^ h.forward.leaving[leaving[i]])
		hashes[i] = h.spread(sum)
	}
}

func (h *rollingHash) rollBothStrands(hashes []uint32, data []byte) {
	var forward, reverse uint64
	for _, c := range data[:h.K] {
		forward = bits.RotateLeft64(forward, 1) ^ h.forward.entering[c]
		reverse = bits.RotateLeft64(reverse, -1) ^ h.reverse.entering[c]
	}
	hashes[0] = h.spread(forward + reverse)
	hashes = hashes[1:]
	leaving, entering := data[:len(hashes)], data[h.K:][:len(hashes)]
	for i := range hashes {
		in, out := entering[i], leaving[i]
		forward = bits.RotateLeft64(forward, 1) ^ (h.forward.entering[in] ^ h.forward.leaving[out])
		reverse = bits.RotateLeft64(reverse, -1) ^ (h.reverse.entering[in] ^ h.reverse.leaving[out])
		hashes[i] = h.spread(forward + reverse)
	}
}

// rollSymbols is rollBytes for a tile that has longer symbols too. A gram without any gets the same hash from both.
func (r *roller) rollSymbols() {
	r.values = minimizer.Resized(r.values, len(r.hashes)+r.K-1)
	for i := range r.values {
		symbol := r.tile.Data[r.tile.Offset(i):r.tile.Offset(i+1)]
		if len(symbol) == 1 {
			r.values[i] = r.forward.entering[symbol[0]]
		} else {
			r.values[i] = uint64(foldBytes(symbol, r.seed)) * r.multiplier
		}
	}
	var sum uint64
	for _, value := range r.values[:r.K-1] {
		sum = bits.RotateLeft64(sum, 1) ^ value
	}
	for i := range r.hashes {
		sum = bits.RotateLeft64(sum, 1) ^ r.values[i+r.K-1]
		r.hashes[i] = r.spread(sum)
		sum ^= bits.RotateLeft64(r.values[i], r.K-1)
	}
}
