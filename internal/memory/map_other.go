//go:build !linux || race || purego

package memory

import "errors"

// OffHeap is false: arrays stay on the heap, where the race detector can also watch them.
const OffHeap = false

func remap([]byte, int) ([]byte, error) { return nil, errors.ErrUnsupported }

func unmap([]byte) {}

func discard([]byte) {}

func preferHugePages([]byte) {}
