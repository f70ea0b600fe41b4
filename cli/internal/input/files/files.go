// Package files finds the files behind the paths on a command line, and reads them as they are stored.
package files

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
)

// A File is one input.
type File struct {
	// Name is the path, "-" for standard input, or "(text)".
	Name string
	// Info is nil for a literal.
	Info    fs.FileInfo
	literal []byte
	stdin   *os.File
}

// Literal returns text from the command line as a file.
func Literal(text string) File { return File{Name: "(text)", literal: []byte(text)} }

// Find returns the files behind paths: "-" is stdin, and a directory is searched in
// sorted order, less hidden entries and the file that output is redirected to.
func Find(paths []string, stdin *os.File, redirected fs.FileInfo) ([]File, error) {
	var files []File
	for _, path := range paths {
		file, err := File{Name: path}, error(nil)
		if path == "-" {
			file.stdin = stdin
			file.Info, err = stdin.Stat()
		} else {
			file.Info, err = os.Stat(path)
		}
		switch {
		case err != nil:
			return nil, file.Blame(err)
		case file.Info.IsDir() && path != "-":
			if files, err = appendDirectory(files, path, redirected); err != nil {
				return nil, err
			}
		default:
			files = append(files, file)
		}
	}
	return files, nil
}

// appendDirectory follows links to files but not to directories, which could loop.
func appendDirectory(files []File, directory string, redirected fs.FileInfo) ([]File, error) {
	entries, err := os.ReadDir(directory)
	if err != nil {
		return nil, File{Name: directory}.Blame(err)
	}
	for _, entry := range entries {
		file := File{Name: filepath.Join(directory, entry.Name())}
		if strings.HasPrefix(entry.Name(), ".") {
			continue
		}
		if entry.IsDir() {
			files, err = appendDirectory(files, file.Name, redirected)
		} else if file.Info, err = os.Stat(file.Name); err != nil {
			err = file.Blame(err)
		} else if file.Info.Mode().IsRegular() && !os.SameFile(file.Info, redirected) {
			files = append(files, file)
		}
		if err != nil {
			return nil, err
		}
	}
	return files, nil
}

// Size returns -1 if the size is not known beforehand.
func (f File) Size() int64 {
	switch {
	case f.Info == nil:
		return int64(len(f.literal))
	case f.Info.Mode().IsRegular():
		return f.Info.Size()
	default:
		return -1
	}
}

// Reopenable reports whether the file can be read a second time, at any offset.
func (f File) Reopenable() bool { return f.stdin == nil && f.Info != nil && f.Info.Mode().IsRegular() }

// A Reader reads a File as it is stored.
type Reader struct {
	reader   io.Reader
	file     *os.File // if it is ours to close
	expected int64    // the size of a regular file when it was opened
	read     atomic.Int64
}

// Open starts reading the file.
func (f File) Open() (*Reader, error) {
	if f.Info == nil {
		return &Reader{reader: bytes.NewReader(f.literal)}, nil
	}
	if f.stdin != nil {
		return &Reader{reader: f.stdin}, nil
	}
	file, err := os.Open(f.Name)
	if err != nil {
		return nil, err
	}
	return &Reader{reader: file, file: file, expected: max(f.Size(), 0)}, nil
}

func (r *Reader) Read(buffer []byte) (int, error) {
	n, err := r.reader.Read(buffer)
	read := r.read.Add(int64(n))
	if errors.Is(err, io.EOF) && r.expected > 0 {
		// Files under /sys are shorter than they claim, but their claim does not change.
		if now, statErr := r.file.Stat(); statErr == nil && now.Size() != r.expected && (read < r.expected || now.Size() < read) {
			return n, errors.New("the file was truncated while it was read")
		}
	}
	return n, err
}

// Close ends the reading. It may be called again.
func (r *Reader) Close() {
	if r.file != nil {
		_ = r.file.Close() // it was only read
	}
}

// Blame puts the file's name before an error, once.
func (f File) Blame(err error) error {
	if pathErr, ok := errors.AsType[*os.PathError](err); ok && pathErr.Path == f.Name {
		err = pathErr.Err
	}
	return fmt.Errorf("%s: %w", f.Name, err)
}

// Offset returns the bytes read so far. It may be called from any goroutine.
func (r *Reader) Offset() int64 { return r.read.Load() }
