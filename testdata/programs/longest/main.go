// Longest prints where the longest repeat of a FASTA file first occurs.
package main

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/read"
)

func main() {
	ctx := context.Background()
	in := must(read.Open(ctx, read.Options{}, os.Args[1]))
	defer in.Close()
	corpus := must(dup.Load(ctx, in.Source(ctx), dup.Options{}))
	defer corpus.Close()
	longest := must(corpus.Longest(ctx, dup.LongestOptions{}))
	fmt.Println(must(in.Places(ctx, longest.Occurrences))[0])
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}
