//go:build unix

package outfile

import (
	"io/fs"
	"os"
	"slices"
	"strconv"
	"strings"
	"syscall"
)

// inherited returns a copy of the open descriptor that a name such as /dev/stdout stands
// for, or nil. Opening the name would lose its offset, and fails for a socket.
func inherited(name string) *os.File {
	descriptor := slices.Index([]string{"/dev/stdin", "/dev/stdout", "/dev/stderr"}, name)
	for _, prefix := range []string{"/dev/fd/", "/proc/self/fd/"} {
		if number, err := strconv.Atoi(strings.TrimPrefix(name, prefix)); err == nil && strings.HasPrefix(name, prefix) {
			descriptor = number
		}
	}
	if descriptor < 0 {
		return nil
	}
	copied, err := syscall.Dup(descriptor)
	if err != nil {
		return nil
	}
	return os.NewFile(uintptr(copied), name)
}

// canReplace gives a new file the owner of an old one that has no other link, if it may.
func canReplace(old fs.FileInfo, fresh *os.File) bool {
	stat, ok := old.Sys().(*syscall.Stat_t)
	if !ok {
		return true
	}
	if info, err := fresh.Stat(); err == nil {
		if own, ok := info.Sys().(*syscall.Stat_t); ok && own.Uid == stat.Uid && own.Gid == stat.Gid {
			return stat.Nlink == 1
		}
	}
	return stat.Nlink == 1 && fresh.Chown(int(stat.Uid), int(stat.Gid)) == nil
}
