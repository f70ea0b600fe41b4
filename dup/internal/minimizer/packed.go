package minimizer

import (
	"encoding/binary"
	"math/bits"

	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/internal/kernel"
	"github.com/reprise/reprise/internal/spill"
)

// A packed piece is one byte, (grams-1)<<2 | the bases to skip in the next byte,
// and then the bytes of the tile that hold its bases. One that counts more than once
// follows weightMark and a varint.
const (
	WordBases = 32
	// MaxPieceGrams keeps the bases within two vector registers, which copy much faster than a byte more.
	MaxPieceGrams = 60
	WeightMark    = MaxPieceGrams << 2
	maxPieceBytes = 1 + (3+MaxPieceGrams+2*WordBases+2)/4
)

// PackedBytes returns the size of a piece whose first byte has skip bases before it.
func PackedBytes(skip, grams, k int) int { return (skip + grams + k + 2) >> 2 }

// CutWeight parts the record of a count from those that it applies to.
func CutWeight(records []byte) (weight uint64, rest []byte) {
	weight, size := binary.Uvarint(records[1:])
	return weight, records[1+size:]
}

// FilePacked adds the super-k-mers of a tile of DNA to their bins.
func FilePacked(bins *spill.Bins, t *Tile, grams int) error {
	if err := bins.Reserve(grams, grams*(1+PackedBytes(3, 1, t.K))+maxPieceBytes); err != nil {
		return err
	}
	for p := range t.SuperKmers(grams) {
		for first := p.First; first < p.End; first += MaxPieceGrams {
			count := min(p.End-first, MaxPieceGrams)
			record, bases := (*[maxPieceBytes]byte)(bins.Next()), (*[maxPieceBytes - 1]byte)(t.Packed[first>>2:][:maxPieceBytes-1])
			record[0] = byte((count-1)<<2 | first&3)
			*(*[16]byte)(record[1:]) = [16]byte(bases[:16])
			*(*[16]byte)(record[17:]) = [16]byte(bases[16:])
			bins.Commit(p.Bin(), 1+PackedBytes(first&3, count, t.K))
		}
	}
	return nil
}

// A Batch is packed grams on their way into a counter. A gram's first 32 bases
// are its head and any others its tail, both aligned to the top of the word, so
// that numeric order is ACGT order.
type Batch struct {
	Size   int
	Heads  [BatchKmers + MaxPieceGrams]uint64
	Tails  [BatchKmers + MaxPieceGrams]uint64
	Counts [BatchKmers + MaxPieceGrams]uint64
	// Weighted is unset if all counts are one, which spares writing them again.
	Weighted bool
}

// BatchKmers is how many are expanded at a time.
const BatchKmers = 512

// TopBases returns the mask of the first n bases of a word.
func TopBases(n int) uint64 { return ^(^uint64(0) >> (2 * n)) }

// Expand fills the batch from the first pieces of records and returns the rest.
func (b *Batch) Expand(records []byte, s stream.GramSettings) []byte {
	if b.Weighted {
		for i := range b.Counts {
			b.Counts[i] = 1
		}
		b.Weighted = false
	}
	for b.Size = 0; b.Size < BatchKmers && len(records) > 0; {
		weight := uint64(1)
		if records[0] == WeightMark {
			weight, records = CutWeight(records)
		}
		skip, grams := int(records[0]&3), int(records[0]>>2)+1
		if weight > 1 {
			b.Weighted = true
			for i := range grams {
				b.Counts[b.Size+i] = weight
			}
		}
		b.Append(records[1:], skip, grams, s)
		records = records[1+PackedBytes(skip, grams, s.K):]
	}
	return records
}

// Append adds the grams of packed bases, from the one at skip on, and leaves their counts.
func (b *Batch) Append(packed []byte, skip, grams int, s stream.GramSettings) {
	if s.K <= WordBases {
		expandShort(b.Heads[b.Size:b.Size+grams], packed, skip, s.K, s.BothStrands)
	} else {
		expandLong(b.Heads[b.Size:b.Size+grams], b.Tails[b.Size:], packed, skip, s.K, s.BothStrands)
	}
	b.Size += grams
}

func expandShort(heads []uint64, packed []byte, skip, k int, bothStrands bool) {
	mask, spare := TopBases(k), uint(64-2*k)&63
	var forwardOnly uint64
	if !bothStrands {
		forwardOnly = ^uint64(0)
	}
	for ; len(heads) > 0; skip += WordBases {
		forward, coming := kernel.BasesAt(packed, skip)&mask, kernel.BasesAt(packed, skip+k)
		reverse := kernel.ReverseComplement(forward) << spare
		part := heads[:min(len(heads), WordBases)]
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
	mask, spare := TopBases(k-WordBases), uint(128-2*k)&63
	head, tail := kernel.BasesAt(packed, skip), kernel.BasesAt(packed, skip+WordBases)&mask
	reverseHead := kernel.ReverseComplement(kernel.BasesAt(packed, skip+k-WordBases))
	reverseTail := kernel.ReverseComplement(head) << spare
	var coming uint64
	tails = tails[:len(heads)]
	for i := range heads {
		if i%WordBases == 0 {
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

// FileCounted files DNA grams that stand back to back in bases, each with its count.
func FileCounted(bins *spill.Bins, t *Tile, bases []byte, counts []uint64) error {
	if err := bins.Reserve(len(counts), len(counts)*(2+binary.MaxVarintLen64+PackedBytes(3, 1, t.K))); err != nil {
		return err
	}
	minimizers := t.minimizers(t.load(bases))
	for i, count := range counts {
		first, record := i*t.K, bins.Next()[:0]
		if count > 1 {
			record = binary.AppendUvarint(append(record, WeightMark), count)
		}
		record = append(append(record, byte(first&3)), t.Packed[first>>2:][:PackedBytes(first&3, 1, t.K)]...)
		bins.Commit(binOf(minimizers[first]), len(record))
	}
	return nil
}

// MaxCountedBases is how many FileCounted takes at once.
const MaxCountedBases = tileGrams
