package dup

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/reprise/reprise/internal/engine"
)

// loadScreened makes a tiny input take the screens and the sparse anchors of a genome.
func loadScreened(t *testing.T, threads int, records ...[]byte) *Corpus {
	options := Options{BothStrands: true, Threads: threads, tune: func(env *engine.Env) {
		env.TileBases, env.ScreenBases, env.SparseBases, env.CrowdedClass = 1<<13, 0, 0, 3
	}}
	corpus, err := Load(t.Context(), Records(DNA, records...), options)
	require.NoError(t, err)
	t.Cleanup(corpus.Close)
	return corpus
}

// loadEitherWay loads the records with or without the screens.
func loadEitherWay(t *testing.T, seed, threads int, records ...[]byte) *Corpus {
	if seed%2 == 0 {
		return loadScreened(t, threads, records...)
	}
	return loadDNA(t, threads, 1<<11, records...)
}

// truePairs lists the pairs, and replays each.
func truePairs(t *testing.T, corpus *Corpus, records [][]byte, options PairOptions) []Pair {
	t.Helper()
	pairs := listed(t, corpus.Pairs(t.Context(), options))
	for _, pair := range pairs {
		a, b := basesAt(records, pair.A), basesAt(records, pair.B)
		replay(t, pair, a, b)
		require.GreaterOrEqual(t, pair.Identity(), options.Identity)
		require.GreaterOrEqual(t, min(len(a), len(b)), options.MinLength)
		require.NotContains(t, a+" "+b, strings.Repeat("N", 10))
		matches := 0
		for piece := range pair.Pieces() {
			replay(t, piece, basesAt(records, piece.A), basesAt(records, piece.B))
			require.NotRegexp(t, `([5-9]\d|\d{3})[ID]`, piece.CIGAR(false))
			matches += piece.Matches
		}
		require.Equal(t, pair.Matches, matches)
	}
	return pairs
}

func eitherStrand(random *rand.Rand, bases []byte) []byte {
	return []byte(basesAt([][]byte{bases}, Occurrence{End: int64(len(bases)), Reverse: random.IntN(2) == 0}))
}

func sumLengths(regions []Region) (sum int) {
	for _, region := range regions {
		sum += region.Length
	}
	return sum
}

func TestAPairGoesOnOverAnInsertionThatItsIdentityAllows(t *testing.T) {
	t.Parallel()
	for seed := range sampleCount(60) {
		random := rand.New(rand.NewPCG(26, uint64(seed)))
		identity := []float64{0.8, 0.9, 0.95}[seed%3]
		left, right := someBases(random, 100+random.IntN(3000)), someBases(random, 100+random.IntN(3000))
		shared := len(left) + len(right)
		allowed := int(float64(shared)/identity) - shared
		inserted := someBases(random, 1+random.IntN(allowed*9/10))
		flanked := func(parts ...[]byte) []byte {
			bases := slices.Concat(someBases(random, 200), slices.Concat(parts...), someBases(random, 200))
			return eitherStrand(random, bases)
		}
		records := [][]byte{flanked(left, right), flanked(left, inserted, right)}
		random.Shuffle(2, func(i, j int) { records[i], records[j] = records[j], records[i] })
		corpus := loadEitherWay(t, seed, 2, records...)

		for _, length := range []int{shared - 10, 100} { // neither piece is long enough alone, or both are
			likeness := Likeness{Identity: identity, MinLength: length}
			pairs := truePairs(t, corpus, records, PairOptions{Likeness: likeness})
			require.Len(t, pairs, 1, "seed %d, length %d", seed, length)
			require.InDelta(t, shared, pairs[0].Matches, 40, "seed %d", seed)
			if len(inserted) > 60 {
				covered := sumLengths(listed(t, corpus.InexactRegions(t.Context(), likeness)))
				require.InDelta(t, 2*shared, covered, 60, "seed %d", seed)
			}
		}
	}
}

func TestAnInsertionOfAnyLengthIsOneGap(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(34, 0))
	for inserted := 1; inserted < 200; inserted += 7 {
		left, right := someBases(random, 1000), someBases(random, 1000)
		records := [][]byte{slices.Concat(left, someBases(random, inserted), right), slices.Concat(left, right)}
		pairs := truePairs(t, loadDNA(t, 1, 1<<18, records...), records, PairOptions{Likeness: Likeness{Identity: 0.9}})
		require.Len(t, pairs, 1)
		require.Regexp(t, fmt.Sprintf(`^\d+=%dI\d+=$`, inserted), pairs[0].CIGAR(false))
	}
}

