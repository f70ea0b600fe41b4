package inexact

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/reprise/reprise/dup/internal/fulltext/texttest"
)

func TestTwoElementsAreTwoFamiliesByWhatTheyCover(t *testing.T) {
	random, bases := rand.New(rand.NewPCG(1, 2)), ""
	short, long := texttest.Bases(random, 300), texttest.Bases(random, 1000)
	for i := range 200 {
		bases += texttest.Bases(random, 400) + texttest.Changed(short, 30+i%40)
		if i%50 == 0 {
			bases += texttest.Bases(random, 400) + texttest.Changed(long, 40+i/10)
		}
	}
	found, err := Families(t.Context(), texttest.DNA(t, true, bases), Criteria{Identity: 0.9, Length: 250})
	require.NoError(t, err)
	require.Len(t, found, 2)
	assert.Equal(t, []int{200, 4}, []int{len(found[0].Members), len(found[1].Members)})
	assert.InDelta(t, 300, found[0].Model.Length(), 20)
}
