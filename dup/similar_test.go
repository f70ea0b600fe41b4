package dup

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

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
		require.Equal(t, fmt.Sprint(want), fmt.Sprint(listed(t, Similar(context.Background(), Records(s.unit, s.records...), options))), "seed %d", seed)
	}
}
