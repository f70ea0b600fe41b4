package dup

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/internal/engine"
)

const (
	traceProved  = "counted only the grams that may occur"
	traceRetried = "a row may occur fewer than"
	traceAll     = "counting all grams"
)

// selectGrams returns the list, and the steps that led to it.
func selectGrams(t *testing.T, source Source, k int, options GramOptions, list ListOptions) ([]Gram, string) {
	t.Helper()
	var trace strings.Builder
	options.Trace = func(step string) { trace.WriteString(step + "\n") }
	selection, err := SelectGrams(t.Context(), source, k, options, list)
	require.NoError(t, err)
	defer selection.Close()
	return collect(t, selection.Grams(t.Context()), func(g *Gram) { g.Text = slices.Clone(g.Text) }), trace.String()
}

// withBounds lets any input be bounded, in so many cells.
func withBounds(options Options, cells int, share float64) Options {
	strain := options.tune
	options.tune = func(env *engine.Env) {
		if strain != nil {
			strain(env)
		}
		env.BoundBytes, env.BoundCells, env.BoundShare = 0, cells, share
	}
	return options
}

func TestSelectedGramsEqualTheFullCount(t *testing.T) {
	var ways sync.Map
	t.Cleanup(func() {
		for _, way := range []string{traceProved, traceAll} {
			_, taken := ways.Load(way)
			require.True(t, taken, way)
		}
	})
	forSamples(t, 150, 500, func(t *testing.T, s sample, random *rand.Rand) {
		cells, share := []int{1, 8, 1024, 4096}[random.IntN(4)], []float64{0.5, 1, 1}[random.IntN(3)]
		k, options := randomK(random), GramOptions{Options: withBounds(s.strained(t, random), cells, share)}
		options.Circular = s.unit == DNA && random.IntN(4) == 0
		if random.IntN(3) == 0 {
			options.By, options.Places = Grouping(random.IntN(3)), Places(random.IntN(3))
		}
		if options.By == Together {
			options.MinFiles = random.IntN(8) / 7 * 2
		}
		list := ListOptions{
			MinCount: random.Uint64N(6), MaxCount: random.Uint64N(8) / 7 * 9,
			Top: random.IntN(6), ByText: random.IntN(8) == 0,
		}
		want := listGrams(t, countGrams(t, Records(s.unit, s.records...), k, options), list)
		source := Records(s.unit, s.records...)
		source.SizeHint <<= random.IntN(12) // which decides the size of the sample, and limits the cells
		got, trace := selectGrams(t, source, k, options, list)
		require.Equal(t, want, got, "k %d, %+v, %+v\n%s", k, options, list, trace)
		for _, way := range []string{traceProved, traceAll} {
			if strings.Contains(trace, way) {
				ways.Store(way, true)
			}
		}
	})
}

func TestATieAcrossTheLastRowIsBrokenAsInTheFullCount(t *testing.T) {
	t.Parallel()
	common := randomDNA(1, 60) // 40 grams with one count
	var genome []byte
	for seed := range uint64(50) {
		genome = slices.Concat(genome, randomDNA(seed+2, 2000), []byte("N"), common, []byte("N"))
	}
	source := Records(DNA, genome)
	source.SizeHint *= 32
	for _, top := range []int{1, 7, 15} {
		options := GramOptions{Options: withBounds(Options{BothStrands: true}, 1<<15, 0.125)}
		list := ListOptions{Top: top}
		got, trace := selectGrams(t, source, 21, options, list)
		require.Equal(t, listGrams(t, countGrams(t, source, 21, options), list), got)
		require.Contains(t, trace, traceProved)
	}
}

func TestAGuessThatIsTooHighIsLowered(t *testing.T) {
	t.Parallel()
	// A hash of one bit a symbol leaves 32 cells, which are far higher than the count of any gram.
	weak := Options{tune: func(env *engine.Env) { env.HashMask = 1 << 32 }}
	options, list := GramOptions{Options: withBounds(weak, 1<<16, 1)}, ListOptions{Top: 2}
	random, text := rand.New(rand.NewPCG(1, 2)), make([]byte, 5000)
	for i := range text {
		text[i] = byte(random.Uint32())
	}
	source := Records(Bytes, text, text[:900], text[500:506])
	source.SizeHint = 1 << 30
	got, trace := selectGrams(t, source, 5, options, list)
	require.Equal(t, listGrams(t, countGrams(t, source, 5, options), list), got)
	require.Contains(t, trace, traceRetried)
	require.Contains(t, trace, traceProved)
}

func TestBoundsAreNotTrustedWhereTheyCannotHold(t *testing.T) {
	t.Parallel()
	before := randomDNA(3, 5000)
	after := slices.Concat(before, bytes.Repeat([]byte("AC"), 100))
	options, list := GramOptions{Options: withBounds(Options{}, 1<<10, 1)}, ListOptions{MinCount: 50}
	want := listGrams(t, countGrams(t, Records(DNA, after), 21, options), list)
	require.Len(t, want, 2)

	readings := 0
	growing := stream.WithOrigin(Records(DNA, after), stream.Origin{Reopen: func() Source {
		readings++
		if readings <= 2 { // the sample and the bounds
			return Records(DNA, before)
		}
		return Records(DNA, after)
	}})
	pipe := stream.WithOrigin(Records(DNA, after), stream.Origin{})
	for _, source := range []Source{growing, pipe} {
		got, trace := selectGrams(t, source, 21, options, list)
		require.Equal(t, want, got)
		require.Contains(t, trace, traceAll)
	}
}
