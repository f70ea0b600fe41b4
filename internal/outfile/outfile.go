// Package outfile writes files that appear whole or not at all, and otherwise as a shell's > would.
package outfile

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"syscall"

	"github.com/reprise/reprise/internal/compress"
)

const bufferBytes = 128 << 10

// A Set is the files of one run. Discard may be called at any time, from any goroutine.
type Set struct {
	Limits  compress.Limits
	TempDir string

	lock        sync.Mutex
	files       []*File
	directories []string // that were made for them, parents first
	discarded   bool
}

// A File is written beside its target and renamed. Where that would lose the target's other
// links or its owner, or the directory allows no new file, the whole is copied into the
// target instead. A device, a pipe or a standard stream is written directly.
type File struct {
	name, target string
	partial      string // empty if the file is written directly
	copies       bool
	file         *os.File
	buffer       *bufio.Writer
	compressors  []io.WriteCloser
	writer       io.Writer // the last of those
}

// Create starts a file, with the compressions that are named, outermost first.
func (s *Set) Create(name string, compressions []string) (*File, error) {
	f := &File{name: name}
	if err := f.openDirect(); err != nil { // outside the lock, since a pipe waits for its reader
		return nil, f.describe(err)
	}
	s.lock.Lock()
	defer s.lock.Unlock()
	if s.discarded {
		return nil, context.Canceled
	}
	if f.file == nil {
		if err := f.openPartial(cmp.Or(s.TempDir, os.TempDir())); err != nil {
			return nil, f.describe(err)
		}
	}
	s.files = append(s.files, f)
	f.buffer = bufio.NewWriterSize(f.file, bufferBytes)
	f.writer = f.buffer
	for _, compression := range compressions {
		compressor, err := compress.NewWriter(f.writer, compression, s.Limits)
		if err != nil {
			return nil, f.describe(err)
		}
		f.writer, f.compressors = compressor, append(f.compressors, compressor)
	}
	return f, nil
}

// MakeDirectory makes one and its parents. Those that are new go again unless the Set is committed.
func (s *Set) MakeDirectory(name string) error {
	if _, err := os.Stat(name); err == nil || name == filepath.Dir(name) {
		return nil
	}
	if err := s.MakeDirectory(filepath.Dir(name)); err != nil {
		return err
	}
	s.lock.Lock()
	defer s.lock.Unlock()
	if s.discarded {
		return context.Canceled
	}
	err := os.Mkdir(name, 0o777)
	if errors.Is(err, fs.ErrExist) { // another process has just made it
		return nil
	}
	if err == nil {
		s.directories = append(s.directories, name)
	}
	return (&File{name: name}).describe(err)
}

// HasFiles reports whether any file waits for its name.
func (s *Set) HasFiles() bool {
	s.lock.Lock()
	defer s.lock.Unlock()
	return slices.ContainsFunc(s.files, func(f *File) bool { return f.partial != "" })
}

// openDirect follows links to the target, which need not exist, and opens it if it is no regular file.
func (f *File) openDirect() (err error) {
	const maxLinks = 40
	f.target = f.name
	for range maxLinks {
		if f.file = inherited(f.target); f.file != nil {
			return nil
		}
		link, err := os.Readlink(f.target)
		if err != nil {
			break
		}
		if !filepath.IsAbs(link) {
			directory, _ := filepath.Split(f.target) // not cleaned, since .. may follow a link
			link = directory + link
		}
		f.target = link
	}
	old, err := os.Stat(f.name)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err == nil && !old.Mode().IsRegular():
		f.file, err = os.OpenFile(f.name, os.O_WRONLY, 0)
	}
	return err
}

func (f *File) openPartial(tempDir string) (err error) {
	old, _ := os.Stat(f.target) // nil if there is none
	if old != nil {
		writable, err := os.OpenFile(f.target, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		_ = writable.Close() // nothing was written
	}
	directory, _ := filepath.Split(f.target)
	create := func(directory string, mode fs.FileMode) {
		f.partial = fmt.Sprintf("%s.reprise-%016x.partial", directory, rand.Uint64())
		f.file, err = os.OpenFile(f.partial, os.O_RDWR|os.O_CREATE|os.O_EXCL, mode)
	}
	if old == nil {
		create(directory, 0o666)
		return err
	}
	create(directory, 0o600)
	f.copies = err != nil || !canReplace(old, f.file)
	if err != nil {
		create(tempDir+string(filepath.Separator), 0o600)
	} else if !f.copies {
		_ = f.file.Chmod(old.Mode().Perm()) // not every file system has modes
	}
	return err
}

func (f *File) Write(data []byte) (n int, err error) {
	n, err = f.writer.Write(data)
	return n, f.describe(err)
}

// Close ends the writing. The file gets its name when its Set is committed.
func (f *File) Close() error { return f.finish(false) }

func (f *File) finish(durable bool) error {
	if f.buffer == nil {
		return nil
	}
	var err error
	for _, compressor := range slices.Backward(f.compressors) {
		err = cmp.Or(err, compressor.Close())
	}
	err = cmp.Or(err, f.buffer.Flush())
	if err == nil && durable && f.partial != "" {
		err = f.file.Sync()
	}
	f.buffer, f.writer, f.compressors = nil, nil, nil
	return f.describe(cmp.Or(err, f.file.Close()))
}

// Commit closes all files, and only then gives them their names. If durable is set, not even
// a crash of the machine can leave a name on less than the whole.
func (s *Set) Commit(durable bool) error {
	for _, f := range s.files {
		if err := f.finish(durable); err != nil {
			return err
		}
	}
	s.lock.Lock()
	defer s.lock.Unlock()
	for _, f := range s.files {
		if err := f.publish(); err != nil {
			return f.describe(err)
		}
	}
	s.directories = nil
	return nil
}

func (f *File) publish() error {
	if f.partial == "" {
		return nil
	}
	if !f.copies {
		if err := os.Rename(f.partial, f.target); !errors.Is(err, syscall.EBUSY) { // as a file that a container mounts is
			return err
		}
	}
	whole, err := os.Open(f.partial)
	if err != nil {
		return err
	}
	defer whole.Close() //nolint:errcheck // it is only read
	target, err := os.Create(f.target)
	if err != nil {
		return err
	}
	_, err = io.Copy(target, whole)
	return cmp.Or(err, target.Close())
}

// Discard removes all that has not been given its name.
func (s *Set) Discard() {
	s.lock.Lock()
	defer s.lock.Unlock()
	s.discarded = true
	for _, f := range s.files {
		if f.partial != "" {
			_ = f.file.Close() // after Commit both calls fail, harmlessly
			_ = os.Remove(f.partial)
		}
	}
	for _, directory := range slices.Backward(s.directories) {
		_ = os.Remove(directory) // unless someone else has filled it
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

// Resolve returns the absolute path that a name leads to, through the links that exist so far.
func Resolve(name string) string {
	if resolved, err := filepath.EvalSymlinks(name); err == nil {
		name = resolved
	} else if parent := filepath.Dir(name); parent != name {
		name = filepath.Join(Resolve(parent), filepath.Base(name))
	}
	if absolute, err := filepath.Abs(name); err == nil {
		return absolute
	}
	return name
}
