//go:build !purego

package kernel

import (
	"math/rand/v2"
	"testing"
)

func TestMarkRuns(t *testing.T) {
	requireSame(t, func(random *rand.Rand, n int) []byte {
		plane := func() []byte { return letters(random, 32*n+4, "\x00\x00\x41\x10\x06", 8) }
		dst := make([]byte, n)
		MarkRuns(dst, Planes{plane(), plane()}, Planes{plane(), plane()}, 7+n%8)
		return dst
	})
}
