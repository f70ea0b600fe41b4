package memory

import (
	"unsafe"
)

// Grow is slices.Grow for a scratch buffer that now and then must hold megabytes, such as a
// line that is a whole document. It doubles, so that little garbage waits for the collector, and
// leaves the new room untouched. At last it takes huge pages, which spare most page faults.
// T must hold no pointers.
func Grow[T any](items []T, n int) []T {
	itemSize := int(unsafe.Sizeof(*new(T)))
	size := (len(items) + n) * itemSize
	switch {
	case n <= cap(items)-len(items):
		return items
	case size < hugePage:
		return append(make([]T, 0, max(len(items)+n+n/8, min(2*cap(items), hugePage/itemSize))), items...)
	}
	size = (size + hugePage - 1) &^ (hugePage - 1)
	padded := make([]byte, size+hugePage)
	aligned := padded[-uintptr(unsafe.Pointer(&padded[0]))%hugePage:][:size]
	preferHugePages(aligned)
	return append(unsafe.Slice((*T)(unsafe.Pointer(&aligned[0])), size/itemSize)[:0], items...)
}

// BytesOf returns the memory of some items that hold no pointers, so that they can be written or read as they are.
func BytesOf[T any](items []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(items))), len(items)*int(unsafe.Sizeof(items[0])))
}
