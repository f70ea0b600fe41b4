package spill

import "math/bits"

// A Keyed is a sort key and a reference to what it stands for.
type Keyed struct {
	Key uint64
	Ref int
}

const (
	insertionItems = 24
	maxRadixBits   = 13
)

// SortKeyed orders items by key, using scratch, which must be as long. It takes fewer than 2^32.
func SortKeyed(items, scratch []Keyed) {
	if len(items) > insertionItems && !distribute(items, scratch[:len(items)]) {
		return
	}
	// Every item is now within insertionItems of its place.
	for i := 1; i < len(items); i++ {
		it, j := items[i], i
		for ; j > 0 && items[j-1].Key > it.Key; j-- {
			items[j] = items[j-1]
		}
		items[j] = it
	}
}

// distribute orders items by the highest bits in which they differ, and then each
// large bucket in the same way. It reports false if all keys are equal.
func distribute(items, scratch []Keyed) bool {
	differing := differingBits(items)
	if differing == 0 {
		return false
	}
	width := min(bits.Len(uint(len(items)))+1, maxRadixBits, bits.Len64(differing))
	shift, mask := uint(bits.Len64(differing)-width)&63, uint64(1)<<width-1
	var next []uint32 // on the stack, and no larger than needed, since it must be cleared
	switch {
	case width <= 7:
		next = new([1 << 7]uint32)[:mask+1]
	case width <= 10:
		next = new([1 << 10]uint32)[:mask+1]
	case width <= 12:
		next = new([1 << 12]uint32)[:mask+1]
	default:
		next = new([1 << maxRadixBits]uint32)[:mask+1]
	}
	for _, it := range items {
		next[it.Key>>shift&mask]++
	}
	type bucket struct{ start, end uint32 }
	large, start := make([]bucket, 0, 16), uint32(0)
	for i, size := range next {
		if size > insertionItems {
			large = append(large, bucket{start, start + size})
		}
		next[i], start = start, start+size
	}
	for _, it := range items {
		slot := &next[it.Key>>shift&mask]
		scratch[*slot] = it
		*slot++
	}
	copyOrderingPairs(items, scratch)
	for _, b := range large {
		distribute(items[b.start:b.end], scratch[b.start:b.end])
	}
	return true
}

// copyOrderingPairs copies with one pass of bubble sort. That orders the many buckets
// of two items without branches, which the insertion sort would mispredict.
func copyOrderingPairs(dst, src []Keyed) {
	greatest, rest := src[0], src[1:]
	for i, it := range rest {
		lower := it
		if it.Key >= greatest.Key {
			lower, greatest = greatest, it
		}
		dst[i] = lower
	}
	dst[len(rest)] = greatest
}

// sortInPlace is SortKeyed with a scratch of any length above zero, but does not keep the order of equal keys.
func sortInPlace(items, scratch []Keyed) {
	if len(items) <= len(scratch) {
		SortKeyed(items, scratch)
		return
	}
	differing := differingBits(items)
	if differing == 0 {
		return
	}
	shift := uint(max(bits.Len64(differing)-8, 0)) & 63
	var next, ends [256]int
	for _, it := range items {
		ends[byte(it.Key>>shift)]++
	}
	for i := 1; i < len(ends); i++ {
		next[i], ends[i] = ends[i-1], ends[i-1]+ends[i]
	}
	// Each swap settles one item. What it gets in return waits for the next round, so that cache misses overlap.
	for next != ends {
		for bucket := range ends {
			for i, end := next[bucket], ends[bucket]; i < end; i++ {
				place := &next[byte(items[i].Key>>shift)]
				items[i], items[*place] = items[*place], items[i]
				*place++
			}
		}
	}
	start := 0
	for _, end := range ends {
		sortInPlace(items[start:end], scratch)
		start = end
	}
}

func differingBits(items []Keyed) (differing uint64) {
	for _, it := range items {
		differing |= it.Key ^ items[0].Key
	}
	return differing
}
