package dedup_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/reprise/reprise/dup/dedup"
	"github.com/reprise/reprise/dup/read"
)

func ExampleWrite() {
	ctx, corpus := context.Background(), read.FromText("corpus.jsonl", `{"text":"Saved on Monday: all that repeats is found, exactly and fast."}
{"text":"Something else."}
{"text":"Saved on Friday: all that repeats is found, exactly and fast."}
`)
	in, err := read.OpenFiles(ctx, read.Options{Field: "text", PreferWords: true}, corpus)
	if err != nil {
		log.Panic(err)
	}
	defer in.Close()
	summary, err := dedup.Write(ctx, os.Stdout, in, dedup.Options{Records: dedup.Records{MinJaccard: 0.4}})
	fmt.Println(summary.Removed, "of", summary.Total, err)
	// Output:
	// {"text":"Saved on Monday: all that repeats is found, exactly and fast."}
	// {"text":"Something else."}
	// 1 of 3 <nil>
}
