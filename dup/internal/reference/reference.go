// Package reference tells which k-mers of a read a genome has, in about a byte for each of its bases.
//
// Idea: the genome stays as it is, at two bits a base. Every w-th of its m-mers is a seed, with
// w = K-m+1, so each k-mer holds exactly one. A read looks up all its m-mers, nearly all of which a
// Bloom filter turns away, and a seed that it meets is extended along the read.
//
// Invariant: a k-mer counts only once its bases have been compared. Only the first few copies of a
// seed are listed; the k-mers around its other copies are in a set of their own, so an element
// with a million copies costs a read no more than one with ten.
//
// Cost: 14 bytes for each seed, and 11 to 21 for each distinct k-mer of that set.
package reference

import (
	"cmp"
	"context"
	"math/bits"
	"slices"

	"github.com/reprise/reprise/dup/internal/fulltext"
	"github.com/reprise/reprise/dup/internal/probing"
	"github.com/reprise/reprise/internal/kernel"
	"github.com/reprise/reprise/internal/memory"
)

// MinK and MaxK bound the lengths that it serves. Shorter k-mers leave too many seeds.
const (
	MinK = 20
	MaxK = 256
)

const (
	// listedCopies is how many copies of a seed are listed.
	listedCopies = 4
	// A slot is some bits of a hash above a position plus one.
	positionBits = 40
	positionMask = 1<<positionBits - 1
	// batch is how many seeds wait together for their cache misses.
	batch = 256
)

// An Index is a text with its seeds. It may be shared between goroutines.
type Index struct {
	*fulltext.Text
	K, m        int
	bothStrands bool
	multiplier  uint64
	seeds       memory.Array[uint64]
	sieve       memory.Array[uint64]
	// crowded has the k-mers around the copies that are not listed, as they read forward.
	crowded      memory.Array[uint64]
	crowdedCount int
}

// seedLength is the shortest at which chance seldom meets a seed.
func seedLength(bases, k int) int { return min(bits.Len(uint(bases))/2+4, k-1) }

// Bytes returns about how much the index of so many bases takes, beside them.
func Bytes(bases, k int) int { return 14 * bases / (k - seedLength(bases, k) + 1) }

// New indexes a text of one strand. The Index must be closed, which frees the text.
func New(ctx context.Context, text *fulltext.Text, k int, bothStrands bool) (*Index, error) {
	env := text.Env
	x := &Index{
		Text: text, K: k, m: seedLength(text.Size, k), bothStrands: bothStrands, multiplier: (env.Hasher().Sum([]byte("seed")).Uint64() | 1) & env.HashMask,
		seeds: memory.NewArray[uint64](env.Budget), sieve: memory.NewArray[uint64](env.Budget), crowded: memory.NewArray[uint64](env.Budget),
	}
	step, count := k-x.m+1, 0
	for _, segment := range text.Segments.Items {
		count += max(segment.Length()-x.m+1, 0) / step
	}
	if err := x.Afford(14 * count); err != nil {
		return x, err
	}
	err := cmp.Or(x.seeds.Resize(count*3/2+2), x.sieve.Resize((count/4/lineWords+1)*lineWords), x.crowded.Resize(16))
	var waiting []seed
	var hashes [32 + kernel.Slack]uint32
	for _, segment := range text.Segments.Items {
		for at := segment.Start + step - 1; at+x.m <= segment.End && err == nil; at += step {
			hash, inner := x.hash(x.canonical(kernel.BasesAt(text.Data, at))), hashes[:at%4+x.m-x.inner()+1]
			kernel.MerHashes(inner, text.Data[at/4:], x.inner())
			if waiting = append(waiting, seed{at, hash, x.sieveWord(slices.Min(inner[at%4:]), hash)}); len(waiting) == batch {
				env.Progress("indexing", at, text.Size)
				err, waiting = cmp.Or(x.add(waiting), ctx.Err()), waiting[:0]
			}
		}
	}
	if err == nil {
		err = x.add(waiting)
	}
	env.Tracef("indexed %d seeds of %d bases, and %d k-mers of crowded ones", count, x.m, x.crowdedCount)
	return x, err
}

// Close releases the memory.
func (x *Index) Close() {
	x.seeds.Free()
	x.sieve.Free()
	x.crowded.Free()
	x.Free()
}

type seed struct {
	at   int
	hash uint64
	word int // of the sieve
}

// lineWords is how many a cache line holds.
const lineWords = 8

// inner is the length of the minimizers of seeds.
func (x *Index) inner() int { return min(max(x.m-6, 1), 12) }

