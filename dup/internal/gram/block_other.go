//go:build !amd64 || purego

package gram

func (d *packedDecoder) usualRows(batch *kmerBatch, size int) { d.usualRowsPortable(batch, size) }
