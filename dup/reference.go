package dup

import (
	"context"
	"errors"
	"iter"

	"github.com/reprise/reprise/dup/internal/fulltext"
	"github.com/reprise/reprise/dup/internal/gram"
	"github.com/reprise/reprise/dup/internal/reference"
	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/internal/engine"
)

// A Reference holds the k-mers of a genome as its bases and a sparse index of them. At K = 31 that takes under two
// bytes a base, where [Sets] take sixteen bytes a k-mer. It comes from [OpenScreener], and may be shared between
// goroutines.
type Reference struct {
	index       *reference.Index
	uncounted   Uncounted
	bothStrands bool
}

// fitsReference reports whether a Reference can hold the k-mers of a source.
func fitsReference(source Source, k int, options Options) bool {
	isLinear := !source.Circular && !options.Circular
	return source.Unit == DNA && isLinear && k >= reference.MinK && k <= reference.MaxK
}

func loadReference(ctx context.Context, source Source, k int, options Options) (*Reference, error) {
	source, env, err := options.prepare(source)
	if err != nil {
		return nil, err
	}
	if bases := int(source.SizeHint); bases/4+reference.Bytes(bases, k) > env.Budget.Available() {
		return nil, env.Budget.Refuse(bases/4 + reference.Bytes(bases, k))
	}
	text, err := fulltext.Load(ctx, env, source, int(source.SizeHint), false)
	if err != nil {
		return nil, err
	}
	r := &Reference{bothStrands: source.BothStrands}
	for i, record := range text.Records.Items {
		length := text.RecordEnd(i) - record.Start
		r.uncounted.Windows += uint64(max(length-k+1, 0))
		if length > 0 && length < k {
			r.uncounted.Records++
		}
	}
	for _, segment := range text.Segments.Items {
		r.uncounted.Windows -= uint64(max(segment.Length()-k+1, 0))
	}
	if r.index, err = reference.New(ctx, text, k, source.BothStrands); err != nil {
		r.Close()
		return nil, err
	}
	return r, nil
}

// Close releases the memory.
func (r *Reference) Close() {
	if r.index != nil {
		r.index.Close()
		r.index = nil
	}
}

// Uncounted returns how many records and windows of the genome gave no k-mer.
func (r *Reference) Uncounted() Uncounted { return r.uncounted }

// Screen yields the [Hits] of each record of the sources, as [Sets.Screen] does. The sources must be linear DNA.
func (r *Reference) Screen(ctx context.Context, sources ...Source) iter.Seq2[[]Hits, error] {
	return engine.Results(func(emit func([]Hits) error) error {
		return inStep(sources, emit, func(source Source, emit func(gram.Hits) error) error {
			switch {
			case r.index == nil || source.Unit != DNA || source.Circular:
				return errors.New("dup: a Reference screens linear DNA, until it is closed")
			case source.BothStrands && !r.bothStrands:
				return errOneStrand
			}
			screeners := make([]*reference.Screener, r.index.Env.Threads)
			for i := range screeners {
				screeners[i] = r.index.NewScreener()
			}
			count := func(worker int, batch *stream.Batch, hits []gram.Hits) {
				for i, span := range batch.Spans {
					hits[i].Found = int64(screeners[worker].Count(batch.Data[span.From:span.To]))
				}
			}
			return gram.ScreenBy(ctx, r.index.Env, complete(source, false), r.index.K, count, emit)
		})
	})
}
