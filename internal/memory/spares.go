package memory

import (
	"slices"
	"sync"
	"sync/atomic"
)

// spares are freed mappings that wait for the next array.
type spares struct {
	mutex    sync.Mutex
	mappings [][]byte
	room     int // for more of them, in bytes
	wanted   atomic.Bool
}

// threshold returns the size from which an array is mapped. Recycling small ones too keeps the
// garbage collector from running all the time under a tight limit.
func (s *spares) threshold() int {
	if s.wanted.Load() {
		return smallPage
	}
	return mapThreshold
}

// Recycle keeps up to that many bytes of freed arrays for new ones, until stop is called.
// That spares a long series of small jobs most of its page faults.
func (b *Budget) Recycle(bytes int) (stop func()) {
	if !OffHeap || b.Reserve(bytes) != nil {
		return func() {}
	}
	b.spares.room = bytes
	b.spares.wanted.Store(true)
	return func() {
		b.spares.wanted.Store(false)
		for _, mapping := range b.spares.mappings {
			unmap(mapping)
		}
		b.spares.mappings, b.spares.room = nil, 0
		b.Release(bytes)
	}
}

// take returns a zeroed mapping of size bytes or a little more, or nil.
func (s *spares) take(size int) (mapping []byte) {
	s.mutex.Lock()
	if i := slices.IndexFunc(s.mappings, func(m []byte) bool { return size <= len(m) && len(m) <= size+size/2 }); i >= 0 {
		mapping = s.mappings[i]
		s.mappings, s.room = slices.Delete(s.mappings, i, i+1), s.room+len(mapping)
	}
	s.mutex.Unlock()
	clear(mapping)
	return mapping
}

// give keeps a mapping, at the cost of the oldest, or unmaps it.
func (s *spares) give(mapping []byte) {
	s.mutex.Lock()
	s.mappings, s.room = append(s.mappings, mapping), s.room-len(mapping)
	var dropped [][]byte
	for s.room < 0 {
		dropped, s.room = append(dropped, s.mappings[0]), s.room+len(s.mappings[0])
		s.mappings = s.mappings[1:]
	}
	s.mutex.Unlock()
	for _, mapping := range dropped {
		unmap(mapping)
	}
}
