package dup_test

import (
	"context"
	"fmt"
	"log"

	"github.com/reprise/reprise/dup"
)

func ExampleCorpus_Families() {
	ctx := context.Background()
	// Each record has a copy of one element, and two of the copies have a change.
	source := dup.Records(dup.DNA,
		[]byte("TTTTT"+"GATTACAGGCTTAACCGTAGCATGCCTAGGTCAACGTGAC"+"AAAAA"),
		[]byte("CCCCC"+"GATTACAGGCTTAACCGTAGCATGCCTAGATCAACGTGAC"+"GGGGG"),
		[]byte("AAAAA"+"GATTACAGGATTAACCGTAGCATGCCTAGGTCAACGTGAC"+"TTTTT"),
	)
	corpus, err := dup.Load(ctx, source, dup.Options{BothStrands: true})
	if err != nil {
		log.Fatal(err)
	}
	defer corpus.Close()
	options := dup.FamilyOptions{Likeness: dup.Likeness{Identity: 0.9, MinLength: 30}}
	for family, err := range corpus.Families(ctx, options) {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s: %d whole copies\n", family.Consensus, family.Whole)
	}
	// Output: GATTACAGGCTTAACCGTAGCATGCCTAGGTCAACGTGAC: 3 whole copies
}
