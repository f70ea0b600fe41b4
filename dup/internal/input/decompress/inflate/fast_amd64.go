//go:build !purego

package inflate

import "golang.org/x/sys/cpu"

var useBMI2 = cpu.X86.HasBMI2

func decodeFast(s *fastState) {
	if useBMI2 {
		decodeBMI2(s)
	} else {
		decodePortable(s)
	}
}

// decodeBMI2 does what decodePortable does. The input must have its margin, and the output room.
//
//go:noescape
func decodeBMI2(s *fastState)
