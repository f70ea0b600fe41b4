package dup_test

import (
	"bytes"
	"context"
	"fmt"
	"log"
	"math/rand/v2"
	"slices"

	"github.com/reprise/reprise/dup"
)

// twoCopies returns two records: 400 random bases, and the same with two of them left out.
func twoCopies() dup.Source {
	random := rand.New(rand.NewPCG(1, 2))
	bases := make([]byte, 400)
	for i := range bases {
		bases[i] = "ACGT"[random.IntN(4)]
	}
	return dup.Records(dup.DNA, bases, slices.Concat(bases[:200], bases[202:]))
}

func ExampleCorpus_Pairs() {
	ctx := context.Background()
	corpus, err := dup.Load(ctx, twoCopies(), dup.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer corpus.Close()
	for pair, err := range corpus.Pairs(ctx, dup.PairOptions{Likeness: dup.Likeness{Identity: 0.9}}) {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("records %d and %d: %d of %d columns match\n", pair.A.Record, pair.B.Record, pair.Matches,
			pair.Columns)
	}
	// Output: records 0 and 1: 398 of 400 columns match
}

func ExampleCorpus_InexactRegions() {
	ctx := context.Background()
	corpus, err := dup.Load(ctx, twoCopies(), dup.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer corpus.Close()
	for region, err := range corpus.InexactRegions(ctx, dup.Likeness{Identity: 0.9, MinLength: 300}) {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("record %d: %d to %d\n", region.Record, region.Start, region.End)
	}
	// Output:
	// record 0: 0 to 400
	// record 1: 0 to 398
}

func ExampleCorpus_Arrays() {
	ctx := context.Background()
	telomere := bytes.Repeat([]byte("TTAGGG"), 20)
	telomere[62] = 'C'
	corpus, err := dup.Load(ctx, dup.Records(dup.DNA, telomere), dup.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer corpus.Close()
	for array, err := range corpus.Arrays(ctx, dup.ArrayOptions{}) {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s over %d bases\n", array.Block, array.Length)
	}
	// Output: TTAGGG over 120 bases
}
