package dup_test

import (
	"context"
	"fmt"
	"log"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/read"
)

func ExampleSimilar() {
	ctx := context.Background()
	source, err := read.Strings(ctx, read.Preparation{Unit: read.As(dup.Words), IgnoreCase: true},
		"The river floods the valley every spring.",
		"Nothing here is like the other two.",
		"The river floods\nthe valley every spring, and fast.")
	if err != nil {
		log.Fatal(err)
	}
	for pair, err := range dup.Similar(ctx, source, dup.SimilarOptions{K: 3, MinJaccard: 0.5}) {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("records %d and %d share %d of their %d and %d grams\n", pair.A, pair.B, pair.Shared, pair.AGrams,
			pair.BGrams)
	}
	// Output: records 0 and 2 share 5 of their 5 and 7 grams
}

func ExampleSets() {
	ctx := context.Background()
	// A table without Data stands for the file of the source that has its index.
	tables := []dup.SavedTable{{Name: "first"}, {Name: "second"}}
	source := dup.Records(dup.DNA, []byte("ACGTTGCA"), []byte("GGACGTTA"))
	sets, err := dup.OpenSets(ctx, tables, source, dup.SetOptions{K: 4})
	if err != nil {
		log.Fatal(err)
	}
	defer sets.Close()
	for gram, err := range sets.Intersection().Grams(ctx, dup.ListOptions{MinCount: 1}) {
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s\n", gram.Text)
	}
	// Output:
	// ACGT
	// CGTT
}
