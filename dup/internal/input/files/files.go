// Package files finds the files behind the paths on a command line, and reads them as they are stored.
package files

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
)

// A File is one input.
type File struct {
	// Name is the path, "-" for standard input, or "(text)".
	Name string
	// Info is nil for a literal.
	Info fs.FileInfo
	// Root is the directory in which the file was found, or empty if it was named.
	Root string
	// Aside marks a file that the others are only compared with, and Operand is for the caller.
	Aside   bool
	Operand int
	// Fault is why a found entry cannot be read. It has no Info then.
	Fault   error
	isLink  bool
	round   int // how often its Root was named before
	literal []byte
	stdin   *os.File
	// pipe is set if the file can be read only once. Copies of the File share it.
	pipe       *pipe
	previewing bool
}

// Preview returns the file for a look at its start, which leaves even a pipe to be read whole later.
func (f File) Preview() File {
	f.previewing = true
	return f
}

// FromReader returns a file that reads from r.
func FromReader(name string, r io.Reader) File {
	return File{Name: name, pipe: &pipe{source: r, mayBlock: true}}
}

// IsZero reports whether the file was never made.
func (f File) IsZero() bool { return f.Name == "" && f.literal == nil && f.pipe == nil }

// IsLiteral reports whether the file is a text in memory.
func (f File) IsLiteral() bool { return f.Info == nil && f.pipe == nil }

// Literal returns text from the command line as a file.
func Literal(text string) File { return File{Name: "(text)", literal: []byte(text)} }

// Size returns -1 if the size is not known beforehand.
func (f File) Size() int64 {
	switch {
	case f.IsLiteral():
		return int64(len(f.literal))
	case f.Info != nil && f.Info.Mode().IsRegular():
		return f.Info.Size()
	default:
		return -1
	}
}

// Reopenable reports whether the file can be read a second time, at any offset.
func (f File) Reopenable() bool { return f.stdin == nil && f.Info != nil && f.Info.Mode().IsRegular() }

// Blame puts the file's name before an error, once.
func (f File) Blame(err error) error {
	if pathErr, ok := errors.AsType[*os.PathError](err); ok && pathErr.Path == f.Name {
		err = pathErr.Err
	}
	return fmt.Errorf("%s: %w", f.Name, err)
}

// StartsWith reports whether a file that can be read twice starts with some bytes.
func (f File) StartsWith(magic string) (bool, error) {
	if f.Info == nil || !f.Info.Mode().IsRegular() {
		return false, nil
	}
	file := f.stdin
	if file == nil {
		opened, err := os.Open(f.Name)
		if err != nil {
			return false, f.Blame(err)
		}
		defer opened.Close() //nolint:errcheck // it is only read
		file = opened
	}
	head := make([]byte, len(magic))
	size, err := file.ReadAt(head, 0)
	if err != nil && !errors.Is(err, io.EOF) {
		return false, f.Blame(err)
	}
	return string(head[:size]) == magic, nil
}