func TestAnInsertionThatCostsTheIdentityPartsAPair(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(27, 0))
	left, right := someBases(random, 3000), someBases(random, 3000)
	for inserted, want := range map[int]int{300: 1, 650: 1, 700: 2} {
		records := [][]byte{slices.Concat(left, right), slices.Concat(left, someBases(random, inserted), right)}
		pairs := truePairs(t, loadDNA(t, 1, 1<<18, records...), records, PairOptions{Likeness: Likeness{Identity: 0.9}})
		require.Len(t, pairs, want)
		if want == 1 {
			require.InDelta(t, 6000/float64(6000+inserted), pairs[0].Identity(), 0.0003)
		}
	}
}

func TestFewAmbiguityCodesAreMismatchesAndTenEndAPair(t *testing.T) {
	t.Parallel()
	for seed := range sampleCount(40) {
		random := rand.New(rand.NewPCG(28, uint64(seed)))
		original, run := someBases(random, 3000), 1+seed%10
		marked := slices.Clone(original)
		for at := 400; at < len(marked); at += 400 {
			copy(marked[at:], strings.Repeat("N", run))
		}
		records := [][]byte{original, eitherStrand(random, marked)}
		if seed%3 == 0 { // a code does not even match itself
			records[0] = marked
		}
		corpus, likeness := loadEitherWay(t, seed/10, 2, records...), Likeness{Identity: 0.9, MinLength: 1000}
		pairs := truePairs(t, corpus, records, PairOptions{Likeness: likeness})
		regions := listed(t, corpus.InexactRegions(t.Context(), likeness))
		if run == 10 {
			require.Empty(t, pairs)
			require.Empty(t, regions)
			continue
		}
		require.Len(t, pairs, 1, "seed %d", seed)
		require.Equal(t, 3000-7*run, pairs[0].Matches, "seed %d", seed)
		require.Equal(t, basesAt(records, pairs[0].B), string(corpus.Bases(pairs[0].B)))
		require.Len(t, regions, 2)
		require.Equal(t, 6000, sumLengths(regions))
	}
}

func TestCodesAtTheEndsOfRecordsJoinNothing(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(29, 0))
	left, right, codes := someBases(random, 700), someBases(random, 700), []byte("NN")
	records := [][]byte{
		slices.Concat(left, codes, codes, right), slices.Concat(left, codes), slices.Concat(codes, right, codes),
	}
	options := PairOptions{Likeness: Likeness{Identity: 0.9}}
	require.Len(t, truePairs(t, loadDNA(t, 1, 1<<18, records...), records, options), 2)
}

// strain returns a genome of shared parts, each a little changed, between parts of its own, and where the former are.
func strain(random *rand.Rand, parts [][]byte) (genome []byte, shared [][2]int) {
	own := someBases(random, 600)
	for _, part := range parts {
		genome = slices.Concat(genome, own[:random.IntN(2)*len(own)], someBases(random, 400+random.IntN(800)))
		start := len(genome)
		genome = append(genome, eitherStrand(random, mutated(random, part, 0.015))...)
		shared = append(shared, [2]int{start, len(genome)})
	}
	return genome, shared
}

func TestAgainstFindsWhatTwoStrainsShareAndNothingWithinOne(t *testing.T) {
	t.Parallel()
	for seed := range sampleCount(12) {
		random := rand.New(rand.NewPCG(30, uint64(seed)))
		var parts [][]byte
		for range 6 {
			parts = append(parts, someBases(random, 600+random.IntN(3000)))
		}
		other, _ := strain(random, parts)
		// The input has one part many times, which must not crowd out the other strain's copy.
		input, shared := strain(random, append(parts, slices.Repeat(parts[:1], 12)...))
		records := [][]byte{other, input}
		corpus := loadEitherWay(t, seed, 3, records...)

		options := PairOptions{Likeness: Likeness{Identity: 0.9, MinLength: 500}, Against: 1}
		pairs := truePairs(t, corpus, records, options)
		for _, pair := range pairs {
			require.Equal(t, []int64{1, 0}, []int64{pair.A.Record, pair.B.Record})
			require.False(t, pair.A.Reverse)
		}
		regionOptions := RegionOptions{RepeatFilter: RepeatFilter{MinLength: 500}, Identity: 0.9, Against: 1}
		regions := listed(t, corpus.SelectRegions(t.Context(), regionOptions))
		require.Len(t, regions, len(shared), "seed %d", seed)
		for i, part := range shared {
			require.InDeltaSlice(t, part[:], []int{int(regions[i].Start), int(regions[i].End)}, 40, "seed %d", seed)
			holds := func(p Pair) bool { return int(p.A.Start) < part[0]+40 && int(p.A.End) > part[1]-40 }
			require.True(t, slices.ContainsFunc(pairs, holds), "seed %d", seed)
		}

		alone := loadEitherWay(t, seed, 1, records...)
		require.Equal(t, pairs, listed(t, alone.Pairs(t.Context(), options)))
		require.Equal(t, regions, listed(t, alone.SelectRegions(t.Context(), regionOptions)))
	}
}

