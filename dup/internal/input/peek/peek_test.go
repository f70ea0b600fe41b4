package peek

import (
	"errors"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/require"
)

func TestPeekingLosesNeitherDataNorAnError(t *testing.T) {
	failure := errors.New("failed")
	r := NewReader(iotest.OneByteReader(io.MultiReader(strings.NewReader("abcdef"), iotest.ErrReader(failure))), 0)
	require.Equal(t, "abc", string(r.Peek(3)))
	require.NoError(t, r.Err())
	r.Skip(1)
	require.Equal(t, "bcdef", string(r.Peek(100)))
	require.ErrorIs(t, r.Err(), failure)
	rest, err := io.ReadAll(r)
	require.Equal(t, "bcdef", string(rest))
	require.ErrorIs(t, err, failure)
}
