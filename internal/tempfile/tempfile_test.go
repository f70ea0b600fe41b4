package tempfile

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAFileHoldsItsBytesAndLeavesNothing(t *testing.T) {
	dir := t.TempDir()
	file := New(dir)
	_, err := file.Write([]byte("banana"))
	require.NoError(t, err)
	_, err = file.WriteAt([]byte("d"), 2)
	require.NoError(t, err)
	got := make([]byte, file.Size())
	_, err = file.ReadAt(got, 0)
	require.NoError(t, err)
	assert.Equal(t, "badana", string(got))
	file.Close()
	left, err := os.ReadDir(dir)
	require.NoError(t, err)
	assert.Empty(t, left)

	_, err = New(filepath.Join(dir, "missing")).Write(got)
	assert.ErrorContains(t, err, "missing")
}
