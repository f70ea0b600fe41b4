//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

// No processor has AVX2 and BMI2 but no LZCNT.
var useAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasBMI2

const vectorBytes = 32

// Unless it says otherwise, each function returns how many items it did.

func foldBasesVector(data []byte) int {
	if !useAVX2 || len(data) < 32 {
		return 0
	}
	foldBasesAVX2(data)
	return len(data)
}

func copyBasesVector(dst, src []byte) (written, read int) {
	if !useAVX2 {
		return 0, 0
	}
	return copyBasesAVX2(dst, src)
}

func visiblePrefixVector(data []byte) int {
	if !useAVX2 {
		return 0
	}
	return visiblePrefixAVX2(data)
}

func packBasesVector(dst, bases []byte) int {
	if !useAVX2 || len(bases) < 32 {
		return 0
	}
	packBasesAVX2(dst, bases)
	return len(bases) &^ 31
}

func merHashesVector(dst []uint32, packed []byte, m int) int {
	if !useAVX2 {
		return 0
	}
	merHashesAVX2(dst, packed, m)
	return len(dst)
}

// gramOrders picks, for each shift, the first half of four successive grams.
var gramOrders = [3][16]byte{
	{0, 1, 2, 3, 1, 2, 3, 4, 2, 3, 4, 5, 3, 4, 5, 6},
	{0, 1, 2, 3, 2, 3, 4, 5, 4, 5, 6, 7, 6, 7, 8, 9},
	{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15},
}

func gramKeysVector(dst []uint32, data []byte, shift uint) int {
	if !useAVX2 {
		return 0
	}
	gramKeysAVX2(dst, data, &gramOrders[shift], 4<<shift)
	return len(dst)
}

func baseKeysVector(dst []uint32, packed []byte, m int) int {
	if !useAVX2 {
		return 0
	}
	baseKeysAVX2(dst, packed, m)
	return len(dst)
}

func joinKeysVector(keys []uint32, far int) int {
	if !useAVX2 {
		return 0
	}
	joinKeysAVX2(keys, far)
	return len(keys)
}

func minFoursVector(values []uint32, near, middle, far int) int {
	if !useAVX2 {
		return 0
	}
	minFoursAVX2(values, near, middle, far)
	return len(values)
}

// runEndsVector reports whether it filled dst.
func runEndsVector(dst []uint64, values []uint32) bool {
	if useAVX2 {
		runEndsAVX2(dst, values)
	}
	return useAVX2
}

func markAtMostVector(dst []uint64, values []uint32, limit uint32) int {
	if !useAVX2 || len(dst) == 0 {
		return 0
	}
	markAtMostAVX2(dst, values, limit)
	return len(dst)
}

func sieveVector(dst []uint64, data []byte, sieve *Sieve) int {
	if !useAVX2 || len(dst) == 0 {
		return 0
	}
	sieveAVX2(dst, data, sieve)
	return len(dst)
}

func markSetVector(dst []uint64, data []byte, set *ASCIISet) int {
	if !useAVX2 || len(dst) == 0 {
		return 0
	}
	markSetAVX2(dst, data, set)
	return len(dst)
}

// The comparisons return what the portable ones do, and whether they could run.

func sameBasesVector(packed []byte, a, b, limit int) (int, bool) {
	if !useAVX2 || (max(a, b)+limit)>>2+vectorBytes >= len(packed) {
		return 0, false
	}
	return sameBasesAVX2(&packed[a>>2], &packed[b>>2], a&3, b&3, limit), true
}

func sameBytesVector(data []byte, a, b, limit int) (int, bool) {
	if !useAVX2 || limit <= 0 || max(a, b)+limit+vectorBytes > len(data) {
		return 0, false
	}
	return sameBytesAVX2(&data[a], &data[b], limit), true
}

func sameBytesBeforeVector(data []byte, a, b, limit int) (int, bool) {
	if !useAVX2 || limit <= 0 || min(a, b) < limit+vectorBytes {
		return 0, false
	}
	return sameBytesBeforeAVX2(&data[a-1], &data[b-1], limit), true
}

//go:noescape
func sameBasesAVX2(a, b *byte, skipA, skipB, limit int) int

//go:noescape
func sameBytesAVX2(a, b *byte, limit int) int

//go:noescape
func sameBytesBeforeAVX2(lastA, lastB *byte, limit int) int

//go:noescape
func markSetAVX2(dst []uint64, data []byte, set *ASCIISet)

//go:noescape
func foldBasesAVX2(data []byte)

//go:noescape
func copyBasesAVX2(dst, src []byte) (written, read int)

//go:noescape
func packBasesAVX2(dst, bases []byte)

//go:noescape
func merHashesAVX2(dst []uint32, packed []byte, m int)

//go:noescape
func gramKeysAVX2(dst []uint32, data []byte, order *[16]byte, laneBytes int)

//go:noescape
func minFoursAVX2(values []uint32, near, middle, far int)

//go:noescape
func runEndsAVX2(dst []uint64, values []uint32)

//go:noescape
func markAtMostAVX2(dst []uint64, values []uint32, limit uint32)

//go:noescape
func sieveAVX2(dst []uint64, data []byte, sieve *Sieve)

//go:noescape
func baseKeysAVX2(dst []uint32, packed []byte, m int)

//go:noescape
func joinKeysAVX2(keys []uint32, far int)

//go:noescape
func visiblePrefixAVX2(data []byte) int

//go:noescape
func prefetch(data []byte)

//go:noescape
func prefetchEach(words []uint64, indexes []int)

// nextWaveVector and markEchoesVector do all or nothing.
func nextWaveVector(next, previous []int32, a, b []byte, first int) (furthest int, done bool) {
	if !useAVX2 || len(next) == 0 {
		return 0, false
	}
	return nextWaveAVX2(&next[0], &previous[0], len(next), &a[0], &b[0], first), true
}

func markEchoesVector(dst []byte, here, later *Planes, differences int) bool {
	if !useAVX2 || len(dst) == 0 {
		return false
	}
	markEchoesAVX2(&dst[0], len(dst), &here[0][0], &here[1][0], &later[0][0], &later[1][0], differences+1)
	return true
}

//go:noescape
func nextWaveAVX2(next, previous *int32, count int, a, b *byte, first int) int

//go:noescape
func markEchoesAVX2(dst *byte, count int, high, low, laterHigh, laterLow *byte, limit int)
