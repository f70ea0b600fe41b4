package overflow

import (
	"math"
	"math/bits"

	"github.com/reprise/reprise/dup/internal/minimizer"
	"github.com/reprise/reprise/internal/memory"
)

// The lines of a log with one message all hold its m-mers, and would meet in one bin if one of
// those were their minimizer. So an m-mer that a sample shows to be common gets a rank, which
// is one higher for each factor of four, and a gram takes its minimizer from the lowest that it has.
// A rank is the least top byte of the hash, and zero for all other m-mers.

// commonCount is how often a sample must hold an m-mer for that to be no chance.
const commonCount = 8

// rank fills ranks, by the low bits of a hash, for the m-mers that occur more than about
// often times in the text. It works in room bytes, and leaves them empty if there are none.
func rank(ranks *memory.Array[uint8], counts *memory.Array[uint16], t *minimizer.Tile, text gramText, often, room int) error {
	every := max(often/commonCount, 3*text.Size/(room+1), 1)
	if err := counts.Resize(1 << bits.Len(uint(text.Size/every*2/3))); err != nil {
		return err
	}
	err := text.Sample(every, func(data []byte) {
		for _, grams := range t.Over(data) {
			t.HashMers(grams)
			for _, hash := range t.Hashes {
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
		if slot := &ranks.Items[i&(len(ranks.Items)-1)]; count >= commonCount {
			*slot = max(*slot, uint8(math.MaxUint8-bits.LeadingZeros16(count)/2))
		}
	}
	return nil
}

// demote raises the hashes that have a rank to the top of their range.
func demote(hashes []uint32, ranks []uint8) {
	if len(ranks) == 0 {
		return
	}
	for i, hash := range hashes {
		hashes[i] = max(hash, uint32(ranks[int(hash)&(len(ranks)-1)])<<24|hash>>8)
	}
}
