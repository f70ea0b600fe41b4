//go:build !purego

package gram

import "golang.org/x/sys/cpu"

var useBMI = cpu.X86.HasBMI1 && cpu.X86.HasBMI2

func (d *packedDecoder) usualRows(batch *kmerBatch, size int) {
	if !useBMI {
		d.usualRowsPortable(batch, size)
		return
	}
	headSpare, _ := spareBits(d.k)
	batch.size += usualRowsBMI(d, batch.heads[batch.size:size], batch.counts[batch.size:size], headSpare)
}

// usualRowsBMI does what usualRowsPortable does, and returns how many rows it added.
//
//go:noescape
func usualRowsBMI(d *packedDecoder, heads, counts []uint64, headSpare uint) int
