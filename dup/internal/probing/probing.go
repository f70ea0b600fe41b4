// Package probing is the arithmetic of hash tables of any size that are probed slot by slot, behind a Bloom filter.
package probing

import "math/bits"

// Home returns the slot at which the search for a hash starts. It goes by the high bits of the hash.
func Home(hash uint64, size int) int {
	slot, _ := bits.Mul64(hash, uint64(size))
	return int(slot)
}

// After returns the slot that is tried next.
func After(slot, size int) int {
	if slot+1 == size {
		return 0
	}
	return slot + 1
}

// SieveBits returns the three bits that a hash sets in a word of the filter. It goes by the low bits of the hash.
func SieveBits(hash uint64) uint64 { return 1<<(hash&63) | 1<<(hash>>6&63) | 1<<(hash>>12&63) }