func TestAgainstAnEmptySideThereAreNoCopies(t *testing.T) {
	t.Parallel()
	twice := bytes.Repeat(someBases(rand.New(rand.NewPCG(31, 0)), 500), 2)
	for _, records := range [][][]byte{{nil, twice}, {twice, nil}} {
		corpus := loadDNA(t, 1, 1<<18, records...)
		require.Empty(t, listed(t, corpus.Pairs(t.Context(), PairOptions{Against: 1})))
		for _, identity := range []float64{0, 0.9} {
			options := RegionOptions{Identity: identity, Against: 1, Invert: true}
			unique := listed(t, corpus.SelectRegions(t.Context(), options))
			require.Equal(t, len(records[1]), sumLengths(unique))
		}
	}
}

// uncovered returns, by brute force, the stretches of the later files under no window that stands elsewhere too:
// anywhere, or in so many first files.
func (s sample) uncovered(length, against int) (regions []Region) {
	covered := map[[2]int]bool{}
	for _, class := range s.classes(length) {
		isAside := func(w window) bool { return s.files[w.Record] < against }
		if against == 0 && len(class) < 2 || against > 0 && !slices.ContainsFunc(class, isAside) {
			continue
		}
		for _, w := range class {
			for i := range length {
				covered[[2]int{int(w.Record), w.index + i}] = true
			}
		}
	}
	for record, data := range s.records {
		isOpen := false
		for i, symbol := range s.symbols(data) {
			isFree := s.files[record] >= against && !covered[[2]int{record, i}]
			if isFree && !isOpen {
				regions = append(regions, Region{Occurrence: Occurrence{Record: int64(record), Start: symbol.start}})
			}
			if isFree {
				regions[len(regions)-1].End = symbol.end
				regions[len(regions)-1].Length++
			}
			isOpen = isFree
		}
	}
	return regions
}

func TestInvertedRegionsEqualBruteForce(t *testing.T) {
	forSamples(t, 150, 200, func(t *testing.T, s sample, random *rand.Rand) {
		corpus, err := Load(t.Context(), s.source(random), s.strained(t, random))
		require.NoError(t, err)
		defer corpus.Close()
		filter := RepeatFilter{MinLength: 1 + random.IntN(12)}
		options := RegionOptions{RepeatFilter: filter, Against: random.IntN(3), Invert: true}
		want := s.uncovered(options.MinLength, options.Against)
		require.Equal(t, want, listed(t, corpus.SelectRegions(t.Context(), options)))
	})
}

func TestTheLongestPairIsNeverShorterThanOneThatIsListed(t *testing.T) {
	t.Parallel()
	for seed := range 1 + sampleCount(1) {
		random := rand.New(rand.NewPCG(32, uint64(seed)))
		element := someBases(random, 300)
		var genome []byte
		for range 75 {
			genome = slices.Concat(genome, someBases(random, 300), mutated(random, element, 0.06))
		}
		corpus, likeness := loadDNA(t, 2, 1<<18, genome), Likeness{Identity: 0.8}
		longest, err := corpus.LongestPair(t.Context(), likeness)
		require.NoError(t, err)
		length := func(p Pair) int64 { return min(p.A.End-p.A.Start, p.B.End-p.B.Start) }
		for _, pair := range listed(t, corpus.Pairs(t.Context(), PairOptions{Likeness: likeness})) {
			require.LessOrEqual(t, length(pair), length(longest))
		}
	}
}

// In copies that are cut, doubled and shuffled, extensions leap onto each other's pieces.
func TestPairsOfRearrangedCopiesAreTrueAndTheSameOnAnyThreads(t *testing.T) {
	t.Parallel()
	for seed := range sampleCount(12) {
		random := rand.New(rand.NewPCG(33, uint64(seed)))
		records := [][]byte{someBases(random, 8000)}
		for range 3 {
			genome := mutated(random, records[len(records)-1], 0.01)
			for range 6 {
				at, from := random.IntN(len(genome)-400), random.IntN(len(genome)-400)
				size := 1 + random.IntN(400)
				insertions := [][]byte{
					nil, someBases(random, size), genome[from : from+size], bytes.Repeat(genome[at:at+1+size%40], 9),
					bytes.Repeat([]byte("N"), size%14),
				}
				inserted := insertions[random.IntN(len(insertions))]
				genome = slices.Concat(genome[:at], inserted, genome[at+random.IntN(2)*size:])
			}
			records = append(records, genome)
		}
		options := PairOptions{Likeness: Likeness{Identity: 0.85, MinLength: 100 << (seed % 5)}, Against: seed % 3}
		pairs := truePairs(t, loadEitherWay(t, seed, 3, records...), records, options)
		require.NotEmpty(t, pairs)
		require.Equal(t, pairs, listed(t, loadEitherWay(t, seed, 1, records...).Pairs(t.Context(), options)))
	}
}
