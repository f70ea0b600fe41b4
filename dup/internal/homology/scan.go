package homology

import (
	"context"
	"slices"

	"github.com/reprise/reprise/dup/internal/fulltext"
	"github.com/reprise/reprise/dup/internal/stream"
)

// reachesPerTile is how much longer than the longest hit a tile is at least, which bounds the work that is done twice.
const reachesPerTile = 16

// reach returns the most bases of the text that a hit is expected to span.
func (l *Library) reach() int {
	longest := 0
	for _, length := range l.lengths {
		longest = max(longest, length)
	}
	// Half as much again is what insertions can add at 67% identity.
	return longest + longest/2 + seedLength
}

// A Visitor gets the letters of a part of a record, and some hits in them, which it may keep.
type Visitor func(span stream.Span, letters []byte, hits []Hit) error

// Scan searches a stream of DNA. All calls of visit together have the hits by place.
func (l *Library) Scan(ctx context.Context, source stream.Source, visit Visitor) error {
	return l.scan(ctx, source, func(stream.Span) skipped { return skipped{} }, visit)
}

// scan searches each tile with a margin on either side, and keeps the hits that start between the
// margins. Tiles do not depend on the threads or the memory limit, so neither do the hits.
func (l *Library) scan(
	ctx context.Context, source stream.Source, skipIn func(stream.Span) skipped, visit Visitor,
) error {
	margin, env := l.reach(), *l.env
	env.BatchBytes = max(env.TileBases, min(reachesPerTile*margin, largestTile))
	searchers := make([]*Searcher, env.Threads)
	seam := seam{Library: l, ends: make([]recordOffset, len(l.lengths))}
	return stream.Scan[[][]Hit]{
		Overlap: 2 * margin,
		Work: func(worker int, batch *stream.Batch, found *[][]Hit) error {
			if searchers[worker] == nil {
				searchers[worker] = l.NewSearcher()
			}
			*found = (*found)[:0]
			for _, span := range batch.Spans {
				*found = append(*found, searchers[worker].searchOwn(batch, span, margin, skipIn(span)))
			}
			return nil
		},
		Finish: func(batch *stream.Batch, found *[][]Hit) error {
			for i, span := range batch.Spans {
				if err := visit(span, batch.Data[span.From:span.To], seam.mend(span, (*found)[i])); err != nil {
					return err
				}
			}
			return nil
		},
	}.Run(ctx, &env, source)
}

// largestTile keeps the batches of a query as long as a genome from outgrowing it.
const largestTile = 4 << 20

// searchOwn returns the hits of a span that no other batch is to report.
func (s *Searcher) searchOwn(batch *stream.Batch, span stream.Span, margin int, skip skipped) []Hit {
	own := fulltext.Span{End: span.To - span.From}
	if span.Offset > 0 {
		own.Start = margin
	}
	if continued := span.To > batch.Own; continued {
		if span.From == batch.Own {
			return nil // The next batch has all of it.
		}
		own.End -= margin
	}
	return slices.DeleteFunc(s.search(batch.Data[span.From:span.To], skip), func(h Hit) bool {
		return h.B.Start < own.Start || h.B.Start >= own.End
	})
}

// A seam keeps a query's hits apart where tiles meet. Two tiles may divide a satellite differently.
type seam struct {
	*Library
	ends []recordOffset // of each query's last hit
}

type recordOffset struct{ record, offset int64 }

func (s *seam) mend(span stream.Span, hits []Hit) []Hit {
	mended := make([]Hit, 0, len(hits))
	for i := range hits {
		last, end := &s.ends[hits[i].Query], 0
		if last.record == span.Record {
			end = int(last.offset - span.Offset)
		}
		mended, end = s.appendAfter(mended, &hits[i], end)
		*last = recordOffset{span.Record, span.Offset + int64(end)}
	}
	slices.SortFunc(mended, byPlace)
	return mended
}
