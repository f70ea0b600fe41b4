package overflow

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/reprise/reprise/dup/internal/fulltext/texttest"
	"github.com/reprise/reprise/dup/internal/search"
	"github.com/reprise/reprise/dup/internal/stream"
)

func TestATextOnDiskFindsItsCopies(t *testing.T) {
	random, env := rand.New(rand.NewPCG(1, 2)), texttest.Env(t)
	env.TextBytes = 50_000
	first := texttest.Bases(random, 100_000)
	inMemory, text, err := Load(t.Context(), env, texttest.Source(stream.Bytes, first, "<"+first[500:800]+">"), 0)
	require.NoError(t, err)
	require.Nil(t, inMemory)
	defer text.Close()
	var found []stream.Occurrence
	require.NoError(t, text.Cover(t.Context(), search.Marking{Length: 100, Rule: search.Rule{MinCount: 2}}, false, func(c Covered) error {
		found = append(found, c.Place)
		return nil
	}))
	assert.Equal(t, []stream.Occurrence{{Start: 500, End: 800}, {Record: 1, Start: 1, End: 301}}, found)
}
