package gram

import (
	"math"
	"math/bits"

	"github.com/reprise/reprise/internal/memory"
)

// The lines of a log with one message all hold its m-mers, and would meet in one bin if one of
// those were their minimizer. So an m-mer that a sample shows to be common gets a rank, and a
// gram takes its minimizer from the lowest rank that it has. Rank zero is for all the others.

const (
	// commonCount is how often a sample must hold an m-mer for that to be no chance.
	commonCount = 8
	// lastRank is for the commonest m-mers. Each rank is four times as common as the one before.
	lastRank = 7
	// rankShift leaves a demoted hash enough bits to pick a bin.
	rankShift = 24
)

// rank fills ranks, by the low bits of a hash, for the m-mers that occur more than about
// often times in the text. It works in room bytes, and leaves them empty if there are none.
func rank(ranks *memory.Array[uint8], counts *memory.Array[uint16], t *tile, text Text, often, room int) error {
	every := max(often/commonCount, 3*text.Size/(room+1), 1)
	if err := counts.Resize(1 << bits.Len(uint(text.Size/every*2/3))); err != nil {
		return err
	}
	err := text.Sample(every, func(data []byte) {
		for _, grams := range t.over(data) {
			t.hashMers(grams)
			for _, hash := range t.hashes {
				if count := &counts.Items[int(hash)&(len(counts.Items)-1)]; *count < math.MaxUint16 {
					*count++
				}
			}
		}
	})
	common := 0
	for _, count := range counts.Items {
		if count >= commonCount {
			common++
		}
	}
	if err != nil || common == 0 {
		return err
	}
	// A small table stays in the cache. A rare m-mer that shares a slot only loses its turn.
	const slotsPerCommon = 16
	if err := ranks.Resize(min(slotsPerCommon<<bits.Len(uint(common)), len(counts.Items))); err != nil {
		return err
	}
	for i, count := range counts.Items {
		slot := &ranks.Items[i&(len(ranks.Items)-1)]
		*slot = max(*slot, uint8(min((bits.Len16(count/commonCount)+1)/2, lastRank)))
	}
	return nil
}

// demote moves the hashes that have a rank to the top of their range.
func demote(hashes []uint32, ranks []uint8) {
	mask := len(ranks) - 1
	for i, hash := range hashes {
		rank := uint32(ranks[int(hash)&mask])
		demoted := (math.MaxUint8-lastRank+rank)<<rankShift | hash>>(32-rankShift)
		if rank == 0 {
			demoted = hash
		}
		hashes[i] = demoted
	}
}
