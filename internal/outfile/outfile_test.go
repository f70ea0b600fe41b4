package outfile

import (
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestFilesAppearTogetherOrLeaveNothing(t *testing.T) {
	for _, succeeds := range []bool{false, true} {
		dir, set := t.TempDir(), &Set{}
		old, fresh := filepath.Join(dir, "old"), filepath.Join(dir, "a", "b", "fresh")
		require.NoError(t, os.WriteFile(old, []byte("before"), 0o600))
		require.NoError(t, set.MakeDirectory(filepath.Dir(fresh)))
		for _, name := range []string{old, fresh} {
			file, err := set.Create(name, nil)
			require.NoError(t, err)
			_, err = io.WriteString(file, "after")
			require.NoError(t, err)
		}
		assert.NoFileExists(t, fresh)
		want, entries := "before", 1
		if succeeds {
			require.NoError(t, set.Commit(true))
			assert.FileExists(t, fresh)
			want, entries = "after", 2
		}
		set.Discard()
		data, err := os.ReadFile(old)
		require.NoError(t, err)
		assert.Equal(t, want, string(data))
		left, err := os.ReadDir(dir)
		require.NoError(t, err)
		assert.Len(t, left, entries)
	}
}
