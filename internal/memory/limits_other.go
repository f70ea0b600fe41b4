//go:build !linux

package memory

import "math"

func softLimits() uint64 { return math.MaxInt64 }
