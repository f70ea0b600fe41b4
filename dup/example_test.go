package dup_test

import (
	"context"
	"fmt"
	"log"

	"github.com/reprise/reprise/dup"
)

func ExampleLongest() {
	found, err := dup.Longest([]byte("banana"))
	fmt.Println(string(found), err)
	// Output: ana <nil>
}

func ExampleCorpus_Longest() {
	ctx := context.Background()
	source := dup.Records(dup.DNA, []byte("TTGATTACA"), []byte("CCTGTAATCC"))
	corpus, err := dup.Load(ctx, source, dup.Options{BothStrands: true})
	if err != nil {
		log.Fatal(err)
	}
	defer corpus.Close()
	repeat, err := corpus.Longest(ctx, dup.LongestOptions{MinRecords: 2})
	fmt.Printf("%s %+v %v\n", repeat.Text, repeat.Occurrences, err)
	// Output: GATTACA [{Record:0 Start:2 End:9 Reverse:false} {Record:1 Start:2 End:9 Reverse:true}] <nil>
}

func ExampleCountGrams() {
	ctx := context.Background()
	table, err := dup.CountGrams(ctx, dup.Records(dup.Words, []byte("to be or not to be")), 2, dup.GramOptions{})
	if err != nil {
		log.Fatal(err)
	}
	defer table.Close()
	for gram, err := range table.Grams(ctx, dup.ListOptions{}) {
		fmt.Printf("%s: %d %v\n", gram.Text, gram.Count, err)
	}
	// Output: to be: 2 <nil>
}

func ExampleLocate() {
	source, patterns := dup.Records(dup.DNA, []byte("GAATCGAGTC")), [][]byte{[]byte("GANTC")}
	for match, err := range dup.Locate(context.Background(), source, patterns, dup.LocateOptions{}) {
		fmt.Printf("%s at %d %v\n", match.Text, match.Start, err)
	}
	// Output:
	// GAATC at 0 <nil>
	// GAGTC at 5 <nil>
}
