package memory

import (
	"math"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/require"
)

func TestTheLowestHighMarkAboveTheProcessCounts(t *testing.T) {
	root := fstest.MapFS{}
	require.EqualValues(t, math.MaxInt64, cgroupHigh(root))
	for name, text := range map[string]string{
		"proc/self/cgroup": "1:cpu:/other\n0::/a/b\n", "sys/fs/cgroup/other/memory.high": "1\n",
		"sys/fs/cgroup/a/b/memory.high": "max\n", "sys/fs/cgroup/a/memory.high": "500\n", "sys/fs/cgroup/memory.high": "900\n",
	} {
		root[name] = &fstest.MapFile{Data: []byte(text)}
	}
	require.EqualValues(t, 500, cgroupHigh(root))
}
