//go:build !unix

package outfile

import (
	"io/fs"
	"os"
)

func inherited(string) *os.File { return nil }

func canReplace(fs.FileInfo, *os.File) bool { return true }
