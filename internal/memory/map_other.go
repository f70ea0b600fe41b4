//go:build !linux || race || purego

package memory

import "errors"

// Arrays stay on the heap, where the race detector can also watch them.
const canMap = false

func remap([]byte, int) ([]byte, error) { return nil, errors.ErrUnsupported }

func unmap([]byte) {}
