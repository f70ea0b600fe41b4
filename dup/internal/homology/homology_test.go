package homology

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/reprise/reprise/dup/internal/align"
	"github.com/reprise/reprise/dup/internal/fulltext"
	"github.com/reprise/reprise/dup/internal/fulltext/texttest"
)

var byScore = Options{BothStrands: true, MinScore: 225}

func newLibrary(t *testing.T, options Options, queries ...string) *Library {
	letters := make([][]byte, len(queries))
	for i, query := range queries {
		letters[i] = []byte(query)
	}
	env := texttest.Env(t)
	library, err := NewLibrary(env, letters, options)
	require.NoError(t, err)
	t.Cleanup(func() {
		library.Free()
		require.EqualValues(t, env.Budget.Limit(), env.Budget.Available())
	})
	return library
}

// mutated changes a share of the bases: half by transitions, and a tenth by short gaps.
func mutated(random *rand.Rand, bases string, share float64) string {
	var changed []byte
	for i := 0; i < len(bases); i++ {
		code := strings.IndexByte("ACGT", bases[i])
		switch kind := random.Float64() / share; {
		case kind >= 1 || code < 0:
			changed = append(changed, bases[i])
		case kind < 0.5:
			changed = append(changed, "ACGT"[code^2])
		case kind < 0.9:
			changed = append(changed, "ACGT"[code^1^2*random.IntN(2)])
		case kind < 0.95:
			changed = append(append(changed, bases[i]), texttest.Bases(random, 1+random.IntN(3))...)
		default:
			i += random.IntN(3)
		}
	}
	return string(changed)
}

func otherStrand(bases string) string {
	letters := []byte(bases)
	reverseComplement(letters)
	return string(letters)
}

// replay checks every column of a hit, and returns their score.
func replay(t *testing.T, h Hit, query, text string) (score int) {
	if h.Reverse {
		query = otherStrand(query)
	}
	a, b, matches, columns := h.A.Start, h.B.Start, 0, 0
	for _, run := range h.Cigar {
		inA, inB := run.Bases()
		if inA != inB {
			score -= gapCost(run.Length())
		}
		for i := range min(inA, inB) {
			same := query[a+i] == text[b+i] && text[b+i] != textCode
			if same != (run.Op() == align.Match) {
				require.Fail(t, "a column is false", "%s at %d", h.Cigar.Append(nil), a+i)
			}
			if same {
				matches++
			}
			score += pairScore(query[a+i], text[b+i])
		}
		a, b, columns = a+inA, b+inB, columns+run.Length()
	}
	require.Equal(t, [4]int{a, b, matches, columns}, [4]int{h.A.End, h.B.End, h.Matches, h.Columns})
	return score
}

// bestScore is the algorithm of Smith, Waterman and Gotoh.
func bestScore(query, text string) (best int) {
	cells, above := make([]int, len(text)+1), make([]int, len(text)+1)
	for i := range query {
		diagonal, beside := 0, 0
		for j := 1; j <= len(text); j++ {
			above[j] = max(above[j]-int(scores.GapExtend), cells[j]-int(scores.GapOpen))
			beside = max(beside-int(scores.GapExtend), cells[j-1]-int(scores.GapOpen))
			diagonal, cells[j] = cells[j], max(0, diagonal+pairScore(query[i], text[j-1]), above[j], beside)
			best = max(best, cells[j])
		}
	}
	return best
}

func TestScoresAreNearlyTheBest(t *testing.T) {
	const trials = 100
	optimal := 0
	for seed := range uint64(trials) {
		random := rand.New(rand.NewPCG(1, seed))
		query := texttest.Bases(random, 400)
		flank := func() string { return texttest.Bases(random, random.IntN(80)) }
		text := flank() + mutated(random, query, 0.25) + flank()
		hits := newLibrary(t, byScore, query).NewSearcher().Search([]byte(text))
		require.Len(t, hits, 1)
		require.Equal(t, hits[0].Score, replay(t, hits[0], query, text))
		if hits[0].Score == bestScore(query, text) {
			optimal++
		}
	}
	require.Greater(t, optimal, trials*9/10)
}

func TestFindsOldCopies(t *testing.T) {
	const copies = 200
	random := rand.New(rand.NewPCG(2, 0))
	query, text := texttest.Bases(random, 300), ""
	for range copies {
		text += otherStrand(mutated(random, query, 0.32)) + texttest.Bases(random, 300)
	}
	hits := newLibrary(t, byScore, texttest.Bases(random, 20_000), query).NewSearcher().Search([]byte(text))
	require.Greater(t, len(hits), copies*3/4)
	for _, h := range hits {
		require.True(t, h.Query == 1 && h.Reverse)
		replay(t, h, query, text)
	}
}

func TestLongAlignmentDrifts(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 0))
	query, text := texttest.Bases(random, 20_000), ""
	for part := range slices.Chunk([]byte(query), 200) {
		text += string(part) + texttest.Bases(random, 20)
	}
	hits := newLibrary(t, byScore, query).NewSearcher().Search([]byte(text))
	require.Len(t, hits, 1)
	require.Equal(t, len(query), hits[0].Matches)
	require.Equal(t, hits[0].Score, replay(t, hits[0], query, text))
}

