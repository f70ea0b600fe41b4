package dup

import (
	"bytes"
	"context"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/reprise/reprise/internal/engine"
)

func someBases(random *rand.Rand, n int) []byte {
	bases := make([]byte, n)
	for i := range bases {
		bases[i] = "ACGT"[random.IntN(4)]
	}
	return bases
}

// mutated makes a share of substitutions, insertions and deletions, but none near the ends.
func mutated(random *rand.Rand, bases []byte, rate float64) (out []byte) {
	for i, base := range bases {
		other := "ACGT"[(strings.IndexByte("ACGT", base)+1+random.IntN(3))%4]
		switch kind := random.Float64() / rate; {
		case kind >= 1 || i < 12 || i >= len(bases)-12:
			out = append(out, base)
		case kind < 0.8:
			out = append(out, other)
		case kind < 0.9:
			out = append(out, base, other)
		}
	}
	return out
}

// plantCopies returns records that hold copies of one element: on both strands, at their ends, and beside gaps.
func plantCopies(random *rand.Rand, rate float64) (records [][]byte, planted []Occurrence) {
	element := someBases(random, 300+random.IntN(400))
	for record := range 2 + random.IntN(3) {
		var bases []byte
		for range 1 + random.IntN(2) {
			bases = append(bases, someBases(random, random.IntN(2)*random.IntN(900))...)
			bases = append(bases, "NNN"[:random.IntN(2)*3]...)
			one := mutated(random, element, rate)
			if random.IntN(2) == 0 {
				one = []byte(reverseComplement(string(one)))
			}
			planted = append(planted, Occurrence{Record: int64(record), Start: int64(len(bases)), End: int64(len(bases) + len(one))})
			bases = append(bases, one...)
		}
		records = append(records, append(bases, someBases(random, random.IntN(2)*300)...))
	}
	return records, planted
}

func loadDNA(t *testing.T, threads, tile int, records ...[]byte) *Corpus {
	corpus, err := Load(context.Background(), Records(DNA, records...), Options{BothStrands: true, Threads: threads, tune: func(env *engine.Env) { env.TileBases = tile }})
	require.NoError(t, err)
	t.Cleanup(corpus.Close)
	return corpus
}

func listed[T any](t *testing.T, results func(func(T, error) bool)) (all []T) {
	for result, err := range results {
		require.NoError(t, err)
		all = append(all, result)
	}
	return all
}

func basesAt(records [][]byte, at Occurrence) string {
	bases := string(records[at.Record][at.Start:at.End])
	if at.Reverse {
		other := []byte(bases)
		for i := range other {
			other[i] = "NTGCA"[1+strings.IndexByte("ACGT", bases[len(bases)-1-i])]
		}
		return string(other)
	}
	return bases
}

// reachesIdentity aligns two stretches from end to end in every way.
func reachesIdentity(a, b string, identity float64) bool {
	row := make([]float64, len(b)+1)
	for j := range row {
		row[j] = -identity * float64(j)
	}
	for i := range len(a) {
		diagonal := row[0]
		row[0] -= identity
		for j := range len(b) {
			if a[i] == b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], max(diagonal, row[j], row[j+1])-identity
		}
	}
	return row[len(b)] > -1e-6
}

var cigarRun = regexp.MustCompile(`(\d+)([=XID])`)

func replay(t *testing.T, pair Pair, a, b string) {
	runs := cigarRun.FindAllStringSubmatch(pair.CIGAR(false), -1)
	require.Equal(t, "==", runs[0][2]+runs[len(runs)-1][2])
	i, j, matches, columns := 0, 0, 0, 0
	for _, run := range runs {
		length, _ := strconv.Atoi(run[1])
		for op := run[2]; length > 0; length, columns = length-1, columns+1 {
			if op == "=" || op == "X" {
				isMatch := a[i] == b[j] && strings.IndexByte("ACGT", a[i]) >= 0
				isItself := pair.A.Record == pair.B.Record && !pair.B.Reverse &&
					pair.A.Start+int64(i) == pair.B.Start+int64(j)
				if isMatch != (op == "=") || isItself {
					t.Fatalf("column %d of %s is false", columns, pair.CIGAR(false))
				}
			}
			matches, i, j = matches+strings.Count("=", op), i+strings.Count("=XI", op), j+strings.Count("=XD", op)
		}
	}
	require.Equal(t, []int{len(a), len(b), pair.Matches, pair.Columns}, []int{i, j, matches, columns})
}

