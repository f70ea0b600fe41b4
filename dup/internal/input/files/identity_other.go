//go:build !unix

package files

import "io/fs"

// An identity is equal for the same file, and seldom for others.
type identity struct{ size, modified int64 }

func identify(info fs.FileInfo) identity { return identity{info.Size(), info.ModTime().UnixNano()} }
