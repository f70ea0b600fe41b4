//go:build !amd64 || purego

package kernel

func markRunsVector([]byte, *Planes, *Planes, int) bool { return false }
