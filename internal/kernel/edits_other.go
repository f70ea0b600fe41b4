//go:build !amd64 || purego

package kernel

func markEndsVector(*EditPattern, []uint64, []byte, int) int { return 0 }
