package annotate_test

import (
	"context"
	"fmt"
	"log"

	"github.com/reprise/reprise/dup/annotate"
	"github.com/reprise/reprise/dup/read"
)

func ExampleGenome() {
	ctx := context.Background()
	in, err := read.Open(ctx, read.Options{}, "../../testdata/genome.fa")
	if err != nil {
		log.Fatal(err)
	}
	defer in.Close()
	found, err := annotate.Genome(ctx, in, annotate.Options{})
	if err != nil {
		log.Fatal(err)
	}
	largest := found.Families[0]
	fmt.Printf("%s: %d bases, %d copies\n", largest.Name, len(largest.Consensus), largest.Copies)
	// Output: family1: 900 bases, 4 copies
}
