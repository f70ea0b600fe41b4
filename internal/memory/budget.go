// Package memory keeps large buffers within a limit and, where the platform
// allows, outside the garbage-collected heap, so that freeing takes effect at once.
package memory

import (
	"fmt"
	"sync/atomic"

	"github.com/dustin/go-humanize"
)

// A LimitError reports work that needs more memory than it was given.
type LimitError struct {
	Need  int64 // bytes known to be needed when the work stopped
	Limit int64
}

func (e *LimitError) Error() string {
	return fmt.Sprintf("needs at least %s of memory but may use %s", Format(e.Need), Format(e.Limit))
}

// Format writes a number of bytes for people.
func Format(bytes int64) string { return humanize.IBytes(uint64(bytes)) }

// A Budget counts reserved bytes against a limit. It is safe for concurrent use.
type Budget struct {
	limit  int64
	used   atomic.Int64
	spares spares
}

// NewBudget returns a budget of limit bytes.
func NewBudget(limit int64) *Budget { return &Budget{limit: limit} }

// Reserve claims n bytes, or returns a *LimitError and claims nothing.
func (b *Budget) Reserve(n int) error {
	if need := b.used.Add(int64(n)); need > b.limit {
		b.Release(n)
		return &LimitError{Need: need, Limit: b.limit}
	}
	return nil
}

// Release returns n reserved bytes.
func (b *Budget) Release(n int) { b.used.Add(-int64(n)) }

// Limit returns the bytes that may be reserved in all.
func (b *Budget) Limit() int64 { return b.limit }

// Available returns the bytes not yet reserved.
func (b *Budget) Available() int { return int(b.limit - b.used.Load()) }

// Refuse returns the error for work that cannot go on without n more bytes.
func (b *Budget) Refuse(n int) error {
	return &LimitError{Need: max(b.used.Load()+int64(n), b.limit+b.limit/4), Limit: b.limit}
}
