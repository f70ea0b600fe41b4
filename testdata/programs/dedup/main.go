// Dedup copies JSON lines without those whose text is nearly that of an earlier one.
package main

import (
	"context"
	"log"
	"os"

	"github.com/reprise/reprise/dup/dedup"
	"github.com/reprise/reprise/dup/read"
)

func main() {
	ctx := context.Background()
	in, err := read.Open(ctx, read.Options{Field: "text", PreferWords: true}, "-")
	if err != nil {
		log.Fatal(err)
	}
	defer in.Close()
	if _, err := dedup.Write(ctx, os.Stdout, in, dedup.Options{Records: dedup.Records{MinJaccard: 0.8}}); err != nil {
		log.Panic(err)
	}
}
