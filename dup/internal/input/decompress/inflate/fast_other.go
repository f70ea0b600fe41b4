//go:build !amd64 || purego

package inflate

func decodeFast(s *fastState) { decodePortable(s) }
