//go:build !purego

package kernel

func markRunsVector(dst []byte, here, later *Planes, length int) bool {
	if !useAVX2 || len(dst) == 0 {
		return false
	}
	markRunsAVX2(&dst[0], len(dst), &here[0][0], &here[1][0], &later[0][0], &later[1][0], length-7)
	return true
}

//go:noescape
func markRunsAVX2(dst *byte, count int, high, low, laterHigh, laterLow *byte, lastShift int)
