//go:build unix

package files

import (
	"io/fs"
	"syscall"
)

// An identity is equal for the same file, and seldom for others.
type identity uint64

func identify(info fs.FileInfo) identity {
	if stat, ok := info.Sys().(*syscall.Stat_t); ok {
		return identity(stat.Ino)
	}
	return 0
}
