package memory

import (
	"math"
	"os"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"golang.org/x/sys/unix"
)

// processLimit returns the least limit of the cgroups and of ulimit, or the greatest
// number. The runtime reserves much address space that it never uses, so a limit on that
// counts from what is taken at the start, and in half: freed space is not always used again.
func processLimit() uint64 {
	// The library finds cgroups wherever they are mounted, but that takes a tenth of a small query's time.
	least, found := cgroupLimit(readSmall)
	if !found {
		if limit, err := memlimit.FromCgroup(); err == nil {
			least = min(least, limit)
		}
	}
	for _, resource := range [][2]int{{unix.RLIMIT_AS, 0}, {unix.RLIMIT_DATA, 5}} { // with its column in statm
		var limit unix.Rlimit
		if unix.Getrlimit(resource[0], &limit) != nil || limit.Cur == unix.RLIM_INFINITY {
			continue
		}
		taken := uint64(0)
		if columns := strings.Fields(readSmall("/proc/self/statm")); len(columns) > resource[1] {
			taken, _ = strconv.ParseUint(columns[resource[1]], 10, 64)
		}
		least = min(least, (limit.Cur-min(taken*uint64(os.Getpagesize()), limit.Cur))/2)
	}
	return least
}

// cgroupLimit returns the least limit of the process's cgroup and those above it, and whether
// that cgroup is at its usual place. memory.high counts: beyond it a process slows to a crawl.
func cgroupLimit(read func(name string) string) (least uint64, found bool) {
	least = math.MaxInt64
	for line := range strings.Lines(read("/proc/self/cgroup")) {
		fields := strings.SplitN(strings.TrimSuffix(line, "\n"), ":", 3)
		mount, names := "/sys/fs/cgroup", []string{"memory.max", "memory.high"}
		switch {
		case len(fields) < 3:
			continue
		case slices.Contains(strings.Split(fields[1], ","), "memory"): // version 1
			mount, names = mount+"/memory", []string{"memory.limit_in_bytes"}
		case fields[1] != "":
			continue
		}
		for group, more := fields[2], true; more; group, more = path.Dir(group), len(group) > 1 {
			for _, name := range names {
				text := read(path.Join(mount, group, name))
				found = found || text != "" && group == fields[2]
				if bytes, err := strconv.ParseUint(strings.TrimSpace(text), 10, 63); err == nil {
					least = min(least, bytes)
				}
			}
		}
	}
	return least, found
}

// readSmall returns a file, or nothing. Unlike os.ReadFile it does not wake the runtime's poller.
func readSmall(name string) string {
	file, err := unix.Open(name, unix.O_RDONLY|unix.O_CLOEXEC, 0)
	if err != nil {
		return ""
	}
	defer unix.Close(file) //nolint:errcheck // it was only read
	var text strings.Builder
	for buffer := make([]byte, 512); ; {
		n, _ := unix.Read(file, buffer)
		if n <= 0 {
			return text.String()
		}
		text.Write(buffer[:n])
	}
}
