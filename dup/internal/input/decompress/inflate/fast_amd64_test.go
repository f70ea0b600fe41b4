//go:build !purego

package inflate

func init() {
	hasBMI2 := useBMI2
	eachLoop = func(check func()) {
		for _, useBMI2 = range []bool{false, hasBMI2} {
			check()
		}
	}
}
