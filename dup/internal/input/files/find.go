package files

import (
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/bmatcuk/doublestar/v4"
	"github.com/git-pkgs/gitignore"

	"github.com/reprise/reprise/dup/internal/fault"
)

// A Finder turns paths into files. Its zero value takes all but hidden entries.
type Finder struct {
	// Include and Exclude are globs for what a directory holds. One without a slash
	// is for a name, and any other for the end of a path.
	Include, Exclude []string
	// Gitignore leaves out what .gitignore files and .git/info/exclude match.
	Gitignore bool
	// Outputs are left out of directories.
	Outputs []fs.FileInfo
	// Warn, if set, is told of a file that is named twice.
	Warn func(fault.Note)

	found, roots []File
}

// CheckGlob returns an error for a malformed glob.
func CheckGlob(glob string) error {
	if !doublestar.ValidatePattern(filepath.ToSlash(glob)) || glob == "" {
		return doublestar.ErrBadPattern
	}
	return nil
}

// Find returns the files behind paths: "-" is standard input, and a directory is searched
// in sorted order for files that no other path or link has given.
func (f Finder) Find(paths []string) ([]File, error) {
	if runtime.GOOS == "windows" { // whose shells leave that to the program
		paths = expand(paths)
	}
	for _, path := range paths {
		if err := f.add(path); err != nil {
			return nil, File{Name: path}.Blame(err)
		}
	}
	return f.distinct(), nil
}

func expand(paths []string) (expanded []string) {
	for _, path := range paths {
		var matches []string
		if _, err := os.Lstat(path); err != nil && strings.ContainsAny(path, "*?") {
			matches, _ = doublestar.FilepathGlob(path, doublestar.WithCaseInsensitive()) // a bad one is then a missing file
		}
		if len(matches) == 0 {
			matches = []string{path}
		}
		expanded = append(expanded, slices.Sorted(slices.Values(matches))...)
	}
	return expanded
}

func (f *Finder) add(path string) (err error) {
	file := File{Name: path}
	if path == "-" {
		file.stdin = os.Stdin
		file.Info, err = os.Stdin.Stat()
	} else {
		file.Info, err = os.Stat(path)
	}
	if err != nil {
		return err
	}
	if !file.Info.IsDir() || path == "-" {
		if path == "-" {
			file.pipe = &pipe{source: os.Stdin}
		} else if !file.Reopenable() {
			file.pipe = &pipe{path: path}
		}
		f.found = append(f.found, file)
		return nil
	}
	w := walk{Finder: f, root: path}
	for _, earlier := range f.roots {
		if os.SameFile(earlier.Info, file.Info) {
			w.round++
			f.warnOfTwice(earlier, file)
		}
	}
	f.roots = append(f.roots, file)
	if f.Gitignore {
		if err := w.readOuterRules(); err != nil {
			return err
		}
	}
	return w.search("")
}

// A walk is the search of one directory. Its paths start there, and have slashes.
type walk struct {
	*Finder
	root    string
	round   int
	ignored *gitignore.Matcher
	inTree  string // the root's path in the work tree
}

// readOuterRules reads what applies from the top of the work tree down to the root.
// Outside a work tree, only the files within the root count.
func (w *walk) readOuterRules() error {
	root, err := filepath.Abs(w.root)
	if err != nil {
		return err
	}
	w.ignored = gitignore.New("")
	var below []string
	for top := root; ; top = filepath.Dir(top) {
		if _, err := os.Lstat(filepath.Join(top, ".git")); err == nil {
			w.ignored.AddFromFile(filepath.Join(top, ".git", "info", "exclude"), "")
			for _, name := range slices.Backward(below) {
				w.ignored.AddFromFile(filepath.Join(top, w.inTree, ".gitignore"), w.inTree)
				w.inTree = path.Join(w.inTree, name)
			}
			break
		}
		if top == filepath.Dir(top) {
			break
		}
		below = append(below, filepath.Base(top))
	}
	if w.inTree != "" && w.ignored.Match(w.inTree+"/") { // naming it outranks the rule
		w.ignored, w.inTree = gitignore.New(""), ""
	}
	return nil
}

// search follows links to files but not to directories, which could loop.
func (w *walk) search(directory string) error {
	entries, err := os.ReadDir(filepath.Join(w.root, directory))
	if err != nil {
		return err
	}
	if w.ignored != nil {
		w.ignored.AddFromFile(filepath.Join(w.root, directory, ".gitignore"), path.Join(w.inTree, directory))
	}
	for _, entry := range entries {
		inRoot := path.Join(directory, entry.Name())
		if strings.HasPrefix(entry.Name(), ".") || !w.wants(inRoot, entry.IsDir()) {
			continue
		}
		file := File{Name: filepath.Join(w.root, inRoot), Root: w.root, round: w.round, isLink: entry.Type()&fs.ModeSymlink != 0}
		file.Info, file.Fault = os.Stat(file.Name)
		if slices.ContainsFunc(w.Outputs, func(output fs.FileInfo) bool { return os.SameFile(output, file.Info) }) {
			continue
		}
		if entry.IsDir() {
			file.Info, file.Fault = nil, w.search(inRoot)
		}
		if file.Fault != nil || file.Info != nil && file.Info.Mode().IsRegular() {
			w.found = append(w.found, file)
		}
	}
	return nil
}

func (w *walk) wants(inRoot string, isDir bool) bool {
	suffix := ""
	if isDir {
		suffix = "/"
	}
	if w.ignored != nil && w.ignored.Match(path.Join(w.inTree, inRoot)+suffix) {
		return false
	}
	matches := func(glob string) bool {
		glob = strings.TrimSuffix(strings.TrimPrefix(filepath.ToSlash(glob), "./"), suffix)
		return doublestar.MatchUnvalidated("**/"+glob, inRoot) || doublestar.MatchUnvalidated(glob, path.Join(filepath.ToSlash(w.root), inRoot))
	}
	return !slices.ContainsFunc(w.Exclude, matches) && (isDir || len(w.Include) == 0 || slices.ContainsFunc(w.Include, matches))
}

// distinct keeps a file under the name that was given, or else under its first that is no link.
func (f *Finder) distinct() []File {
	rank := func(file File) int {
		switch {
		case file.Root == "":
			return 0
		case file.isLink:
			return 2
		default:
			return 1
		}
	}
	seen, repeated := map[identity][]File{}, make([]bool, len(f.found))
	for turn := range 3 {
		for i, file := range f.found {
			if rank(file) != turn || !file.Reopenable() {
				continue
			}
			id := identify(file.Info)
			same := slices.IndexFunc(seen[id], func(other File) bool { return os.SameFile(file.Info, other.Info) && file.round == other.round })
			switch {
			case same < 0:
				seen[id] = append(seen[id], file)
			case file.Root != "":
				repeated[i] = true
			default:
				f.warnOfTwice(seen[id][same], file)
			}
		}
	}
	var files []File
	for i, file := range f.found {
		if !repeated[i] {
			files = append(files, file)
		}
	}
	return files
}

func (f *Finder) warnOfTwice(first, second File) {
	if f.Warn != nil {
		f.Warn(fault.Other.Notef("%s and %s are the same file, which counts twice", first.Name, second.Name))
	}
}
