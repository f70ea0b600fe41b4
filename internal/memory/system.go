package memory

import (
	"sync"

	"github.com/KimMachineGun/automemlimit/memlimit"
)

// assumedMachine stands in where the system does not tell its memory.
const assumedMachine = 4 << 30

// Allowed returns the memory of the machine, or a limit of the cgroup or of ulimit if that is lower.
var Allowed = sync.OnceValue(func() int64 {
	allowed, err := memlimit.FromSystem()
	if err != nil {
		allowed = assumedMachine
	}
	return int64(min(allowed, processLimit()))
})

// DefaultLimit returns the share of Allowed that a run takes unless told otherwise.
func DefaultLimit() int64 { return Allowed() / 4 * 3 }
