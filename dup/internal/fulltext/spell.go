package fulltext

import (
	"slices"
	"sort"
	"unicode/utf8"

	"github.com/reprise/reprise/dup/internal/stream"
)

// This file turns positions back into the input's bytes and offsets.

// Spelling returns a copy of the input's bytes for a forward window.
func (t *Text) Spelling(start, length int) (text []byte) {
	if t.Packing == BasePacking {
		return t.spellBases(start, length)
	}
	if t.Lexicon == nil || t.Unit == stream.Chars && len(t.Lexicon.ends.Items) == utf8.RuneSelf { // ASCII is its own number
		return slices.Clone(t.Window(start, length))
	}
	text = make([]byte, 0, t.byteOffset(start+length)-t.byteOffset(start))
	for position := start; position < start+length; position++ {
		if number := t.Number(position); number < utf8.RuneSelf && t.Unit == stream.Chars {
			text = append(text, byte(number))
		} else {
			text = append(text, t.Lexicon.Spelling(number)...)
		}
	}
	return stream.Trim(t.Unit, text)
}

// Locate returns the record of a forward position and its byte offset there.
func (t *Text) Locate(position int) (record, offset int64) {
	index := t.RecordAt(position)
	return int64(index), int64(t.byteOffset(position) - t.byteOffset(t.Records.Items[index].Start))
}

// byteOffset returns the size of the input before a forward position.
func (t *Text) byteOffset(position int) int {
	if t.Lexicon == nil {
		return position
	}
	marks := t.Lexicon.marks.Items
	after := sort.Search(len(marks), func(i int) bool { return marks[i].position > position })
	if after == 0 {
		return position
	}
	near := marks[after-1]
	switch {
	case position < near.position+markSpan:
	case after < len(marks): // only single bytes lie between
		return position + marks[after].excess
	default:
		return position + t.Lexicon.excess
	}
	offset := position + near.excess
	for i := near.position; i < position; i++ {
		offset += len(t.Lexicon.Spelling(t.Number(i))) - 1
	}
	return offset
}

// Place returns the positions from start to end as a place in the source.
func (t *Text) Place(start, end int) stream.Occurrence {
	record, offset := t.Locate(start)
	size := t.byteOffset(end) - t.byteOffset(start)
	if _, separated := stream.SeparatorOf(t.Unit); separated {
		size--
	}
	return stream.Occurrence{Record: record, Start: offset, End: offset + int64(size)}
}

// RecordStart returns the position of a record's first symbol.
func (t *Text) RecordStart(record int) int { return t.Records.Items[record].Start }

// RecordEnd returns the position after a record's last symbol.
func (t *Text) RecordEnd(record int) int {
	if record+1 < len(t.Records.Items) {
		return t.RecordStart(record + 1)
	}
	return t.Forward
}

// Pieces passes the records on as they came.
func (t *Text) Pieces(visit func(stream.Piece) error) error {
	const step = 1 << 16
	for i, r := range t.Records.Items {
		end := t.RecordEnd(i)
		for at := r.Start; at == r.Start || at < end; at += step {
			if err := visit(stream.Piece{Data: t.Spelling(at, min(step, end-at)), NewRecord: at == r.Start, File: r.File}); err != nil {
				return err
			}
		}
	}
	return nil
}
