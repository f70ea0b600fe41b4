package shapes

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/spill"
)

func TestTheCacheOfValuesHoldsNoLongShape(t *testing.T) {
	env, err := engine.New(1, 64<<20)
	require.NoError(t, err)
	f := &valueFiler{bins: spill.NewBins(env)}
	defer f.bins.Close()
	for _, shape := range []string{"short", strings.Repeat("long ", 1000)} {
		require.NoError(t, f.add(newVariableKey(shape, 0), []byte("7")))
	}
	var held []string
	for _, c := range f.cache {
		if c.count > 0 {
			held = append(held, c.variable.shape)
		}
	}
	require.Equal(t, []string{"short"}, held)
}
