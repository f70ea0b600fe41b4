package read_test

import (
	"context"
	"fmt"
	"log"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/read"
)

// The longest repeat of a genome, which may as well be compressed.
func Example() {
	ctx := context.Background()
	in, err := read.Open(ctx, read.Options{}, "../../testdata/genome.fa")
	if err != nil {
		log.Fatal(err)
	}
	defer in.Close()
	corpus, err := dup.Load(ctx, in.Source(ctx), dup.Options{})
	if err != nil {
		log.Panic(err)
	}
	defer corpus.Close()
	longest, _ := corpus.Longest(ctx, dup.LongestOptions{})
	places, _ := in.Places(ctx, longest.Occurrences)
	fmt.Println(places)
	// Output: [chr1:3001-5400 chr1:30155-32554]
}

func ExamplePreparation_Differs() {
	folded := read.Preparation{Unit: read.As(dup.Words), IgnoreCase: true}
	fmt.Println(folded.Differs(folded) == nil,
		folded.Differs(read.Preparation{Unit: read.As(dup.Words)}).Aspect == read.OfCase)
	// Output: true true
}
