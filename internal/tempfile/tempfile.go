// Package tempfile provides scratch files that cannot outlive the process.
package tempfile

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
)

// windowsDeleteOnClose is FILE_FLAG_DELETE_ON_CLOSE, which os.OpenFile passes on.
const windowsDeleteOnClose = 0x04000000

// A File is a scratch file, created on the first write. It is private
// and has no name, so not even a killed process leaves it behind.
// ReadAt may be called concurrently.
type File struct {
	dir  string
	file *os.File
	size int64
}

// New returns an empty File in dir, or in the system's temporary directory.
func New(dir string) *File {
	if dir == "" {
		dir = os.TempDir()
	}
	return &File{dir: dir}
}

// Size returns the offset after the last byte.
func (f *File) Size() int64 { return f.size }

// Write appends data.
func (f *File) Write(data []byte) (int, error) { return f.WriteAt(data, f.size) }

// WriteAt writes data at offset.
func (f *File) WriteAt(data []byte, offset int64) (int, error) {
	if f.file == nil {
		if err := f.create(); err != nil {
			return 0, f.describe(err)
		}
	}
	n, err := f.file.WriteAt(data, offset)
	f.size = max(f.size, offset+int64(n))
	return n, f.describe(err)
}

// ReadAt fills data from offset.
func (f *File) ReadAt(data []byte, offset int64) (int, error) {
	n, err := f.file.ReadAt(data, offset)
	return n, f.describe(err)
}

// Close discards the file.
func (f *File) Close() {
	if f.file != nil {
		_ = f.file.Close() // nothing in it is wanted any more
		f.file, f.size = nil, 0
	}
}

func (f *File) create() (err error) {
	name, flags := filepath.Join(f.dir, fmt.Sprintf("reprise-%016x", rand.Uint64())), os.O_RDWR|os.O_CREATE|os.O_EXCL
	if runtime.GOOS == "windows" {
		f.file, err = os.OpenFile(name, flags|windowsDeleteOnClose, 0o600)
		return err
	}
	if f.file, err = os.OpenFile(name, flags, 0o600); err != nil {
		return err
	}
	return os.Remove(name)
}

func (f *File) describe(err error) error {
	if err == nil {
		return nil
	}
	if pathErr, ok := err.(*os.PathError); ok { //nolint:errorlint // strips the made-up name from our own call's error
		err = pathErr.Err
	}
	return fmt.Errorf("temporary file in %s: %w", f.dir, err)
}
