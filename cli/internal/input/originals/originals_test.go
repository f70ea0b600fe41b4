package originals

import (
	"bytes"
	"errors"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestRecordsComeOutAsTheyWentInFromMemoryOrDisk(t *testing.T) {
	for _, limit := range []int{0, 5, 100} {
		q, out := NewQueue(limit, t.TempDir()), new(bytes.Buffer)
		defer q.Close()
		for _, text := range []string{"# title\n>a\r\nAC\r\n>b\nG\n>c\nT", ">d\nA"} {
			file := &File{Mark: "\ufeff"}
			for part := range slices.Chunk([]byte(text), 4) {
				offset, err := q.Add(file, part, len(part))
				require.NoError(t, err)
				if at := bytes.IndexByte(part, '>'); at >= 0 {
					q.Start(offset + int64(at))
				}
			}
			q.EndFile()
		}
		sink := NewSink(out)
		require.NoError(t, errors.Join(q.Take(sink), q.Take(nil), q.Take(sink), q.Take(sink), sink.Flush()))
		require.Equal(t, "\ufeff>a\r\nAC\r\n>c\nT\n>d\nA", out.String())
	}
}
