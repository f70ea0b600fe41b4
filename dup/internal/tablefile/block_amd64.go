//go:build !purego

package tablefile

import (
	"golang.org/x/sys/cpu"

	"github.com/reprise/reprise/dup/internal/minimizer"
)

var useBMI = cpu.X86.HasBMI1 && cpu.X86.HasBMI2

func (d *packedDecoder) usualRows(batch *minimizer.Batch, size int) {
	if !useBMI {
		d.usualRowsPortable(batch, size)
		return
	}
	headSpare, _ := spareBits(d.k)
	batch.Size += usualRowsBMI(d, batch.Heads[batch.Size:size], batch.Counts[batch.Size:size], headSpare)
}

// usualRowsBMI does what usualRowsPortable does, and returns how many rows it added.
//
//go:noescape
func usualRowsBMI(d *packedDecoder, heads, counts []uint64, headSpare uint) int
