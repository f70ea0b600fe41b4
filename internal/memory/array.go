package memory

import "unsafe"

const (
	// mapThreshold is the size from which an array is worth its own mapping.
	mapThreshold = 128 << 10
	smallPage    = 4 << 10
	// largestPage is a multiple of the ordinary page of every platform.
	largestPage = 64 << 10
	hugePage    = 2 << 20
	// plentifulBytes is how much must be left for arrays to be rounded up.
	plentifulBytes = 1 << 30
)

// An Array is a growable slice whose capacity is charged to a Budget.
// T must hold no pointers, since the garbage collector may not see the items.
// Slices of Items die with the next Grow or Free.
type Array[T any] struct {
	Items  []T
	budget *Budget
	mapped []byte // the mapping behind Items, or nil when they are on the heap
}

// NewArray returns an empty array.
func NewArray[T any](budget *Budget) Array[T] { return Array[T]{budget: budget} }

// Grow makes room for n more items.
func (a *Array[T]) Grow(n int) error {
	if cap(a.Items)-len(a.Items) >= n {
		return nil
	}
	return a.reallocate(len(a.Items) + n)
}

// Resize sets the length to n. In a new or freed array, the items are zero.
func (a *Array[T]) Resize(n int) error {
	if err := a.Grow(n - len(a.Items)); err != nil {
		return err
	}
	a.Items = a.Items[:n]
	return nil
}

// Append adds items at the end.
func (a *Array[T]) Append(items ...T) error {
	if err := a.Grow(len(items)); err != nil {
		return err
	}
	a.Items = append(a.Items, items...)
	return nil
}

// Size returns the bytes that the items take.
func (a *Array[T]) Size() int { return len(a.Items) * a.itemSize() }

// Bytes returns the memory that the array holds.
func (a *Array[T]) Bytes() int { return cap(a.Items) * a.itemSize() }

// Free empties the array and returns its memory. The array can be used again.
func (a *Array[T]) Free() {
	if cap(a.Items) == 0 {
		return
	}
	a.budget.Release(a.Bytes())
	if a.mapped != nil {
		a.budget.spares.give(a.mapped)
	}
	a.Items, a.mapped = nil, nil
}

// Forget gives up the contents of a part of Items, so that a large one takes no memory
// until it is written again.
func (a *Array[T]) Forget(part []T) {
	size := len(part) * a.itemSize()
	if a.mapped == nil || size < mapThreshold {
		return
	}
	start := int(uintptr(unsafe.Pointer(&part[0])) - uintptr(unsafe.Pointer(&a.mapped[0])))
	discard(a.mapped[(start+largestPage-1)&^(largestPage-1) : (start+size)&^(largestPage-1)])
}

func (a *Array[T]) itemSize() int { return int(unsafe.Sizeof(*new(T))) }

func (a *Array[T]) reallocate(needed int) error {
	size, old := a.itemSize(), cap(a.Items)
	// Slack amortizes growth, but never takes the last of the budget.
	slack := old / 4
	if old*size < mapThreshold {
		slack = old + 64
	}
	capacity := max(needed, old+min(slack, a.budget.Available()/size/4))
	// Whole huge pages spare most page faults; the kernel aligns no other size to them.
	if bytes := capacity * size; OffHeap && bytes >= hugePage/6 && a.budget.Available()-bytes >= plentifulBytes {
		capacity = (bytes + hugePage - 1) &^ (hugePage - 1) / size
	}
	if err := a.budget.Reserve((capacity - old) * size); err != nil {
		return err
	}
	if !OffHeap || a.mapped == nil && capacity*size < a.budget.spares.threshold() {
		a.Items = append(make([]T, 0, capacity), a.Items...)
		return nil
	}
	bytes, kept := (capacity*size+smallPage-1)&^(smallPage-1), a.mapped
	mapped := kept
	if len(kept) < bytes {
		mapped = a.budget.spares.take(bytes)
		if mapped != nil || len(kept) < hugePage && bytes%hugePage == 0 { // growing in place would keep the small pages
			kept = nil
		}
	}
	if mapped == nil {
		var err error
		if mapped, err = remap(kept, bytes); err != nil {
			a.budget.Release((capacity - old) * size)
			return err
		}
	}
	items := unsafe.Slice((*T)(unsafe.Pointer(&mapped[0])), capacity)[:len(a.Items)]
	if kept == nil {
		if copy(items, a.Items); a.mapped != nil {
			a.budget.spares.give(a.mapped)
		}
	}
	a.Items, a.mapped = items, mapped
	return nil
}