// The band cannot hold these gaps, but may wander across them.
func TestWideGapsLoseNoEqualBases(t *testing.T) {
	options := Options{MinScore: 99, MinIdentity: 0.9, MinLength: 100}
	for seed := range uint64(100) {
		random := rand.New(rand.NewPCG(8, seed))
		long, at := texttest.Bases(random, 800), []int{60, 120, 620, 680}[random.IntN(4)]
		query, text := long, long[:at]+long[at+25+random.IntN(36):]
		if seed%2 == 0 {
			query, text = text, query
		}
		hits := newLibrary(t, options, query).NewSearcher().Search([]byte(text))
		require.Len(t, hits, 1, seed)
		replay(t, hits[0], query, text)
		require.Equal(t, min(len(query), len(text)), hits[0].Matches, "%d %s", seed, hits[0].Cigar.Append(nil))
	}
}

func TestAWholeCopyHasTheLengthOfItsQuery(t *testing.T) {
	query := "AAA" + texttest.Bases(rand.New(rand.NewPCG(9, 0)), 200) + "AAA"
	text := "GGACC" + query[3:203] + "CACGG"
	hits := newLibrary(t, Options{MinIdentity: 0.9, MinLength: len(query)}, query).NewSearcher().Search([]byte(text))
	require.Len(t, hits, 1)
	require.Equal(t, "1=2X200=1X1=1X", string(hits[0].Cigar.Append(nil)))
	replay(t, hits[0], query, text)
}

func TestBiasIsDeducted(t *testing.T) {
	options, run := byScore, strings.Repeat("A", 100)
	require.Len(t, newLibrary(t, options, run).NewSearcher().Search([]byte(run)), 1)
	options.DeductBias = true
	require.Empty(t, newLibrary(t, options, run).NewSearcher().Search([]byte(run)))
}

func TestRivalsLeaveTheBest(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 0))
	text := texttest.Bases(random, 300)
	queries := []string{mutated(random, text, 0.2), text, mutated(random, text, 0.2)}
	options := byScore
	require.Len(t, newLibrary(t, options, queries...).NewSearcher().Search([]byte(text)), 3)
	options.Rivals = 1
	hits := newLibrary(t, options, queries...).NewSearcher().Search([]byte(text))
	require.Len(t, hits, 1)
	require.Equal(t, 1, hits[0].Query)
}

func searchText(t *testing.T, library *Library, text *fulltext.Text, skip *fulltext.Bitmap) (all []Hit) {
	require.NoError(t, library.SearchText(t.Context(), text, skip, "", func(hits []Hit) error {
		all = append(all, hits...)
		return nil
	}))
	return all
}

// Copies, satellites and ambiguity codes fall on the ends of records and tiles.
func TestTextsInTiles(t *testing.T) {
	for seed := range uint64(20) {
		random := rand.New(rand.NewPCG(5, seed))
		queries := []string{texttest.Bases(random, 150), mutated(random, strings.Repeat("ACGGT", 30), 0.05)}
		records, planted := make([]string, 4), 0
		for i := range records {
			for range random.IntN(40) {
				records[i] += texttest.Bases(random, random.IntN(100)) + strings.Repeat("N", random.IntN(13))
				if random.IntN(8) == 0 {
					records[i] += mutated(random, strings.Repeat("ACGGT", 200), 0.1)
				}
				records[i] += queries[0][:70] + "NNN" + queries[0][73:]
				planted++
			}
		}
		options := byScore
		if seed%2 == 0 {
			options.MinIdentity, options.MinLength = 0.85, 100
		}
		library := newLibrary(t, options, queries...)
		library.env.TileBases, library.env.CachedSeeds = 1, 0
		if seed%3 == 0 {
			library.env.RepairCells = 64
		}
		hits, letters := searchText(t, library, texttest.DNA(t, false, records...), nil), strings.Join(records, "")
		require.True(t, slices.IsSortedFunc(hits, func(a, b Hit) int { return a.B.Start - b.B.Start }))
		var ends, counts [2]int
		for _, h := range hits {
			replay(t, h, queries[h.Query], letters)
			require.GreaterOrEqual(t, h.Identity(), options.MinIdentity)
			require.GreaterOrEqual(t, h.Length(), options.MinLength)
			require.GreaterOrEqual(t, h.B.Start, ends[h.Query])
			require.NotContains(t, letters[h.B.Start:h.B.End], string(assemblyGap))
			ends[h.Query] = h.B.End
			counts[h.Query]++
		}
		require.Equal(t, planted, counts[0])
	}
}

func TestSkippedPlacesGiveNoSeeds(t *testing.T) {
	query := texttest.Bases(rand.New(rand.NewPCG(6, 0)), 200)
	text := texttest.DNA(t, false, query, query)
	skip, err := text.NewBitmap()
	require.NoError(t, err)
	defer skip.Free()
	skip.AddSpan(fulltext.Span{Start: 100, End: 400})
	hits := searchText(t, newLibrary(t, byScore, query), text, skip)
	require.Len(t, hits, 1)
	require.Equal(t, fulltext.Span{End: 200}, hits[0].B)
}

func TestDisjointCutsTheWorse(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 0))
	text := texttest.Bases(random, 900)
	queries := []string{mutated(random, text, 0.3), text[200:700]}
	hits := Disjoint(newLibrary(t, byScore, queries...).NewSearcher().Search([]byte(text)), 225)
	require.Len(t, hits, 3)
	require.Equal(t, fulltext.Span{Start: 200, End: 700}, hits[1].B)
	require.True(t, hits[0].B.End <= 200 && hits[2].B.Start >= 700)
	for _, h := range hits {
		replay(t, h, queries[h.Query], text)
	}
}
