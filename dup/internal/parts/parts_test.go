package parts

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/reprise/reprise/dup/internal/tablefile"
)

func readAll(f Folder, name string) (numbers []uint64, err error) {
	for section := 0; section < 3 && err == nil; section++ {
		err = f.Read(name, section, func(message *tablefile.Decoder) error {
			numbers = append(numbers, message.Number())
			return nil
		})
	}
	return numbers, err
}

func TestAPartIsReadBySectionOrRefused(t *testing.T) {
	folder := Folder{t.TempDir(), 1}
	require.NoError(t, folder.Write("a", 3, 12, func(w *Writer) error {
		for i := range 9 {
			require.NoError(t, w.Add(i%3, nil, i))
		}
		return nil
	}))
	numbers, err := readAll(folder, "a")
	require.NoError(t, err)
	require.Equal(t, []uint64{0, 3, 6, 1, 4, 7, 2, 5, 8}, numbers)

	_, err = readAll(Folder{folder.Path, 2}, "a")
	require.ErrorContains(t, err, "another plan")
	_, err = readAll(folder, "b")
	require.ErrorContains(t, err, "missing")
	path := filepath.Join(folder.Path, "a")
	whole, err := os.ReadFile(path)
	require.NoError(t, err)
	for at := range whole {
		changed := slices.Clone(whole)
		changed[at] ^= 1
		for _, damaged := range [][]byte{changed, whole[:at], whole[at+1:]} {
			require.NoError(t, os.WriteFile(path, damaged, 0o600))
			_, err = readAll(folder, "a")
			require.ErrorContains(t, err, "cut short, or has changed")
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add(make([]byte, 44))
	f.Fuzz(func(t *testing.T, data []byte) {
		folder := Folder{t.TempDir(), 1}
		require.NoError(t, os.WriteFile(filepath.Join(folder.Path, "a"), data, 0o600))
		_, err := readAll(folder, "a")
		require.Error(t, err)
	})
}
