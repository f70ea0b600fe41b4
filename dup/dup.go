// Package dup finds what repeats in DNA, logs and text.
//
// Input is a [Source]: records of symbols, where a symbol is a byte, character, word, line, base
// or residue. No fragment spans two records or a barrier. Package read makes a Source of files.
//
//   - [Load] reads a Source into a [Corpus], which answers [Corpus.Longest], [Corpus.Repeats],
//     [Corpus.Regions], [Corpus.Tandems] and [Corpus.Copies].
//   - A Corpus of DNA also finds copies that differ: [Corpus.Pairs], [Corpus.InexactRegions],
//     [Corpus.Families] and [Corpus.Arrays].
//   - [CountGrams] streams a Source into a [GramTable], spilling to disk if it must.
//     Tables can be saved, and summed with [MergeGrams].
//   - [OpenSets] sets such tables, and Sources, against each other.
//   - [Similar] finds the records that are alike.
//   - [Count] and [Locate] stream a Source past any number of patterns.
//
// Exact repeats, counts of grams, and matches of patterns are exact: a hash only proposes, and
// comparing symbols decides. The searches that take a least identity are heuristics. Each of their
// results rests on an alignment, but they can miss copies. The ranked view of Repeats chooses its
// rows by a heuristic, and Similar knows a gram by its hash, with a tiny chance of a miscount.
//
// Answers are the same at any thread count or memory limit. The zero value of each options
// struct works. The package needs a 64-bit platform.
package dup

import (
	"context"
)

// Longest returns the longest byte string that occurs at least twice in data,
// overlaps allowed; the earliest if there are several, and nil if there is none.
// It takes close to linear time, and fails only if memory runs out.
func Longest(data []byte) ([]byte, error) {
	corpus, err := Load(context.Background(), Records(Bytes, data), Options{})
	if err != nil {
		return nil, err
	}
	defer corpus.Close()
	repeat, err := corpus.Longest(context.Background(), LongestOptions{})
	return repeat.Text, err
}
