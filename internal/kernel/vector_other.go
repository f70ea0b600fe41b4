//go:build !amd64 || purego

package kernel

func foldBasesVector([]byte) int                              { return 0 }
func copyBasesVector(_, _ []byte) (int, int)                  { return 0, 0 }
func packBasesVector(_, _ []byte) int                         { return 0 }
func merHashesVector([]uint32, []byte, int) int               { return 0 }
func gramKeysVector([]uint32, []byte, uint) int               { return 0 }
func minFoursVector(_ []uint32, _, _, _ int) int              { return 0 }
func runEndsVector([]uint64, []uint32) bool                   { return false }
func sieveVector([]uint64, []byte, *Sieve) int                { return 0 }
func markSetVector([]uint64, []byte, *ASCIISet) int           { return 0 }
func markAtMostVector([]uint64, []uint32, uint32) int         { return 0 }
func baseKeysVector([]uint32, []byte, int) int                { return 0 }
func joinKeysVector([]uint32, int) int                        { return 0 }
func sameBasesVector(_ []byte, _, _, _ int) (int, bool)       { return 0, false }
func sameBytesVector(_ []byte, _, _, _ int) (int, bool)       { return 0, false }
func sameBytesBeforeVector(_ []byte, _, _, _ int) (int, bool) { return 0, false }
func visiblePrefixVector([]byte) int                          { return 0 }

// Go has no prefetch, so these load. Inlined, the loads would be dropped with the result.

//go:noinline
func prefetch(data []byte) (sum byte) {
	const cacheLine = 64
	for at := len(data) - 1; at > -cacheLine && len(data) > 0; at -= cacheLine {
		sum += data[max(at, 0)]
	}
	return sum
}

//go:noinline
func prefetchEach(words []uint64, indexes []int) (sum uint64) {
	for _, i := range indexes {
		sum += words[i]
	}
	return sum
}

func nextWaveVector(_, _ []int32, _, _ []byte, _ int) (int, bool) { return 0, false }
func markEchoesVector([]byte, *Planes, *Planes, int) bool         { return false }
