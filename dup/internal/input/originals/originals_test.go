package originals

import (
	"bytes"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestRecordsComeOutAsTheyWentInFromMemoryOrDisk(t *testing.T) {
	for _, limit := range []int{0, 5, 100} {
		q, out := NewQueue(int64(limit)*4, t.TempDir()), new(bytes.Buffer)
		defer q.Close()
		for _, text := range []string{"# title\n>a\r\nAC\r\n>b\nG\n>c\nT", ">d\nA"} {
			file := &File{Mark: "\ufeff"}
			for part := range slices.Chunk([]byte(text), 4) {
				offset, err := q.Add(file, part, len(part))
				require.NoError(t, err)
				if at := bytes.IndexByte(part, '>'); at >= 0 {
					q.Start(Entry{Start: offset + int64(at)})
				}
			}
			q.EndFile()
		}
		sink := NewJoiner(out)
		divider := NewDivider(q)
		for _, keep := range []bool{true, false, true, true} {
			_, err := divider.Next(keep, Sinks{sink})
			require.NoError(t, err)
		}
		_, err := divider.Next(true, Sinks{sink})
		require.ErrorIs(t, err, ErrNoRecord)
		require.NoError(t, sink.Flush())
		require.Equal(t, "\ufeff>a\r\nAC\r\n>c\nT\n>d\nA", out.String())
	}
}
