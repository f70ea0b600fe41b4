package tandem

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/reprise/reprise/dup/internal/fulltext/texttest"
)

var usual = Criteria{Identity: 0.8, Length: 20, MaxPeriod: 2000}

func find(t *testing.T, criteria Criteria, records ...string) []Array {
	t.Helper()
	found, err := Find(t.Context(), texttest.DNA(t, false, records...), criteria)
	require.NoError(t, err)
	return found
}

// named spells each array as its motif and its whole copies.
func named(arrays []Array) (names []string) {
	for _, a := range arrays {
		motif, _ := Motif(a.Consensus)
		names = append(names, fmt.Sprintf("(%s)%d", motif, a.Length()/a.Period))
	}
	return names
}

func TestTheRowsOfKnownArrays(t *testing.T) {
	const spacer = "GCTTGACCGGTATCCGTGGCTAGTC"
	times := strings.Repeat
	for name, c := range map[string]struct{ bases, want string }{
		"a multiple fits better": {"TTAGGGTTAGCATTAGGGTTGGGG" + times("TTAGGG", 6), "(AACCCT)10"},
		"the motif changes":      {times("AAAAG", 30) + times("AAGGG", 40), "(AAAAG)30 (AAGGG)40"},
		"one base of it changes": {times("AAAAG", 30) + times("AAAGG", 40), "(AAAAG)30 (AAAGG)40"},
		"after a near motif": {
			times("AT", 12) + "G" + times("AAAT", 10) + times("AT", 20), "(AT)12 (AAAT)10 (AT)21",
		},
		"the period changes": {times("AAAAG", 20) + times("AAAAAG", 20), "(AAAAG)20 (AAAAAG)20"},
		"a variant in between": {
			times("TTAGGG", 20) + times("TCAGGG", 10) + times("TTAGGG", 20), "(AACCCT)20 (ACCCTG)10 (AACCCT)20",
		},
		"single interruptions": {times(times("CAG", 9)+"CAA", 2) + times("CAG", 9), "(AGC)29"},
		"an insertion":         {times("CA", 50) + spacer + times("CA", 50), "(AC)112"},
		"ambiguity codes":      {times("GATA", 20) + "NNRNNNNYN" + "ATA" + times("GATA", 20), "(AGAT)43"},
		"an assembly gap":      {times("GATA", 20) + times("N", 10) + times("GATA", 10), "(AGAT)20 (AGAT)10"},
	} {
		assert.Equal(t, c.want, strings.Join(named(find(t, usual, c.bases)), " "), name)
	}
}

func TestAnArrayIsOneRowWithItsConsensus(t *testing.T) {
	for _, period := range []int{7, 171, 1500} {
		random := rand.New(rand.NewPCG(1, uint64(period)))
		block := texttest.Bases(random, period)
		array := texttest.Changed(strings.Repeat(block, 12), 41)
		bases := texttest.Bases(random, 300) + array + texttest.Bases(random, 300)
		found := find(t, usual, bases)
		require.Len(t, found, 1, period)
		assert.InDelta(t, len(array), found[0].Length(), 25)
		turn := (found[0].Start - 300 + period*10) % period
		assert.Equal(t, block[turn:]+block[:turn], string(found[0].Consensus), "it starts as the array does")
	}
}

func TestAnArrayIsOneRowAcrossTiles(t *testing.T) {
	for _, period := range []int{1, 5, 171} {
		random := rand.New(rand.NewPCG(2, uint64(period)))
		array := substituted(random, strings.Repeat(primitiveBlock(random, period), 20_000/period), 0.1)
		text := texttest.DNA(t, false, texttest.Bases(random, 3000)+array+texttest.Bases(random, 3000))
		text.Env.TileBases = 1
		// No tile has this many bases or copies.
		found, err := Find(t.Context(), text, Criteria{Identity: 0.8, Length: 10_000, Copies: 100, MaxPeriod: 200})
		require.NoError(t, err)
		require.Len(t, found, 1, period)
		assert.Equal(t, period, found[0].Period)
		assert.InDelta(t, len(array), found[0].Length(), 60)
		assert.InDelta(t, 0.9, found[0].Identity, 0.01)
	}
}

func TestCopiesOutvoteTheGapsOfTheSeed(t *testing.T) {
	forSeeds(t, 30, func(t *testing.T, random *rand.Rand) {
		block := primitiveBlock(random, 171)
		array := strings.ReplaceAll(mutated(random, strings.Repeat(block, 30), 0.08), "N", "")
		found := find(t, Criteria{Identity: 0.8, Length: 1000, MaxPeriod: 2000}, array)
		require.Len(t, found, 1)
		require.Equal(t, found[0].Length(), coveredBy(found, block, found[0].Span), "period %d", found[0].Period)
	})
}

func TestRandomDNAHasFewArrays(t *testing.T) {
	const size = 300_000
	covered := 0
	for _, a := range find(t, usual, texttest.Bases(rand.New(rand.NewPCG(3, 0)), size)) {
		covered += a.Length()
	}
	assert.Less(t, covered, size/1000)
}

func TestMotifIsTheLeastOfAllRotations(t *testing.T) {
	for size := 1; size <= 6; size++ {
		for number := range 1 << (2 * size) {
			block := make([]byte, size)
			for i := range block {
				block[i] = "ACGT"[number>>(2*i)&3]
			}
			var forward, backward []string
			for column := range block {
				forward = append(forward, string(rotated(block, column)))
				backward = append(backward, otherStrand(forward[column]))
			}
			motif, reverse := Motif(block)
			require.Equal(t, min(slices.Min(forward), slices.Min(backward)), string(motif), "%s", block)
			require.Equal(t, slices.Min(backward) < slices.Min(forward), reverse, "%s", block)
		}
	}
}
