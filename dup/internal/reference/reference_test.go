package reference

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/reprise/reprise/dup/internal/fulltext/texttest"
)

func TestAReadCountsItsWindowsThatTheGenomeHas(t *testing.T) {
	random, genome := rand.New(rand.NewPCG(1, 2)), ""
	element := texttest.Bases(random, 50)
	for range 100 { // more copies than a seed lists
		genome += texttest.Bases(random, 20) + element
	}
	for _, k := range []int{MinK, 31, 70} {
		index, err := New(t.Context(), texttest.DNA(t, false, genome), k, false)
		require.NoError(t, err)
		for range 200 {
			letters, want := texttest.Changed(genome[random.IntN(len(genome)-200):][:200], 40+random.IntN(200)), 0
			for i := range len(letters) - k + 1 {
				if strings.Contains(genome, letters[i:i+k]) {
					want++
				}
			}
			require.Equal(t, want, index.NewScreener().Count([]byte(letters)), "k %d: %s", k, letters)
		}
		index.Close()
	}
}