func TestInexactRowsAreTrueAndHoldThePlantedCopies(t *testing.T) {
	ctx := context.Background()
	for seed := range sampleCount(40) {
		random := rand.New(rand.NewPCG(24, uint64(seed)))
		likeness := Likeness{Identity: []float64{0.8, 0.9, 0.95}[seed%3]}
		records, planted := plantCopies(random, (1-likeness.Identity)/5)
		corpus := loadDNA(t, 3, 256<<(seed%2*8), records...)

		pairs := listed(t, corpus.Pairs(ctx, PairOptions{Likeness: likeness}))
		require.NotEmpty(t, pairs)
		for _, pair := range pairs {
			a, b := basesAt(records, pair.A), basesAt(records, pair.B)
			replay(t, pair, a, b)
			require.GreaterOrEqual(t, pair.Identity(), likeness.Identity)
			require.GreaterOrEqual(t, min(len(a), len(b)), 250)
		}

		regions := listed(t, corpus.InexactRegions(ctx, likeness))
		covered := int64(0)
		for _, at := range planted {
			require.True(t, slices.ContainsFunc(regions, func(r Region) bool { return r.Record == at.Record && r.Start <= at.Start+20 && r.End >= at.End-20 }), "seed %d", seed)
			covered += at.End - at.Start + 60
		}
		for _, region := range regions {
			covered -= int64(region.Length)
		}
		require.Positive(t, covered, "flanks are left out")

		families := listed(t, corpus.Families(ctx, FamilyOptions{Likeness: likeness}))
		require.GreaterOrEqual(t, len(families[0].Occurrences), len(planted)/2)
		for _, family := range families {
			for i, at := range family.Occurrences {
				require.GreaterOrEqual(t, family.Identities[i], likeness.Identity)
				if member := basesAt(records, at); len(member) > family.Length-5 {
					require.True(t, reachesIdentity(string(family.Text), member, likeness.Identity-0.1))
				}
			}
		}

		longest, err := corpus.LongestPair(ctx, likeness)
		require.NoError(t, err)
		require.True(t, reachesIdentity(basesAt(records, longest.A), basesAt(records, longest.B), likeness.Identity))

		alone := loadDNA(t, 1, 256<<(seed%2*8), records...)
		require.Equal(t, pairs, listed(t, alone.Pairs(ctx, PairOptions{Likeness: likeness})))
		require.Equal(t, regions, listed(t, alone.InexactRegions(ctx, likeness)))
		require.Equal(t, families, listed(t, alone.Families(ctx, FamilyOptions{Likeness: likeness})))
	}
}

func TestAPlantedArrayIsOneRowAtItsPeriod(t *testing.T) {
	for seed := range sampleCount(60) {
		random := rand.New(rand.NewPCG(25, uint64(seed)))
		period := []int{3, 7, 24, 171, 2500}[seed%5]
		block := someBases(random, period)
		block[0], block[1] = 'A', 'C'
		array := mutated(random, bytes.Repeat(block, max(150/period, 4)), 0.02)
		start := random.IntN(2) * 700
		record := slices.Concat(someBases(random, start), array, someBases(random, random.IntN(2)*700))
		options := ArrayOptions{Likeness: Likeness{Identity: 0.85, MinLength: 60}, MaxPeriod: 3000}
		found := listed(t, loadDNA(t, 3, 1<<15, record).Arrays(context.Background(), options))
		require.Len(t, found, 1, "seed %d", seed)
		require.InDelta(t, period, found[0].Period, float64(period/100))
		require.InDelta(t, len(array), found[0].Length, 30)
		bases := record[found[0].Start:found[0].End]
		require.True(t, period > 200 || reachesIdentity(string(bases[period:]), string(bases[:len(bases)-period]), 0.85))
		require.Equal(t, found, listed(t, loadDNA(t, 1, 1<<15, record).Arrays(context.Background(), options)))
	}
}

func TestRandomDNAHasNoCopiesAndFewArrays(t *testing.T) {
	corpus, covered := loadDNA(t, 2, 1<<18, someBases(rand.New(rand.NewPCG(1, 2)), 400_000)), 0
	require.Empty(t, listed(t, corpus.InexactRegions(context.Background(), Likeness{Identity: MinIdentity})))
	for _, array := range listed(t, corpus.Arrays(context.Background(), ArrayOptions{Likeness: Likeness{Identity: 0.8}})) {
		covered += array.Length
	}
	require.Less(t, covered, 400)
}
