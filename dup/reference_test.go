package dup

import (
	"bytes"
	"context"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/reprise/reprise/internal/engine"
)

func TestAReferenceHasJustItsKmers(t *testing.T) {
	for seed := range sampleCount(60) {
		random := rand.New(rand.NewPCG(23, uint64(seed)))
		k, both, element := MinReferenceK+random.IntN(1<<(seed%8)), seed%3 > 0, someBases(random, 1+random.IntN(400))
		build := func(parts int) (bases []byte) {
			for range random.IntN(parts) {
				part := [][]byte{mutated(random, element, 0.01), bytes.Repeat(element, 1+60/len(element)), someBases(random, random.IntN(99)), []byte("N")}[random.IntN(4)]
				if random.IntN(3) == 0 && !bytes.Contains(part, []byte("N")) {
					part = []byte(reverseComplement(string(part)))
				}
				bases = append(bases, part...)
			}
			return bases
		}
		genome, kmers := [][]byte{build(150), build(3), build(30)}, map[string]bool{}
		for _, record := range genome {
			for at := 0; at+k <= len(record); at++ {
				if kmer := string(record[at : at+k]); !strings.Contains(kmer, "N") {
					kmers[kmer] = true
					kmers[reverseComplement(kmer)] = kmers[reverseComplement(kmer)] || both
				}
			}
		}
		reads := append([][]byte{build(9), build(9), build(2)}, genome...)
		options := Options{BothStrands: both, tune: func(env *engine.Env) { env.HashMask, env.BatchBytes = env.HashMask>>(seed%2*58), 700 }}
		reference, err := LoadReference(context.Background(), Records(DNA, genome...), k, options)
		require.NoError(t, err)
		record := 0
		for hits, err := range reference.Screen(context.Background(), Records(DNA, reads...)) {
			require.NoError(t, err)
			want := Hits{Record: int64(record)}
			for at := 0; at+k <= len(reads[record]); at++ {
				if want.Windows++; kmers[string(reads[record][at:at+k])] {
					want.Found++
				}
			}
			require.Equal(t, want, hits[0], "seed %d", seed)
			record++
		}
		require.Len(t, reads, record)
		reference.Close()
	}
}
