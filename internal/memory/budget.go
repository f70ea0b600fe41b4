// Package memory keeps large buffers within a limit and, where the platform
// allows, outside the garbage-collected heap, so that freeing takes effect at once.
package memory

import (
	"fmt"
	"math"
	"sync/atomic"

	"github.com/dustin/go-humanize"
)

// A Purpose is the name of a budget.
type Purpose uint8

// The purposes.
const (
	ForQuery Purpose = iota
	ForReading
)

// Budget returns one of limit bytes.
func (p Purpose) Budget(limit int64) *Budget { return &Budget{limit: limit, purpose: p} }

// A LimitError reports work that needs more memory than it was given.
type LimitError struct {
	// Need is the bytes that were known to be needed when the work stopped. Finishing it may take more.
	Need   int64
	Limit  int64
	Budget Purpose
}

// ScaledTo returns the refusal of a share as one of the whole that it was a share of.
func (e *LimitError) ScaledTo(whole int64) LimitError {
	need := math.Ceil(float64(e.Need) / float64(max(e.Limit, 1)) * float64(whole))
	return LimitError{Need: int64(need), Limit: whole, Budget: e.Budget}
}

// RefusalStart is the first words of a LimitError, for a caller that words it anew.
const RefusalStart = "needs at least "

func (e *LimitError) Error() string {
	return RefusalStart + fmt.Sprintf("%s of memory but may use %s", Format(e.Need), Format(e.Limit))
}

// Format writes a number of bytes for people.
func Format(bytes int64) string { return humanize.IBytes(uint64(bytes)) }

// A Budget counts reserved bytes against a limit. It is safe for concurrent use.
type Budget struct {
	purpose Purpose
	limit   int64
	used    atomic.Int64
	spares  spares
}

// NewBudget returns a budget of limit bytes for a query.
func NewBudget(limit int64) *Budget { return &Budget{limit: limit} }

// Reserve claims n bytes, or returns a *LimitError and claims nothing.
func (b *Budget) Reserve(n int) error {
	if need := b.used.Add(int64(n)); need > b.limit {
		b.Release(n)
		return &LimitError{Need: need, Limit: b.limit, Budget: b.purpose}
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
	return &LimitError{Need: max(b.used.Load()+int64(n), b.limit+b.limit/4), Limit: b.limit, Budget: b.purpose}
}
