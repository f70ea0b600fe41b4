package spill

import (
	"cmp"
	"sort"
	"unsafe"

	"github.com/reprise/reprise/internal/memory"
)

// A List is a [Buffer] of items without pointers, which are read by their numbers. It is for one
// goroutine at a time. The first failure of the disk stays in Err, and items are zero from then on.
type List[Item any] struct {
	buffer *Buffer
	// tail has the items after the last whole page, of which there are so many before it.
	tail   []Item
	stored int
	// firsts has the first item of each whole page, so that a search reads only one.
	firsts []Item
	// recent are the pages that were last read, each in the slot of its number.
	recent [recentPages]page[Item]
	err    error
}

// A page has its items in the buffer, or else in scratch.
type page[Item any] struct {
	number         int
	items, scratch []Item
}

// pageItems are written and read together. Some pages are kept, since a reader often goes back and forth between
// a few places.
const pageItems, recentPages = 256, 61

// NewList returns an empty one, with the limits of [NewBuffer].
func NewList[Item any](budget *memory.Budget, room int64, tempDir string) *List[Item] {
	return &List[Item]{buffer: NewBuffer(budget, room, tempDir)}
}

// Close releases memory and disk.
func (l *List[Item]) Close() { l.buffer.Close() }

// Err returns the first failure.
func (l *List[Item]) Err() error { return l.err }

// Len returns the number of items.
func (l *List[Item]) Len() int { return l.stored + len(l.tail) }

// Append adds an item.
func (l *List[Item]) Append(item Item) {
	l.tail = append(l.tail, item)
	if len(l.tail) == pageItems {
		_, err := l.buffer.Write(memory.BytesOf(l.tail))
		l.firsts = append(l.firsts, l.tail[0])
		l.tail, l.stored, l.err = l.tail[:0], l.stored+pageItems, cmp.Or(l.err, err)
	}
}

// At returns an item. It is fastest near the one before.
func (l *List[Item]) At(number int) Item {
	if number >= l.stored {
		return l.tail[number-l.stored]
	}
	p := &l.recent[number/pageItems%recentPages]
	if p.items == nil || p.number != number/pageItems {
		l.read(p, number/pageItems)
	}
	return p.items[number%pageItems]
}

// Search is [sort.Search] over the items.
func (l *List[Item]) Search(isPast func(Item) bool) int {
	next := sort.Search(len(l.firsts), func(i int) bool { return isPast(l.firsts[i]) })
	from, to := max(next-1, 0)*pageItems, next*pageItems
	if next == len(l.firsts) {
		to = l.Len()
	}
	return from + sort.Search(to-from, func(i int) bool { return isPast(l.At(from + i)) })
}

func (l *List[Item]) read(p *page[Item], number int) {
	size := pageItems * int(unsafe.Sizeof(l.firsts[0]))
	p.number = number
	if l.err == nil {
		if held := l.buffer.View(int64(number*size), size); held != nil {
			p.items = unsafe.Slice((*Item)(unsafe.Pointer(&held[0])), pageItems)
			return
		}
	}
	p.scratch = append(p.scratch[:0], make([]Item, pageItems)...)
	p.items = p.scratch
	if l.err == nil {
		_, l.err = l.buffer.ReadAt(memory.BytesOf(p.items), int64(number*size))
	}
}

// Strings are a [List] of byte strings.
type Strings struct {
	text *List[byte]
	ends *List[int]
}

// NewStrings returns an empty list, with the limits of [NewBuffer].
func NewStrings(budget *memory.Budget, room int64, tempDir string) Strings {
	return Strings{NewList[byte](budget, room/2, tempDir), NewList[int](budget, room/2, tempDir)}
}

// Close releases memory and disk.
func (s Strings) Close() {
	s.text.Close()
	s.ends.Close()
}

// Len returns the number of strings.
func (s Strings) Len() int { return s.ends.Len() }

// Append adds a copy of one.
func (s Strings) Append(text []byte) error {
	for _, c := range text {
		s.text.Append(c)
	}
	s.ends.Append(s.text.Len())
	return cmp.Or(s.text.Err(), s.ends.Err())
}

// At returns a copy of one.
func (s Strings) At(number int) (text []byte, err error) {
	start := 0
	if number > 0 {
		start = s.ends.At(number - 1)
	}
	for end := s.ends.At(number); start < end; start++ {
		text = append(text, s.text.At(start))
	}
	return text, cmp.Or(s.text.Err(), s.ends.Err())
}
