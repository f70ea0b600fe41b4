package output

import (
	"encoding/json"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/require"
)

func FuzzEscapesAreSafeAndReversible(f *testing.F) {
	for _, seed := range []string{"", `=1+1`, `"a\b"`, "\x1b[2J\t\r\n", "é\xc3", "\u009b\u202e\x7f\ufffd", "-"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		cell := string(appendCell(nil, text))
		require.True(t, utf8.ValidString(cell) && !strings.ContainsFunc(cell, isUnsafe) && strings.IndexAny(cell, `=+-@"`) != 0, cell)
		undone, err := strconv.Unquote(`"` + strings.ReplaceAll(cell, `"`, `\"`) + `"`)
		require.NoError(t, err)
		require.Equal(t, text, undone)

		object := "{" + string(appendJSONField(nil, "text", text)) + "}"
		require.False(t, strings.ContainsFunc(object, isUnsafe))
		var fields struct {
			Text  string
			Bytes []byte
		}
		require.NoError(t, json.Unmarshal([]byte(object), &fields))
		require.Equal(t, text, fields.Text+string(fields.Bytes))
		require.Equal(t, utf8.ValidString(text), fields.Bytes == nil)
	})
}

func TestLongFragmentsLoseTheirMiddle(t *testing.T) {
	require.Equal(t, "éé … é", Shorten([]byte(strings.Repeat("é", 50)), 8))
	require.Equal(t, []string{"1", "2", "3", "… 5 more lines …", "9"}, Excerpt([]byte("1\n2\n3\n4\n5\n6\n7\n8\n9"), 4, 80))
}
