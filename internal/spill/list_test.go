package spill

import (
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestListsGiveTheirItemsBackFromMemoryAndDisk(t *testing.T) {
	const count = 2 * recentPages * pageItems
	for _, room := range []int64{0, 40 << 10, 1 << 20} {
		numbers, names := NewList[int](nil, room, t.TempDir()), NewStrings(nil, room, t.TempDir())
		defer numbers.Close()
		defer names.Close()
		random := rand.New(rand.NewPCG(1, 2))
		for i := range count {
			numbers.Append(3 * i)
			require.NoError(t, names.Append([]byte(strconv.Itoa(i))))
			earlier := random.IntN(i + 1)
			name, err := names.At(earlier)
			require.NoError(t, err)
			require.Equal(t, strconv.Itoa(earlier), string(name))
			require.Equal(t, 3*earlier, numbers.At(earlier))
		}
		for _, want := range []int{0, 1, pageItems, 1001, count - 1, count} {
			require.Equal(t, want, numbers.Search(func(n int) bool { return n >= 3*want }))
		}
		require.NoError(t, numbers.Err())
	}
}
