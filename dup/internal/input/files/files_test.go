package files

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/reprise/reprise/dup/internal/fault"
)

// inTree makes files, each holding what follows an equals sign, and moves there.
func inTree(t *testing.T, entries ...string) {
	t.Chdir(t.TempDir())
	for _, entry := range entries {
		name, data, _ := strings.Cut(entry, "=")
		require.NoError(t, os.MkdirAll(filepath.Dir(name), 0o700))
		require.NoError(t, os.WriteFile(name, []byte(data), 0o600))
	}
}

func names(t *testing.T, finder Finder, paths ...string) string {
	found, err := finder.Find(paths)
	require.NoError(t, err)
	var all []string
	for _, file := range found {
		all = append(all, filepath.ToSlash(file.Name))
	}
	return strings.Join(all, " ")
}

func TestGlobs(t *testing.T) {
	inTree(t, "p/a.go", "p/b.log", "p/vendor/c.go", "p/x/d.go", "p/.hidden")
	assert.Equal(t, "p/a.go p/vendor/c.go p/x/d.go", names(t, Finder{Include: []string{"*.go"}}, "p"))
	assert.Equal(t, "p/a.go p/b.log", names(t, Finder{Include: []string{"{a,b}.*"}}, "p"))
	for _, glob := range []string{"vendor", "vendor/", "vendor/**", "p/vendor/*", "./vendor", "c.go"} {
		assert.Equal(t, "p/a.go p/x/d.go", names(t, Finder{Include: []string{"*.go"}, Exclude: []string{glob}}, "p"), glob)
	}
	assert.Equal(t, "p/b.log", names(t, Finder{Exclude: []string{"*.log"}}, "p/b.log"), "a named file is always read")
	assert.Equal(t, []string{filepath.FromSlash("p/a.go"), "none*", "p"}, expand([]string{"p/*.GO", "none*", "p"}))
	assert.Error(t, CheckGlob("[a"))
}

func TestGitignore(t *testing.T) {
	inTree(t, ".git/info/exclude=*.tmp", ".gitignore=*.log\r\n/build/\r\n", "a.log", "a.tmp", "a.txt", "build/b.txt",
		"s/.gitignore=!keep.log\n/c.txt", "s/build/d.txt", "s/c.txt", "s/keep.log", "s/other.log", "t/c.txt")
	assert.Equal(t, "a.txt s/build/d.txt s/keep.log t/c.txt", names(t, Finder{Gitignore: true}, "."))
	assert.Equal(t, "s/build/d.txt s/keep.log", names(t, Finder{Gitignore: true}, "s"))
	assert.Equal(t, "build/b.txt", names(t, Finder{Gitignore: true}, "build"))
	assert.Contains(t, names(t, Finder{}, "."), "a.log")
}

func TestEachFileIsFoundOnce(t *testing.T) {
	inTree(t, "d/b", "outside")
	if os.Symlink("b", "d/a") != nil {
		t.Skip("no links here")
	}
	require.NoError(t, errors.Join(os.Link("d/b", "d/c"), os.Symlink("../outside", "d/e"), os.Symlink("../outside", "d/f"), os.Symlink(".", "d/loop")))
	var warnings []string
	finder := Finder{Warn: func(note fault.Note) { warnings = append(warnings, note.Text) }}
	assert.Equal(t, "d/b outside", names(t, finder, "d", "."))
	assert.Equal(t, "d/e d/c", names(t, finder, "d", "d/c"))
	assert.Empty(t, warnings)
	assert.Equal(t, "d/a d/b", names(t, finder, "d/a", "d/b"))
	assert.Equal(t, []string{"d/a and d/b are the same file, which counts twice"}, warnings)
}
