package tandem

import (
	"cmp"
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/reprise/reprise/internal/kernel"
)

// This file seeds the periods that are too long to scan. Two copies of a long block share many k-mers, all at
// about one distance.

const (
	kmerBases = 10
	// kmerStep is the distance between the k-mers that are looked up. All are noted.
	kmerStep = 4
	// Distances within one band, or in two that are neighbours, count as about the same.
	bandWidth = 32
)

// A seed is a place where the bases are like those a period later.
type seed struct{ at, period int32 }

// A chain is the first and the last of some shared k-mers of one band that follow each other closely.
type chain struct{ first, last int32 }

type kmerIndex struct {
	// latest is the last place of each k-mer, by its hash.
	latest []int32
	chains []chain
	seeds  []seed
}

func (f *finder) seedByKmers(shortest, longest int) {
	seeds := f.kmerSeeds(shortest, longest)
	slices.SortFunc(seeds, func(a, b seed) int { return int(cmp.Or(a.period-b.period, a.at-b.at)) })
	for i, s := range seeds {
		if i == 0 || s.period != seeds[i-1].period {
			f.tried = 0
		}
		f.try(int(s.at), int(s.period))
	}
}

// kmerSeeds pairs k-mers with the nearest equal one that is at least the shortest period before them.
func (f *finder) kmerSeeds(shortest, longest int) []seed {
	// With a few slots for each k-mer within reach, most are still there when their copy comes.
	slotBits := bits.Len(uint(longest)) + 1
	slot := func(kmer uint64) uint64 { return kmer * 0x9e3779b97f4a7c15 >> ((64 - slotBits) & 63) }
	f.latest, f.chains, f.seeds = zeroed(f.latest, 1<<slotBits), zeroed(f.chains, longest/bandWidth+3), f.seeds[:0]
	bases, latest := f.bases, f.latest
	lastAt, lastPeriod := 0, 0
	for at := shortest + kmerStep - 1; at+kmerBases <= len(bases); at += kmerStep {
		for noted := at - shortest - kmerStep + 1; noted <= at-shortest; noted++ {
			latest[slot(kmerAt(bases, noted))] = int32(noted)
		}
		kmer := kmerAt(bases, at)
		before := int(latest[slot(kmer)])
		period := at - before
		if kmerAt(bases, before) != kmer || period > longest || period == lastPeriod && at < lastAt+kernel.EchoWindow {
			continue
		}
		lastAt, lastPeriod = at, period
		if f.echoes(before, period) && f.extendsChain(at, period) && f.promises(before, period) {
			f.seeds = append(f.seeds, seed{int32(before), int32(period)})
		}
	}
	return f.seeds
}

// kmerAt puts the last two letters into bits that the first eight leave alone.
func kmerAt(bases []byte, at int) uint64 {
	kmer := bases[at : at+kmerBases : at+kmerBases]
	return binary.LittleEndian.Uint64(kmer) ^ uint64(binary.LittleEndian.Uint16(kmer[8:]))<<3
}

// extendsChain notes a shared k-mer, and reports whether those of its period now span much of a copy. That spares
// aligning two short elements, such as Alus, that happen to be a long period apart.
func (k *kmerIndex) extendsChain(at, period int) bool {
	// In copies that are 80% alike, about this many bases go by without a shared k-mer, at both ends or at worst.
	const unsharedEnds, longestGap = 150, 400
	band, first := period/bandWidth+1, at
	for _, c := range k.chains[band-1 : band+2] {
		if c.last > 0 && at-int(c.last) <= max(longestGap, period/4) {
			first = min(first, int(c.first))
		}
	}
	k.chains[band] = chain{int32(first), int32(at)}
	return at-first >= period/2-unsharedEnds
}
