package memory

import (
	"slices"
	"unsafe"
)

// Grow is slices.Grow for a scratch buffer that now and then must hold megabytes, such as a
// line that is a whole document. It then takes huge pages, which spare most page faults.
// T must hold no pointers.
func Grow[T any](items []T, n int) []T {
	itemSize := int(unsafe.Sizeof(*new(T)))
	size := (len(items) + n) * itemSize
	if n <= cap(items)-len(items) || size < hugePage {
		return slices.Grow(items, n)
	}
	size = (size + hugePage - 1) &^ (hugePage - 1)
	padded := make([]byte, size+hugePage)
	aligned := padded[-uintptr(unsafe.Pointer(&padded[0]))%hugePage:][:size]
	preferHugePages(aligned)
	return append(unsafe.Slice((*T)(unsafe.Pointer(&aligned[0])), size/itemSize)[:0], items...)
}
