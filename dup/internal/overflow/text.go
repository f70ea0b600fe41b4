// Package overflow finds the cover of repeated windows in bytes or characters that do not fit in memory.
//
// The text goes to disk, and the k-gram engine cuts it into pieces by minimizer, so that all
// copies of a window meet in one bin. Each bin is a small text of its own, which
// package search marks as it would the whole. The marks are then sorted back into input order.
package overflow

import (
	"bufio"
	"cmp"
	"context"
	"slices"
	"sort"

	"github.com/reprise/reprise/dup/internal/search"
	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/tempfile"
)

// A Text is records on disk. Its places are byte offsets in all of them together.
type Text struct {
	env     *engine.Env
	unit    stream.Unit
	file    *tempfile.File
	out     *bufio.Writer
	records memory.Array[record]
	size    int
	// rotation is how many first bytes were written last.
	rotation int
	// Symbols is the length of all records together.
	Symbols int
}

type record struct{ start, file int }

const (
	bufferBytes = 64 << 10
	// recordCost is the memory of a record in package search.
	recordCost = 64
)

// Load returns the source in memory if it leaves room for a search, and otherwise on disk.
func Load(ctx context.Context, env *engine.Env, source stream.Source, sizeHint int) (*search.Text, *Text, error) {
	// A byte takes about three with its search, and a character up to three more.
	room := env.TextBytes / map[stream.Unit]int{stream.Bytes: 3, stream.Chars: 6}[source.Unit]
	if sizeHint > 2*room {
		room, sizeHint = 0, 0
	}
	var rest *Text
	loaded, loadedRecords := 0, 0
	head, err := search.Load(ctx, env, stream.Source{Unit: source.Unit, Pieces: func(yield func(stream.Piece, error) bool) {
		for piece, err := range source.Pieces {
			piece.NewRecord = piece.NewRecord || loadedRecords == 0 && rest == nil
			if rest == nil && loaded+len(piece.Data)+recordCost*loadedRecords > room {
				rest = newText(env, source.Unit)
				rest.size = loaded
			}
			if rest != nil && err == nil {
				err = rest.add(piece)
				if err == nil {
					continue
				}
			}
			if piece.NewRecord {
				loadedRecords++
			}
			loaded += len(piece.Data)
			if !yield(piece, err) {
				return
			}
		}
	}}, min(sizeHint, room), false)
	if rest == nil {
		return head, nil, err
	}
	if err == nil {
		err = rest.prepend(head)
	}
	if err != nil {
		rest.Close()
		return nil, nil, err
	}
	return nil, rest, nil
}

// Move frees a text in memory and returns it on disk.
func Move(env *engine.Env, unit stream.Unit, from *search.Text) (*Text, error) {
	t := newText(env, unit)
	return t, t.prepend(from)
}

func newText(env *engine.Env, unit stream.Unit) *Text {
	file := tempfile.New(env.TempDir)
	return &Text{env: env, unit: unit, file: file, out: bufio.NewWriterSize(file, bufferBytes), records: memory.NewArray[record](env.Budget)}
}

func (t *Text) add(piece stream.Piece) error {
	if piece.NewRecord {
		if err := t.records.Append(record{t.size, piece.File}); err != nil {
			return err
		}
	}
	t.size += len(piece.Data)
	_, err := t.out.Write(piece.Data)
	return err
}

// prepend writes the start of the text after its rest, frees it, and counts the symbols.
func (t *Text) prepend(head *search.Text) error {
	size, later := t.size, len(t.records.Items)
	t.size = 0
	err := head.Pieces(t.add)
	head.Free()
	t.rotation, t.size = t.size, max(size, t.size)
	records := t.records.Items
	slices.Reverse(records[:later])
	slices.Reverse(records[later:])
	slices.Reverse(records)
	if err := cmp.Or(err, t.out.Flush()); err != nil {
		return err
	}
	t.env.Tracef("the text does not fit in memory; spilled %s", memory.Format(int64(t.size)))
	reader := t.newReader()
	for i := range records {
		symbols, err := reader.count(records[i].start, t.recordEnd(i))
		if err != nil {
			return err
		}
		t.Symbols += symbols
	}
	return nil
}

// Close releases memory and disk.
func (t *Text) Close() {
	t.records.Free()
	t.file.Close()
}

func (t *Text) recordEnd(i int) int {
	if i+1 < len(t.records.Items) {
		return t.records.Items[i+1].start
	}
	return t.size
}

func (t *Text) recordAt(offset int) int {
	return sort.Search(len(t.records.Items), func(i int) bool { return t.records.Items[i].start > offset }) - 1
}

func (t *Text) startsRecord(offset int) bool {
	return t.records.Items[t.recordAt(offset)].start == offset
}

// fileStart returns the first byte of a file or any after it.
func (t *Text) fileStart(file int) int {
	return t.recordEnd(sort.Search(len(t.records.Items), func(i int) bool { return t.records.Items[i].file >= file }) - 1)
}

// Place returns the bytes from start to end as a place in the source.
func (t *Text) Place(start, end int) stream.Occurrence {
	i := t.recordAt(start)
	base := t.records.Items[i].start
	return stream.Occurrence{Record: int64(i), Start: int64(start - base), End: int64(end - base)}
}
