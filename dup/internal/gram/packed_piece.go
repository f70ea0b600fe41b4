package gram

import (
	"encoding/binary"
	"math/bits"

	"github.com/reprise/reprise/internal/kernel"
	"github.com/reprise/reprise/internal/spill"
)

// A packed piece is one byte, (grams-1)<<2 | the bases to skip in the next byte,
// and then the bytes of the tile that hold its bases. One that counts more than once
// follows weightMark and a varint.
const (
	wordBases = 32
	// maxPieceGrams keeps the bases within two vector registers, which copy much faster than a byte more.
	maxPieceGrams = 60
	weightMark    = maxPieceGrams << 2
	maxPieceBytes = 1 + (3+maxPieceGrams+2*wordBases+2)/4
)

func packedBytes(skip, grams, k int) int { return (skip + grams + k + 2) >> 2 }

func cutWeight(records []byte) (weight uint64, rest []byte) {
	weight, size := binary.Uvarint(records[1:])
	return weight, records[1+size:]
}

func filePacked(bins *spill.Bins, t *tile, grams int) error {
	if err := bins.Reserve(grams, grams*(1+packedBytes(3, 1, t.K))+maxPieceBytes); err != nil {
		return err
	}
	for p := range t.pieces(grams) {
		for first := p.first; first < p.end; first += maxPieceGrams {
			count := min(p.end-first, maxPieceGrams)
			record, bases := (*[maxPieceBytes]byte)(bins.Next()), (*[maxPieceBytes - 1]byte)(t.packed[first>>2:][:maxPieceBytes-1])
			record[0] = byte((count-1)<<2 | first&3)
			*(*[16]byte)(record[1:]) = [16]byte(bases[:16])
			*(*[16]byte)(record[17:]) = [16]byte(bases[16:])
			bins.Commit(p.bin(), 1+packedBytes(first&3, count, t.K))
		}
	}
	return nil
}

// A kmerBatch is packed grams on their way into a counter. A gram's first 32 bases
// are its head and any others its tail, both aligned to the top of the word, so
// that numeric order is ACGT order.
type kmerBatch struct {
	size   int
	heads  [batchKmers + maxPieceGrams]uint64
	tails  [batchKmers + maxPieceGrams]uint64
	counts [batchKmers + maxPieceGrams]uint64
	// weighted is unset if all counts are one, which spares writing them again.
	weighted bool
}

const batchKmers = 512

// topBases returns the mask of the first n bases of a word.
func topBases(n int) uint64 { return ^(^uint64(0) >> (2 * n)) }

// expand fills the batch from the first pieces of records and returns the rest.
func (b *kmerBatch) expand(records []byte, s Settings) []byte {
	if b.weighted {
		for i := range b.counts {
			b.counts[i] = 1
		}
		b.weighted = false
	}
	for b.size = 0; b.size < batchKmers && len(records) > 0; {
		weight := uint64(1)
		if records[0] == weightMark {
			weight, records = cutWeight(records)
		}
		skip, grams := int(records[0]&3), int(records[0]>>2)+1
		if weight > 1 {
			b.weighted = true
			for i := range grams {
				b.counts[b.size+i] = weight
			}
		}
		b.append(records[1:], skip, grams, s)
		records = records[1+packedBytes(skip, grams, s.K):]
	}
	return records
}

// append adds the grams of packed bases, from the one at skip on, and leaves their counts.
func (b *kmerBatch) append(packed []byte, skip, grams int, s Settings) {
	if s.K <= wordBases {
		expandShort(b.heads[b.size:b.size+grams], packed, skip, s.K, s.BothStrands)
	} else {
		expandLong(b.heads[b.size:b.size+grams], b.tails[b.size:], packed, skip, s.K, s.BothStrands)
	}
	b.size += grams
}

func expandShort(heads []uint64, packed []byte, skip, k int, bothStrands bool) {
	mask, spare := topBases(k), uint(64-2*k)&63
	var forwardOnly uint64
	if !bothStrands {
		forwardOnly = ^uint64(0)
	}
	for ; len(heads) > 0; skip += wordBases {
		forward, coming := kernel.BasesAt(packed, skip)&mask, kernel.BasesAt(packed, skip+k)
		reverse := kernel.ReverseComplement(forward) << spare
		part := heads[:min(len(heads), wordBases)]
		for i := range part {
			part[i] = min(forward, reverse|forwardOnly)
			forward = forward<<2 | coming>>62<<spare
			reverse = (reverse>>2 | ^coming&(3<<62)) & mask
			coming <<= 2
		}
		heads = heads[len(part):]
	}
}

func expandLong(heads, tails []uint64, packed []byte, skip, k int, bothStrands bool) {
	mask, spare := topBases(k-wordBases), uint(128-2*k)&63
	head, tail := kernel.BasesAt(packed, skip), kernel.BasesAt(packed, skip+wordBases)&mask
	reverseHead := kernel.ReverseComplement(kernel.BasesAt(packed, skip+k-wordBases))
	reverseTail := kernel.ReverseComplement(head) << spare
	var coming uint64
	tails = tails[:len(heads)]
	for i := range heads {
		if i%wordBases == 0 {
			coming = kernel.BasesAt(packed, skip+k+i)
		}
		_, borrow := bits.Sub64(reverseTail, tail, 0)
		_, borrow = bits.Sub64(reverseHead, head, borrow)
		if !bothStrands {
			borrow = 0
		}
		heads[i], tails[i] = head^(head^reverseHead)&-borrow, tail^(tail^reverseTail)&-borrow
		head, tail = head<<2|tail>>62, tail<<2|coming>>62<<spare
		reverseHead, reverseTail = reverseHead>>2|^coming&(3<<62), (reverseTail>>2|reverseHead<<62)&mask
		coming <<= 2
	}
}
