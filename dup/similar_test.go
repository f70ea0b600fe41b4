package dup

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/internal/engine"
)

// nearCopies are edits of a few models, with empty and tiny records among them.
func nearCopies(random *rand.Rand, unit Unit) (s sample) {
	symbols := map[Unit]string{DNA: "A,C,G,T,A,C,G,T,a,c,g,t,A,C,G,T,N", Words: "a ,b ,cd ,a_long_word ,a_long_work ", Chars: "a,b,é,ü", Bytes: "a,b,\x00"}
	alphabet := strings.Split(symbols[unit], ",")
	s.unit, s.both = unit, unit == DNA && random.IntN(2) == 0
	var models [][]string
	for range 2 + random.IntN(30) {
		var model []string
		if len(models) > 0 && random.IntN(4) > 0 {
			model = slices.Clone(models[random.IntN(len(models))])
			model = model[min(random.IntN(2)*random.IntN(9), len(model)):]
		} else {
			model = make([]string, random.IntN(1+random.IntN(90)))
		}
		for i := range model {
			if model[i] == "" || random.IntN(40) == 0 {
				model[i] = alphabet[random.IntN(len(alphabet))]
			}
		}
		models, s.records = append(models, model), append(s.records, []byte(strings.Join(model, "")))
	}
	return s
}

func (s sample) gramSet(record []byte, k int) map[string]bool {
	set, symbols := map[string]bool{}, s.symbols(record)
	for start, k := 0, min(k, len(symbols)); start+k <= len(symbols) && k > 0; start++ {
		gram := ""
		for _, at := range symbols[start : start+k] {
			gram += at.text + s.separator()
		}
		if slices.ContainsFunc(symbols[start:start+k], func(at symbol) bool { return at.text == "" }) {
			continue
		}
		if s.both {
			gram = min(gram, reverseComplement(gram))
		}
		set[gram] = true
	}
	return set
}

// between keeps the pairs with one set before a number, and turns them round.
func between(all []Overlap, against int) (kept []Overlap) {
	for _, o := range all {
		if o.A < against && o.B >= against {
			kept = append(kept, Overlap{o.B, o.A, o.BGrams, o.AGrams, o.Shared})
		}
	}
	slices.SortStableFunc(kept, func(x, y Overlap) int { return x.A - y.A })
	return kept
}

func TestSetsAreComparedAlikeByEitherMethod(t *testing.T) {
	for seed := range sampleCount(20) {
		random := rand.New(rand.NewPCG(26, uint64(seed)))
		const k = 4
		s := nearCopies(random, Bytes)
		s.records = slices.DeleteFunc(s.records, func(record []byte) bool { return len(record) < k })
		if len(s.records) < 2 {
			continue
		}
		options := CompareOptions{SetOptions: SetOptions{K: k}, MinContainment: 0.5,
			Against: random.IntN(len(s.records))}
		compare := func(largestFile int64) string {
			source := stream.WithOrigin(Records(Bytes, s.records...), stream.Origin{LargestFile: largestFile})
			return fmt.Sprint(listed(t, CompareSets(t.Context(), make([]SavedTable, len(s.records)), source, options)))
		}
		require.Equal(t, compare(0), compare(1<<60), "seed %d", seed)
	}
}

func TestSimilarIsAllPairsThatReachTheThreshold(t *testing.T) {
	for seed := range sampleCount(400) {
		random := rand.New(rand.NewPCG(25, uint64(seed)))
		s, k := nearCopies(random, []Unit{DNA, Words, Chars, Bytes}[seed%4]), 1+random.IntN(7)
		var all []Overlap
		for a := range s.records {
			for b := a + 1; b < len(s.records); b++ {
				first, second := s.gramSet(s.records[a], k), s.gramSet(s.records[b], k)
				o := Overlap{A: a, B: b, AGrams: uint64(len(first)), BGrams: uint64(len(second))}
				for gram := range first {
					if second[gram] {
						o.Shared++
					}
				}
				all = append(all, o)
			}
		}
		jaccard := func(o Overlap) float64 { return float64(o.Shared) / float64(max(o.AGrams+o.BGrams-o.Shared, 1)) }
		containment := func(o Overlap) float64 { return float64(o.Shared) / float64(max(min(o.AGrams, o.BGrams), 1)) }
		// Each threshold is one that some pair meets exactly.
		options := SimilarOptions{K: k, Unrelated: random.IntN(2) == 0, Options: Options{BothStrands: s.both, Threads: 1 + seed%3, TempDir: t.TempDir()}}
		options.MinJaccard = float64(random.IntN(2)) * jaccard(all[random.IntN(len(all))])
		options.MinContainment = float64(random.IntN(2)) * containment(all[random.IntN(len(all))])
		options.tune = func(env *engine.Env) {
			env.HashMask >>= random.IntN(2) * 60
			env.TextBytes, env.BatchBytes, env.SortBytes = 1<<(8+random.IntN(12)), 1+random.IntN(300), 1<<(8+random.IntN(8))
		}
		want := slices.DeleteFunc(all, func(o Overlap) bool {
			return jaccard(o) < options.MinJaccard || containment(o) < options.MinContainment || o.Shared == 0 && !options.Unrelated
		})
		if random.IntN(3) == 0 {
			options.Against = 1 + random.IntN(len(s.records))
			want = between(want, options.Against)
		}
		require.Equal(t, fmt.Sprint(want), fmt.Sprint(listed(t, Similar(context.Background(), Records(s.unit, s.records...), options))), "seed %d", seed)
	}
}
