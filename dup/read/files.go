package read

import (
	"context"
	"fmt"
	"io"
	"io/fs"
	"path"
	"slices"

	"github.com/reprise/reprise/dup/internal/input"
	"github.com/reprise/reprise/dup/internal/input/files"
)

// A File is one input, from [Find], [FromReader] or [FromText].
type File struct {
	// Name is the path, or "-" for standard input. The caller may change it, unless the file is read from disk.
	Name string
	// Info describes the file. It is nil for a File from FromReader or FromText.
	Info fs.FileInfo
	// Aside marks a file that the others are only compared with. Such files must come before all others.
	Aside bool
	// Group is any number that the caller chooses. [Input.Files] returns it, so that the caller can tell which set
	// each file belongs to even if some files were left out.
	Group int

	file files.File
}

// FromReader returns a File that reads r once, and does not close it.
func FromReader(name string, r io.Reader) File { return wrapFile(files.FromReader(name, r)) }

// FromText returns a File that holds a text. Unlike other files, it is never refused for looking like a binary
// format.
func FromText(name, text string) File { return File{Name: name, file: files.Literal(text)} }

// A Selection says which files of a directory are read. Hidden files are never read.
type Selection struct {
	// Include and Exclude are globs. A glob without a slash must match a name, and any other the end of a path.
	Include, Exclude []string
	// Gitignore leaves out what .gitignore files and .git/info/exclude match, tracked or not.
	Gitignore bool
	// Outputs are files and directories to leave out because they are being written.
	Outputs []fs.FileInfo
	// Note, if set, is told of a file that is named twice.
	Note func(Note)
}

// Find returns the files behind paths. A directory is searched in sorted order, and "-" is
// standard input. A malformed glob is an error that wraps [path.ErrBadPattern].
func Find(selection Selection, paths ...string) ([]File, error) {
	for _, glob := range slices.Concat(selection.Include, selection.Exclude) {
		if files.CheckGlob(glob) != nil {
			return nil, fmt.Errorf("%q: %w", glob, path.ErrBadPattern)
		}
	}
	found, err := files.Finder{
		Include: selection.Include, Exclude: selection.Exclude, Gitignore: selection.Gitignore, Outputs: selection.Outputs, Warn: selection.Note,
	}.Find(paths)
	return wrapFiles(found), err
}

func wrapFile(f files.File) File { return File{f.Name, f.Info, f.Aside, f.Operand, f} }

func wrapFiles(found []files.File) []File {
	wrapped := make([]File, len(found))
	for i, f := range found {
		wrapped[i] = wrapFile(f)
	}
	return wrapped
}

// Head returns up to 64 KiB from the start of the file, decompressed and decoded. The whole file can still be read
// afterwards, even if it is a pipe.
func (f File) Head(ctx context.Context) ([]byte, error) {
	config, err := Options{}.config()
	if err != nil {
		return nil, err
	}
	return input.Preview(ctx, f.file, config)
}
