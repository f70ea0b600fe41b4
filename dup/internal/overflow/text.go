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
	"encoding/binary"
	"io"
	"slices"

	"github.com/reprise/reprise/dup/internal/search"
	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/tempfile"
)

// A Text is records on disk. Its places are byte offsets in all of them together.
type Text struct {
	env           *engine.Env
	unit          stream.Unit
	data, starts  *tempfile.File
	size, records int
	blockStarts   memory.Array[int] // of the first record of each block
	files         []fileStart
	// Symbols is the length of all records together.
	Symbols int
}

const (
	bufferBytes = 64 << 10
	// recordCost is the memory of a record in package search.
	recordCost = 64
)

// Load returns the source in memory if it leaves room for a search, and otherwise on disk.
func Load(ctx context.Context, env *engine.Env, source stream.Source, sizeHint int) (*search.Text, *Text, error) {
	room := memory.TextOfBytes.OfInt(env.TextBytes)
	if source.Unit == stream.Chars {
		room = memory.TextOfChars.OfInt(env.TextBytes)
	}
	if sizeHint > 2*room {
		room, sizeHint = 0, 0
	}
	var rest *writer
	loaded, loadedRecords := 0, 0
	head, err := search.Load(ctx, env, stream.Source{Unit: source.Unit, Pieces: func(yield func(stream.Piece, error) bool) {
		for piece, err := range source.Pieces {
			piece.NewRecord = piece.NewRecord || loadedRecords == 0 && rest == nil
			if rest == nil && loaded+len(piece.Data)+recordCost*loadedRecords > room {
				rest = newText(env, source.Unit).newWriter(loaded, loadedRecords)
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
		err = rest.text.finish(head, rest)
	}
	if err != nil {
		rest.text.Close()
		return nil, nil, err
	}
	return nil, rest.text, nil
}

// Move frees a text in memory and returns it on disk.
func Move(env *engine.Env, unit stream.Unit, from *search.Text) (*Text, error) {
	t := newText(env, unit)
	return t, t.finish(from, nil)
}

func newText(env *engine.Env, unit stream.Unit) *Text {
	return &Text{env: env, unit: unit, data: tempfile.New(env.TempDir), starts: tempfile.New(env.TempDir), blockStarts: memory.NewArray[int](env.Budget)}
}

// Close releases memory and disk.
func (t *Text) Close() {
	t.blockStarts.Free()
	t.data.Close()
	t.starts.Close()
}

// A writer adds to a Text from some byte and record on.
type writer struct {
	text          *Text
	data, starts  *bufio.Writer
	size, records int
	files         []fileStart
}

func (t *Text) newWriter(size, records int) *writer {
	from := func(file *tempfile.File, offset int) *bufio.Writer {
		return bufio.NewWriterSize(io.NewOffsetWriter(file, int64(offset)), bufferBytes)
	}
	return &writer{text: t, data: from(t.data, size), starts: from(t.starts, records*startBytes), size: size, records: records}
}

func (w *writer) add(piece stream.Piece) error {
	if piece.NewRecord {
		if len(w.files) == 0 || w.files[len(w.files)-1].file != piece.File {
			w.files = append(w.files, fileStart{piece.File, w.size})
		}
		w.records++
		if err := w.addStart(w.size); err != nil {
			return err
		}
	}
	w.size += len(piece.Data)
	_, err := w.data.Write(piece.Data)
	return err
}

func (w *writer) addStart(offset int) error {
	_, err := w.starts.Write(binary.LittleEndian.AppendUint64(w.starts.AvailableBuffer(), uint64(offset)))
	return err
}

func (w *writer) flush() error { return cmp.Or(w.data.Flush(), w.starts.Flush()) }

// finish writes the head of the text, which it frees, before any rest.
func (t *Text) finish(head *search.Text, rest *writer) error {
	first := t.newWriter(0, 0)
	err := head.Pieces(first.add)
	head.Free()
	if rest == nil {
		rest = t.newWriter(first.size, first.records)
	}
	t.size, t.records, t.files = rest.size, rest.records, slices.Concat(first.files, rest.files)
	if err := cmp.Or(err, rest.addStart(t.size), first.flush(), rest.flush()); err != nil {
		return err
	}
	t.env.Tracef("the text does not fit in memory; spilled %s", memory.Format(t.data.Size()+t.starts.Size()))
	return t.survey()
}

// survey counts the symbols, and notes where the blocks start.
func (t *Text) survey() error {
	reader, cursor := t.newReader(), t.newCursor()
	for number := range t.records {
		r, err := cursor.record(number)
		if err == nil && number%blockRecords == 0 {
			err = t.blockStarts.Append(r.start)
		}
		if err != nil {
			return err
		}
		symbols, err := reader.count(r.start, r.end)
		if err != nil {
			return err
		}
		t.Symbols += symbols
	}
	return nil
}
