//go:build !amd64 || purego

package tablefile

import "github.com/reprise/reprise/dup/internal/minimizer"

func (d *packedDecoder) usualRows(batch *minimizer.Batch, size int) { d.usualRowsPortable(batch, size) }
