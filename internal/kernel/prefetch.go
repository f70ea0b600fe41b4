package kernel

import "unsafe"

// Prefetch starts to bring items into the cache. Called for many places in a row it makes
// their misses overlap, as they cannot between the branches of the work that needs them.
func Prefetch[T any](items []T) {
	prefetch(unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(items))), len(items)*int(unsafe.Sizeof(*new(T)))))
}

// PrefetchEach is Prefetch for some of the words.
func PrefetchEach(words []uint64, indexes []int) { prefetchEach(words, indexes) }
