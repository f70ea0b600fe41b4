package memory

import (
	"io/fs"
	"math"
	"os"
	"path"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// softLimits returns the least of the limits that do not kill a process, or the greatest
// number. The runtime reserves much address space that it never uses, so a limit on that
// counts from what is taken at the start, and in half: freed space is not always used again.
func softLimits() uint64 {
	least := cgroupHigh(os.DirFS("/"))
	for _, resource := range [][2]int{{unix.RLIMIT_AS, 0}, {unix.RLIMIT_DATA, 5}} { // with its column in statm
		var limit unix.Rlimit
		if unix.Getrlimit(resource[0], &limit) != nil || limit.Cur == unix.RLIM_INFINITY {
			continue
		}
		statm, _ := os.ReadFile("/proc/self/statm")
		taken := uint64(0)
		if columns := strings.Fields(string(statm)); len(columns) > resource[1] {
			taken, _ = strconv.ParseUint(columns[resource[1]], 10, 64)
		}
		least = min(least, (limit.Cur-min(taken*uint64(os.Getpagesize()), limit.Cur))/2)
	}
	return least
}

// cgroupHigh returns the least memory.high of the process's cgroup and those above it.
// Beyond that the kernel slows a process to a crawl.
func cgroupHigh(root fs.FS) uint64 {
	least := uint64(math.MaxInt64)
	groups, _ := fs.ReadFile(root, "proc/self/cgroup")
	_, group, found := strings.Cut("\n"+string(groups), "\n0::")
	group, _, _ = strings.Cut(group, "\n")
	for ; found; group, found = path.Dir(group), len(group) > 1 {
		high, _ := fs.ReadFile(root, path.Join("sys/fs/cgroup", group, "memory.high"))
		if bytes, err := strconv.ParseUint(strings.TrimSpace(string(high)), 10, 63); err == nil {
			least = min(least, bytes)
		}
	}
	return least
}
