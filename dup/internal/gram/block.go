package gram

import (
	"math/bits"
)

// A block is ascending grams with their counts; docs/table-format.md gives both codings.
const (
	blockGrams     = 8192
	textBlockBytes = 128 << 10
)

type packedRow struct{ head, tail, count uint64 }

// spareBits returns how many low bits of a head and of a tail hold no base.
func spareBits(k int) (head, tail uint) {
	return uint(64 - 2*min(k, wordBases)), uint(64 - 2*max(k-wordBases, 0))
}

// appendPackedBlock codes heads as Rice gaps, tails as they are and counts in Elias gamma.
func appendPackedBlock(data []byte, rows []packedRow, k int) []byte {
	headSpare, tailSpare := spareBits(k)
	previous, last := rows[0].head>>headSpare, rows[len(rows)-1].head>>headSpare
	lowBits := uint(bits.Len64((last - previous) / uint64(len(rows)) / 2))
	w := bitWriter{data: appendNumbers(data, uint64(len(rows)), uint64(lowBits))}
	w.write(previous, 64-headSpare)
	for i, row := range rows {
		gap := row.head>>(headSpare&63) - previous
		high, low := gap>>(lowBits&63), gap&(1<<(lowBits&63)-1)
		previous += gap
		countBits := uint(bits.Len64(row.count)-1) & 63
		countCode := (row.count<<1 | 1) &^ (2 << countBits) << countBits
		if gapBits := uint(high) + 1 + lowBits; i > 0 && k <= wordBases && gapBits+2*countBits < 64 { // the usual row fits a word
			w.write((low<<1|1)<<(high&63)|countCode<<(gapBits&63), gapBits+2*countBits+1)
			continue
		}
		if i > 0 {
			w.unary(high)
			w.write(low, lowBits)
		}
		if k > wordBases {
			w.write(row.tail>>tailSpare, 64-tailSpare)
		}
		w.unary(uint64(countBits))
		w.write(row.count&^(1<<countBits), countBits)
	}
	return w.finish()
}

// decodePackedBlock fills the batch, calling flush each time. block needs spare capacity.
func decodePackedBlock(block []byte, k int, batch *kmerBatch, flush func() error) error {
	in := decoder{data: block}
	rows, lowBits := in.upTo(blockGrams), uint(in.upTo(63))
	if in.failed {
		return errMalformed
	}
	headSpare, tailSpare := spareBits(k)
	r := bitReader{data: in.data}
	head := r.read(64 - headSpare)
	for done := 0; done < rows; done += batch.size {
		batch.size = min(rows-done, batchKmers)
		for i := range batch.size {
			word := r.peek()
			high := uint(bits.TrailingZeros64(word))
			gapBits := high + 1 + lowBits
			countBits := uint(bits.TrailingZeros64(word >> (gapBits & 63)))
			if done+i > 0 && k <= wordBases && gapBits+2*countBits < 64 { // the usual row fits a word
				head += uint64(high)<<(lowBits&63) | word>>((high+1)&63)&(1<<(lowBits&63)-1)
				top := uint64(1) << (countBits & 63)
				batch.heads[i], batch.counts[i] = head<<(headSpare&63), top|word>>((gapBits+countBits+1)&63)&(top-1)
				r.position += gapBits + 2*countBits + 1
				continue
			}
			if done+i > 0 {
				head += r.unary() << lowBits
				head += r.read(lowBits)
			}
			if batch.heads[i] = head << headSpare; k > wordBases {
				batch.tails[i] = r.read(64-tailSpare) << tailSpare
			}
			if countBits = uint(r.unary()); countBits > 63 || r.overrun() {
				return errMalformed
			}
			batch.counts[i] = 1<<countBits | r.read(countBits)
		}
		if r.overrun() {
			return errMalformed
		}
		size := batch.size // flush may shrink the batch
		if err := flush(); err != nil {
			return err
		}
		batch.size = size
	}
	return nil
}

// appendTextRow codes a gram as what it shares with the previous one and the rest.
func appendTextRow(data, previous, gram []byte, count uint64) []byte {
	shared := 0
	for shared < min(len(previous), len(gram)) && previous[shared] == gram[shared] {
		shared++
	}
	data = append(appendNumbers(data, uint64(shared), uint64(len(gram)-shared)), gram[shared:]...)
	return appendNumbers(data, count)
}

func decodeTextBlock(block []byte, s Settings, visit func(gram []byte, count uint64) error) error {
	var gram []byte
	for in := (decoder{data: block}); len(in.data) > 0; {
		gram = gram[:in.upTo(len(gram))]
		gram = append(gram, in.bytes()...)
		count := in.number()
		if in.failed || count == 0 || !wellFormed(gram, s) {
			return errMalformed
		}
		if err := visit(gram, count); err != nil {
			return err
		}
	}
	return nil
}

func wellFormed(gram []byte, s Settings) bool {
	separator, separated := s.Unit.Separator()
	return s.Unit.Count(gram) == s.K && (!separated || gram[len(gram)-1] == separator)
}
