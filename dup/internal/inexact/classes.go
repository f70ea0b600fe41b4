package inexact

import (
	"context"
	"iter"
	"math"
	"math/bits"
	"slices"

	"github.com/reprise/reprise/dup/internal/fulltext"
	"github.com/reprise/reprise/internal/kernel"
	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/parallel"
	"github.com/reprise/reprise/internal/spill"
)

// Classes are the anchors that recur, in the order of their hashes, so that any k-mer can be looked up.
type Classes struct {
	x *index
	// slots has the first anchor for each value of a hash's top slotBits, of which bucketBits chose its bucket.
	slots                memory.Array[uint32]
	slotBits, bucketBits uint
}

// A Class is the places of one k-mer, ascending. With both strands they count on the text and its mirror.
type Class []anchor

// Position returns where a member's k-mer starts.
func (c Class) Position(member int) int { return c[member].position() }

// From returns the members from a position on.
func (c Class) From(position int) Class {
	first, _ := slices.BinarySearchFunc(c, position, func(a anchor, position int) int {
		return a.position() - position
	})
	return c[first:]
}

// NewClasses chooses anchors as the search for pairs does. The caller must free them.
func NewClasses(ctx context.Context, text *fulltext.Text, criteria Criteria) (*Classes, error) {
	x := &index{Text: text, Criteria: criteria, anchors: memory.NewArray[anchor](text.Env.Budget)}
	x.plan()
	c := &Classes{x: x, slots: memory.NewArray[uint32](text.Env.Budget)}
	bucketEnds, err := x.collect(ctx)
	if err == nil {
		err = c.order(ctx, bucketEnds)
	}
	if err != nil {
		c.Free()
		return nil, err
	}
	x.Env.Tracef("indexed one %d-mer in %.1f; %d anchors recur", x.k, 1/x.density, len(x.anchors.Items))
	return c, nil
}

// Free releases their memory.
func (c *Classes) Free() {
	c.x.anchors.Free()
	c.slots.Free()
}

// K returns the length of the k-mers.
func (c *Classes) K() int { return c.x.k }

func (a anchor) hash() uint64 { return uint64(a) >> positionBits }

// order sorts each bucket, drops the anchors that stand alone, and fills the slots.
func (c *Classes) order(ctx context.Context, bucketEnds []int) error {
	all, env := c.x.anchors.Items, c.x.Env
	kept, scratch := make([][]anchor, len(bucketEnds)), make([][]spill.Keyed, env.Threads)
	bucketStarts := append([]int{0}, bucketEnds...)
	err := parallel.For(ctx, env.Threads, len(bucketEnds), func(worker, bucket int) error {
		env.Progress("grouping", bucket, len(bucketEnds))
		kept[bucket] = recurring(all[bucketStarts[bucket]:bucketEnds[bucket]], &scratch[worker])
		return nil
	})
	if err != nil {
		return err
	}
	total := 0
	for _, anchors := range kept {
		total += len(anchors)
	}
	const anchorsPerSlot = 4
	c.bucketBits = uint(bits.Len(uint(len(bucketEnds))) - 1)
	c.slotBits = max(uint(bits.Len(uint(total/anchorsPerSlot/2))), c.bucketBits)
	if err := c.slots.Resize(1<<c.slotBits + 1); err != nil {
		return err
	}
	slots, packed := c.slots.Items, all[:0]
	for bucket, anchors := range kept {
		for _, a := range anchors {
			hash := uint64(bucket)<<(64-c.bucketBits) | uint64(a)>>c.bucketBits
			slots[hash>>(64-c.slotBits)+1]++
		}
		packed = append(packed, anchors...)
	}
	for slot := range slots[1:] {
		slots[slot+1] += slots[slot]
	}
	c.x.anchors.Items = packed
	c.x.anchors.Forget(all[total:])
	return nil
}

// recurring sorts anchors, and returns in their place those that share a hash.
func recurring(anchors []anchor, scratch *[]spill.Keyed) []anchor {
	const largestCopied = 1 << 16 // a satellite's bucket is sorted in place, which takes no memory
	if len(anchors) > largestCopied {
		slices.Sort(anchors)
	} else {
		*scratch = slices.Grow((*scratch)[:0], 2*len(anchors))
		items, spare := (*scratch)[:len(anchors)], (*scratch)[len(anchors):2*len(anchors)]
		for i, a := range anchors {
			items[i].Key = uint64(a)
		}
		spill.SortKeyed(items, spare)
		for i, item := range items {
			anchors[i] = anchor(item.Key)
		}
	}
	kept := anchors[:0]
	for len(anchors) > 0 {
		class := firstClass(anchors)
		if len(class) > 1 {
			kept = append(kept, class...)
		}
		anchors = anchors[len(class):]
	}
	return kept
}

func firstClass(anchors []anchor) Class {
	const scanned = 8
	size := 1
	for size < len(anchors) && anchors[size].hash() == anchors[0].hash() {
		size++
		if size == scanned {
			size, _ = slices.BinarySearch(anchors, anchors[0]|(1<<positionBits-1))
		}
	}
	return anchors[:size]
}

// Numbered returns the class that [Classes.All] gave a number.
func (c *Classes) Numbered(number uint32, size int) Class { return c.x.anchors.Items[number:][:size] }

// All yields each class with a number.
func (c *Classes) All() iter.Seq2[uint32, Class] {
	return func(yield func(uint32, Class) bool) {
		number := uint32(0)
		for _, end := range c.slots.Items {
			for number < end {
				class := firstClass(c.x.anchors.Items[number:end])
				if !yield(number, class) {
					return
				}
				number += uint32(len(class))
			}
		}
	}
}

// Of returns the class of the k-mer in the low bits of a word, which is empty unless that is an anchor and recurs.
// With reverse, its members are the places of the k-mer's reverse complement.
func (c *Classes) Of(word uint64) (class Class, reverse bool) {
	x := c.x
	spare := uint(64 - 2*x.k)
	if !x.isSampled(word << spare) {
		return nil, false
	}
	kmer := word << spare >> spare
	if other := kernel.ReverseComplement(kmer) >> spare; x.BothStrands() && other < kmer {
		kmer, reverse = other, true
	}
	hash := kmer * anchorMultiplier
	slot := c.slots.Items[hash>>(64-c.slotBits):]
	anchors, wanted := x.anchors.Items[slot[0]:slot[1]], anchor(hash<<c.bucketBits>>positionBits<<positionBits)
	first, _ := slices.BinarySearch(anchors, wanted)
	if first == len(anchors) || anchors[first].hash() != wanted.hash() {
		return nil, false
	}
	return firstClass(anchors[first:]), reverse
}

// isSampled reports whether eachAnchor would choose the k-mer at the top of a word.
func (x *index) isSampled(word uint64) bool {
	m := min(12-x.k%2, x.k)
	return kernel.MerHash(word<<(x.k-m), m) <= uint32(x.density*math.MaxUint32)
}
