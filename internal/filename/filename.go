// Package filename reads what the name of a file says of its format.
package filename

import (
	"path/filepath"
	"strings"
)

// FormatEnding returns the ending of a file's name under those of any compressions, in lower case.
func FormatEnding(path string) string {
	path = strings.ToLower(path)
	for {
		switch ending := filepath.Ext(path); ending {
		case ".gz", ".bgz", ".zst", ".xz", ".lzma", ".bz2":
			path = strings.TrimSuffix(path, ending)
		default:
			return ending
		}
	}
}
