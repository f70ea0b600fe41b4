package homology

import (
	"context"

	"github.com/reprise/reprise/dup/internal/fulltext"
	"github.com/reprise/reprise/dup/internal/stream"
)

// SearchText passes the hits in the forward strand of a text to visit, some at a time and by place.
// Their B counts positions of the text. No seed is taken where skip, which may be nil, is set.
func (l *Library) SearchText(
	ctx context.Context, text *fulltext.Text, skip *fulltext.Bitmap, phase string, visit func(hits []Hit) error,
) error {
	start := func(span stream.Span) int { return text.RecordStart(int(span.Record)) + int(span.Offset) }
	skipIn := func(span stream.Span) skipped { return skipped{skip, start(span)} }
	return l.scan(ctx, lettersOf(text), skipIn, func(span stream.Span, _ []byte, hits []Hit) error {
		l.env.Progress(phase, start(span), text.Forward)
		if len(hits) == 0 {
			return nil
		}
		for i := range hits {
			hits[i].move(start(span))
		}
		return visit(hits)
	})
}

// skipped is the places of a text at which no seed is taken.
type skipped struct {
	bitmap *fulltext.Bitmap
	start  int // of the text in the bitmap
}

// lettersOf returns the records of a text, with N for their ambiguity codes.
func lettersOf(text *fulltext.Text) stream.Source {
	const pieceBases = 1 << 16
	return stream.Source{Unit: stream.DNA, Pieces: func(yield func(stream.Piece, error) bool) {
		for i, record := range text.Records.Items {
			end := text.RecordEnd(i)
			for at := record.Start; at == record.Start || at < end; at += pieceBases {
				letters := Letters(text, fulltext.Span{Start: at, End: min(at+pieceBases, end)})
				if !yield(stream.Piece{Data: letters, NewRecord: at == record.Start}, nil) {
					return
				}
			}
		}
	}}
}

// Letters returns a stretch of a text as [Searcher.Search] takes it, with N for its ambiguity codes.
func Letters(text *fulltext.Text, span fulltext.Span) []byte {
	if span.Length() == 0 {
		return nil
	}
	letters, segments := text.Spelling(span.Start, span.Length()), text.Segments.Items
	for at, next := span.Start, text.SegmentAfter(span.Start); at < span.End; next++ {
		segment := fulltext.Span{Start: span.End, End: span.End}
		if next < len(segments) {
			segment = segments[next]
		}
		for ; at < min(segment.Start, span.End); at++ {
			letters[at-span.Start] = textCode
		}
		at = segment.End
	}
	return letters
}
