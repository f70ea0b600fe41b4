package output

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/reprise/reprise/cli/internal/compress"
)

// A File appears under its name whole or not at all: it is written beside that
// name and renamed. A device or pipe is written directly.
type File struct {
	name, target string
	temporary    string // empty if the file is written directly
	file         *os.File
	buffer       *bufio.Writer
	compressors  []io.WriteCloser
	writer       io.Writer // the last of those
}

// Create starts a file, with the compressions that are named, outermost first.
func Create(name string, compressions []string, limits compress.Limits) (*File, error) {
	f := &File{name: name, target: name}
	if err := f.open(); err != nil {
		return nil, f.describe(err)
	}
	f.buffer = bufio.NewWriterSize(f.file, bufferBytes)
	f.writer = f.buffer
	for _, compression := range compressions {
		compressor, err := compress.NewWriter(f.writer, compression, limits)
		if err != nil {
			f.Discard()
			return nil, f.describe(err)
		}
		f.writer, f.compressors = compressor, append(f.compressors, compressor)
	}
	return f, nil
}

func (f *File) open() error {
	old, err := os.Stat(f.name)
	if err == nil && (!old.Mode().IsRegular() || strings.HasPrefix(f.name, "/dev/std") || strings.HasPrefix(f.name, "/dev/fd/")) {
		f.file, err = os.OpenFile(f.name, os.O_WRONLY|os.O_APPEND, 0)
		return err
	}
	if linked, err := filepath.EvalSymlinks(f.name); err == nil {
		f.target = linked
	}
	f.temporary = filepath.Join(filepath.Dir(f.target), fmt.Sprintf(".reprise-%016x.partial", rand.Uint64()))
	if f.file, err = os.OpenFile(f.temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666); err == nil && old != nil {
		_ = f.file.Chmod(old.Mode().Perm()) // not every file system has modes
	}
	return err
}

func (f *File) Write(data []byte) (n int, err error) {
	n, err = f.writer.Write(data)
	return n, f.describe(err)
}

// Commit gives the file its name. If durable is set, not even a crash of the machine
// can leave that name on less than the whole file.
func (f *File) Commit(durable bool) error {
	var err error
	for _, compressor := range slices.Backward(f.compressors) {
		err = cmp.Or(err, compressor.Close())
	}
	if err = cmp.Or(err, f.buffer.Flush()); err == nil && durable && f.temporary != "" {
		err = f.file.Sync()
	}
	if err = cmp.Or(err, f.file.Close()); err == nil && f.temporary != "" {
		err = os.Rename(f.temporary, f.target)
	}
	return f.describe(err)
}

// Discard removes the file unless it was committed. It may be called at any time,
// from any goroutine.
func (f *File) Discard() {
	_ = f.file.Close() // after Commit both calls fail, harmlessly
	if f.temporary != "" {
		_ = os.Remove(f.temporary)
	}
}

func (f *File) describe(err error) error {
	if err == nil {
		return nil
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("cannot write %s: %w", f.name, err)
}
