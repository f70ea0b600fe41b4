package tablefile

import (
	"math/bits"
	"slices"

	"github.com/reprise/reprise/dup/internal/minimizer"
	"github.com/reprise/reprise/dup/internal/stream"
)

// A block is ascending grams with their counts; docs/formats.md gives both codings.
const (
	BlockGrams     = 8192
	TextBlockBytes = 128 << 10
	// maxRowBytes bounds the mean size of a packed row.
	maxRowBytes = 34
)

// A PackedRow is a k-mer of up to two words, and its count.
type PackedRow struct{ Head, Tail, Count uint64 }

// spareBits returns how many low bits of a head and of a tail hold no base.
func spareBits(k int) (head, tail uint) {
	return uint(64 - 2*min(k, minimizer.WordBases)), uint(64 - 2*max(k-minimizer.WordBases, 0))
}

// AppendPackedBlock codes heads as Rice gaps, tails as they are and counts in Elias gamma.
func AppendPackedBlock(data []byte, rows []PackedRow, k int) []byte {
	headSpare, tailSpare := spareBits(k)
	previous, last := rows[0].Head>>headSpare, rows[len(rows)-1].Head>>headSpare
	lowBits := uint(bits.Len64((last - previous) / uint64(len(rows)) / 2))
	data = slices.Grow(AppendNumbers(data, uint64(len(rows)), uint64(lowBits)), len(rows)*maxRowBytes+16)
	w := bitWriter{data: data[len(data):cap(data)]}
	w.write(previous, 64-headSpare)
	for i, row := range rows {
		gap := row.Head>>(headSpare&63) - previous
		high, low := gap>>(lowBits&63), gap&(1<<(lowBits&63)-1)
		previous += gap
		countBits := uint(bits.Len64(row.Count)-1) & 63
		countLow := row.Count &^ (1 << countBits)
		if gapBits := uint(high) + 1 + lowBits; i > 0 && k <= minimizer.WordBases && gapBits+2*countBits < 64 { // the usual row fits a word
			w.write((low<<1|1)<<(high&63)|(countLow<<1|1)<<((gapBits+countBits)&63), gapBits+2*countBits+1)
			continue
		}
		if i > 0 {
			w.unary(high)
			w.write(low, lowBits)
		}
		if k > minimizer.WordBases {
			w.write(row.Tail>>tailSpare, 64-tailSpare)
		}
		w.unary(uint64(countBits))
		w.write(countLow, countBits)
	}
	return data[:len(data)+w.finish()]
}

// A packedDecoder reads the rows of a block in turn.
type packedDecoder struct {
	bitReader
	k       int
	lowBits uint
	head    uint64 // of the last row, aligned to the bottom
}

// DecodePackedBlock fills the batch, calling flush each time. block needs spare capacity.
func DecodePackedBlock(block []byte, k int, batch *minimizer.Batch, flush func() error) error {
	in := Decoder{Data: block}
	rows, lowBits := in.upTo(BlockGrams), uint(in.upTo(63))
	if in.failed {
		return ErrMalformed
	}
	d := packedDecoder{bitReader: bitReader{data: in.Data}, k: k, lowBits: lowBits}
	d.head = d.read(uint(2 * min(k, minimizer.WordBases)))
	for done := 0; done < rows; done += minimizer.BatchKmers {
		size := min(rows-done, minimizer.BatchKmers)
		for batch.Size = 0; batch.Size < size; {
			if first := done+batch.Size == 0; !d.row(batch, first) {
				return ErrMalformed
			}
			if k <= minimizer.WordBases {
				d.usualRows(batch, size)
			}
		}
		if d.overrun() {
			return ErrMalformed
		}
		if err := flush(); err != nil {
			return err
		}
	}
	return nil
}

// row adds any row to the batch, and reports whether it was well formed.
func (d *packedDecoder) row(batch *minimizer.Batch, first bool) bool {
	headSpare, tailSpare := spareBits(d.k)
	if !first {
		d.head += d.unary() << d.lowBits
		d.head += d.read(d.lowBits)
	}
	batch.Heads[batch.Size], batch.Tails[batch.Size] = d.head<<headSpare, d.read(64-tailSpare)<<tailSpare
	countBits := uint(d.unary())
	if countBits > 63 || d.overrun() {
		return false
	}
	batch.Counts[batch.Size] = 1<<countBits | d.read(countBits)
	batch.Size++
	return true
}

// usualRowsPortable adds rows without tails, up to size, for as long as each fits a word.
func (d *packedDecoder) usualRowsPortable(batch *minimizer.Batch, size int) {
	headSpare, _ := spareBits(d.k)
	data, position, head, lowBits, i := d.data, d.position, d.head, d.lowBits&63, batch.Size
	lowMask := uint64(1)<<lowBits - 1
	for ; i < size && position/8+9 <= uint(len(data)); i++ {
		word := wordAt(data, position)
		high := uint(bits.TrailingZeros64(word | 1<<63)) // the top bit spares a test for zero
		gapBits := high + 1 + lowBits
		countBits := uint(bits.TrailingZeros64(word>>(gapBits&63) | 1<<63))
		if gapBits+2*countBits >= 64 {
			break
		}
		head += uint64(high)<<lowBits | word>>((high+1)&63)&lowMask
		top := uint64(1) << (countBits & 63)
		batch.Heads[i], batch.Counts[i] = head<<(headSpare&63), top|word>>((gapBits+countBits+1)&63)&(top-1)
		position += gapBits + 2*countBits + 1
	}
	d.position, d.head, batch.Size = position, head, i
}

// AppendTextRow codes a gram as what it shares with the previous one and the rest.
func AppendTextRow(data, previous, gram []byte, count uint64) []byte {
	shared := 0
	for shared < min(len(previous), len(gram)) && previous[shared] == gram[shared] {
		shared++
	}
	data = append(AppendNumbers(data, uint64(shared), uint64(len(gram)-shared)), gram[shared:]...)
	return AppendNumbers(data, count)
}

// DecodeTextBlock passes its rows to visit, in order.
func DecodeTextBlock(block []byte, s stream.GramSettings, visit func(gram []byte, count uint64) error) error {
	var gram []byte
	for in := (Decoder{Data: block}); len(in.Data) > 0; {
		gram = gram[:in.upTo(len(gram))]
		gram = append(gram, in.Bytes()...)
		count := in.Number()
		if in.failed || count == 0 || !wellFormed(gram, s) {
			return ErrMalformed
		}
		if err := visit(gram, count); err != nil {
			return err
		}
	}
	return nil
}

func wellFormed(gram []byte, s stream.GramSettings) bool {
	separator, separated := stream.SeparatorOf(s.Unit)
	return stream.Count(s.Unit, gram) == s.K && (!separated || gram[len(gram)-1] == separator)
}