// sieveWord goes by a seed's minimizer, so that several in a row of a read cost one cache miss.
func (x *Index) sieveWord(minimizer uint32, hash uint64) int {
	line := probing.Home(uint64(minimizer)*0x9e3779b97f4a7c15, len(x.sieve.Items)/lineWords)
	return line*lineWords + int(hash>>18%lineWords)
}

// canonical returns the m-mer at the top of a word, on its lesser strand.
func (x *Index) canonical(word uint64) uint64 {
	spare := uint(64 - 2*x.m)
	if word = word >> spare << spare; x.bothStrands {
		return min(word, kernel.ReverseComplement(word)<<spare)
	}
	return word
}

func (x *Index) hash(word uint64) uint64 {
	high, low := bits.Mul64(word, x.multiplier)
	return high*0x9e3779b97f4a7c15 ^ low
}

func hasTag(slot, hash uint64) bool { return slot>>positionBits == hash&(1<<(64-positionBits)-1) }

func positionOf(slot uint64) int { return int(slot&positionMask) - 1 }

func (x *Index) add(waiting []seed) error {
	slots, sieve := x.seeds.Items, x.sieve.Items
	for _, s := range waiting {
		kernel.Prefetch(slots[probing.Home(s.hash, len(slots)):][:1])
		kernel.Prefetch(sieve[s.word:][:1])
	}
	for _, s := range waiting {
		sieve[s.word] |= probing.SieveBits(s.hash)
		slot, copies := probing.Home(s.hash, len(slots)), 0
		for ; slots[slot] != 0; slot = probing.After(slot, len(slots)) {
			if hasTag(slots[slot], s.hash) {
				copies++
			}
		}
		if copies < listedCopies {
			slots[slot] = s.hash<<positionBits | uint64(s.at+1)
		} else if err := x.addCrowded(s.at); err != nil {
			return err
		}
	}
	return nil
}

func (x *Index) addCrowded(seed int) error {
	if 4*(x.crowdedCount+x.K) > 3*len(x.crowded.Items) {
		old := x.crowded
		defer old.Free()
		if x.crowded = memory.NewArray[uint64](x.Env.Budget); x.crowded.Resize(2*(len(old.Items)+x.K)) != nil {
			// What is still to come is likely to be as crowded as what was.
			return x.Env.Budget.Refuse(int(float64(3*old.Size()) * float64(x.Size) / float64(seed+1) / 2))
		}
		for _, slot := range old.Items {
			if slot != 0 {
				*x.findCrowded(x.Data, positionOf(slot), x.kmerHash(x.Data, positionOf(slot))) = slot
			}
		}
	}
	var hashes [MaxK]uint64
	first, end := seed-(x.K-x.m), min(seed+1, x.SegmentAt(seed).End-x.K+1)
	for at := first; at < end; at++ {
		hashes[at-first] = x.kmerHash(x.Data, at)
		kernel.Prefetch(x.crowded.Items[probing.Home(hashes[at-first], len(x.crowded.Items)):][:1])
	}
	for at := first; at < end; at++ {
		if slot := x.findCrowded(x.Data, at, hashes[at-first]); *slot == 0 {
			*slot, x.crowdedCount = hashes[at-first]<<positionBits|uint64(at+1), x.crowdedCount+1
		}
	}
	return nil
}

func (x *Index) kmerHash(packed []byte, at int) (hash uint64) {
	for left := x.K; left > 0; at, left = at+32, left-32 {
		hash = x.hash(hash ^ kernel.BasesAt(packed, at)>>(64-2*min(left, 32)))
	}
	return hash
}

// findCrowded returns the slot of a k-mer, or the empty one where it belongs.
func (x *Index) findCrowded(packed []byte, at int, hash uint64) *uint64 {
	slots := x.crowded.Items
	for slot := probing.Home(hash, len(slots)); ; slot = probing.After(slot, len(slots)) {
		if held := slots[slot]; held == 0 || hasTag(held, hash) && sameAhead(packed, at, x.Data, positionOf(held), x.K) == x.K {
			return &slots[slot]
		}
	}
}

// sameAhead returns how many packed bases from two places on are equal, up to a limit.
func sameAhead(a []byte, atA int, b []byte, atB, limit int) (same int) {
	for ; same < limit; same += 32 {
		if differ := kernel.BasesAt(a, atA+same) ^ kernel.BasesAt(b, atB+same); differ != 0 {
			return min(same+bits.LeadingZeros64(differ)/2, limit)
		}
	}
	return limit
}
