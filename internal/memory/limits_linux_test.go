package memory

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestTheLowestLimitAboveTheProcessCounts(t *testing.T) {
	files := map[string]string{
		"other/memory.high": "1\n", "a/b/memory.high": "max\n", "a/memory.high": "500\n", "memory.high": "900\n", "c/memory.max": "400\n",
		"memory/job/step/memory.limit_in_bytes": "9223372036854771712\n", "memory/job/memory.limit_in_bytes": "300\n",
	}
	for groups, want := range map[string]struct {
		limit uint64
		found bool
	}{
		"":                           {math.MaxInt64, false},
		"1:cpu:/other\n0::/a/b\n":    {500, true},
		"0::/c\n":                    {400, true},
		"0::/\n":                     {900, true},
		"0::/mounted/elsewhere\n":    {900, false},
		"4:cpu,memory:/job/step\n":   {300, true},
		"4:memory:/job/with:colon\n": {300, false},
	} {
		files["/proc/self/cgroup"] = groups
		limit, found := cgroupLimit(func(name string) string { return files[strings.TrimPrefix(name, "/sys/fs/cgroup/")] })
		require.Equal(t, want.limit, limit, groups)
		require.Equal(t, want.found, found, groups)
	}
}

func TestASmallFileIsReadWhole(t *testing.T) {
	name, text := filepath.Join(t.TempDir(), "file"), strings.Repeat("line\n", 300)
	require.Empty(t, readSmall(name))
	require.NoError(t, os.WriteFile(name, []byte(text), 0o600))
	require.Equal(t, text, readSmall(name))
}
