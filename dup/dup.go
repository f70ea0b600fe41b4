// Package dup finds what repeats in DNA, logs and text.
//
// Input is a [Source], which is a stream of records. A record, such as a sequence or a document, is made of
// symbols: bytes, characters, words, lines, bases or residues. A fragment is a run of symbols, and a gram is a
// fragment of a fixed length K, such as a k-mer. No fragment spans two records or a barrier, which is an unknown
// base or residue such as N. Package read makes a Source of files.
//
//   - [Load] reads a Source into a [Corpus], which answers [Corpus.Longest], [Corpus.Repeats],
//     [Corpus.Regions], [Corpus.Tandems] and [Corpus.Copies].
//   - A Corpus of DNA also finds copies that differ: [Corpus.Pairs], [Corpus.InexactRegions],
//     [Corpus.Families] and [Corpus.Arrays].
//   - [CountGrams] streams a Source into a [GramTable], spilling to disk if it must.
//     Tables can be saved, and summed with [MergeGrams].
//   - [OpenSets] compares and combines such tables and Sources, and [OpenScreener] screens records against them.
//   - [Similar] finds the records that are alike.
//   - [Count] and [Locate] stream a Source past any number of patterns. A [Search] allows mismatches, an
//     [EditSearch] gaps too, and an [IdentitySearch] finds local alignments of long patterns.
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
