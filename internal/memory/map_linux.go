//go:build !race && !purego

package memory

import (
	"fmt"

	"golang.org/x/sys/unix"
)

// OffHeap reports whether large arrays are outside the garbage-collected heap.
const OffHeap = true

// remap returns a mapping of size bytes that starts with the contents of old.
func remap(old []byte, size int) (mapped []byte, err error) {
	if old == nil {
		mapped, err = unix.Mmap(-1, 0, size, unix.PROT_READ|unix.PROT_WRITE, unix.MAP_PRIVATE|unix.MAP_ANON)
	} else {
		mapped, err = unix.Mremap(old, size, unix.MREMAP_MAYMOVE)
	}
	if err != nil {
		return nil, fmt.Errorf("allocating %s: %w", Format(int64(size)), err)
	}
	preferHugePages(mapped)
	return mapped, nil
}

func unmap(mapped []byte) { _ = unix.Munmap(mapped) }

func discard(pages []byte) { _ = unix.Madvise(pages, unix.MADV_DONTNEED) }

// preferHugePages is only a hint: small pages work too.
func preferHugePages(pages []byte) { _ = unix.Madvise(pages, unix.MADV_HUGEPAGE) }
