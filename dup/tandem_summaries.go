package dup

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"iter"
	"slices"

	"github.com/reprise/reprise/dup/internal/fulltext"
	"github.com/reprise/reprise/dup/internal/tandem"
	"github.com/reprise/reprise/internal/engine"
)

// TandemRegions yields the intervals under [Corpus.Tandems], merged where they overlap or touch.
func (c *Corpus) TandemRegions(ctx context.Context, options TandemOptions) iter.Seq2[Region, error] {
	return c.regionsUnder(c.exactArrays(ctx, options))
}

// ArrayRegions yields the intervals under [Corpus.Arrays], merged where they overlap or touch.
func (c *Corpus) ArrayRegions(ctx context.Context, options ArrayOptions) iter.Seq2[Region, error] {
	return c.regionsUnder(c.inexactArrays(ctx, options))
}

func (c *Corpus) regionsUnder(search arraySearch) iter.Seq2[Region, error] {
	return engine.Results(func(emit func(Region) error) error {
		var open fulltext.Span
		flush := func() error {
			if open.Length() == 0 {
				return nil
			}
			return emit(c.spelledRegion(open))
		}
		err := search(func(found tandem.Array) error {
			if found.Start <= open.End && c.text.RecordAt(found.Start) == c.text.RecordAt(open.Start) {
				open.End = max(open.End, found.End)
				return nil
			}
			err := flush()
			open = found.Span
			return err
		})
		if err != nil {
			return err
		}
		return flush()
	})
}

// Motif returns the standard spelling of a block of DNA: of all its rotations on both strands, the first in
// alphabetical order. It also reports whether that is on the reverse strand. TTAGGG, the block of a human telomere,
// gives AACCCT and true.
func Motif(block []byte) (motif []byte, reverse bool) { return tandem.Motif(block) }

// A MotifCount sums up the arrays whose blocks have one [Motif].
type MotifCount struct {
	Motif []byte
	// Arrays is the number of arrays, and Bases the number of bases that they cover.
	Arrays, Bases int64
	// Longest is the first of the longest arrays.
	Longest Occurrence
}

// TandemMotifs sums up [Corpus.Tandems] by motif, with the most bases first. Only DNA has motifs.
func (c *Corpus) TandemMotifs(ctx context.Context, options TandemOptions) ([]MotifCount, error) {
	return c.countMotifs(c.exactArrays(ctx, options))
}

// ArrayMotifs sums up [Corpus.Arrays] by motif, with the most bases first.
func (c *Corpus) ArrayMotifs(ctx context.Context, options ArrayOptions) ([]MotifCount, error) {
	return c.countMotifs(c.inexactArrays(ctx, options))
}

func (c *Corpus) countMotifs(search arraySearch) ([]MotifCount, error) {
	if c.unit != DNA {
		return nil, errors.New("dup: only DNA has motifs")
	}
	const countBytes = 256 // of a count and its entry in the map, with room for both to grow
	type seen struct{ index, end int }
	var counts []MotifCount
	known, size := map[string]seen{}, 0
	err := search(func(found tandem.Array) error {
		motif, _ := Motif(found.Consensus)
		before, isKnown := known[string(motif)]
		if !isKnown {
			before.index = len(counts)
			counts = append(counts, MotifCount{Motif: motif})
			size += countBytes + 2*len(motif)
		}
		count, end := &counts[before.index], max(before.end, found.End)
		count.Arrays++
		count.Bases += int64(end - max(before.end, found.Start)) // two arrays of a motif may overlap
		if int64(found.Length()) > count.Longest.End-count.Longest.Start {
			count.Longest = c.place(found.Span)
		}
		known[string(motif)] = seen{before.index, end}
		return c.text.Afford(size)
	})
	if err != nil {
		return nil, err
	}
	slices.SortFunc(counts, func(a, b MotifCount) int {
		return cmp.Or(cmp.Compare(b.Bases, a.Bases), bytes.Compare(a.Motif, b.Motif))
	})
	return counts, nil
}
