package stream

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"io"

	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/tempfile"
)

// A Recording is a Source that can be read again: from memory up to a limit, and from disk beyond.
type Recording struct {
	Source
	held memory.Array[byte]
	file *tempfile.File
}

// Record reads a source to its end. Each piece is kept as its file plus one if it starts a record, its size and its data.
func Record(ctx context.Context, env *engine.Env, source Source) (*Recording, error) {
	r := &Recording{Source: source, held: memory.NewArray[byte](env.Budget), file: tempfile.New(env.TempDir)}
	r.Pieces = func(yield func(Piece, error) bool) { r.replay(env.BatchBytes, yield) }
	disk, onDisk := bufio.NewWriterSize(r.file, 64<<10), false
	var head []byte
	for piece, err := range source.Pieces {
		file := uint64(0)
		if piece.NewRecord || len(head) == 0 {
			file = uint64(piece.File) + 1
		}
		head = binary.AppendUvarint(binary.AppendUvarint(head[:0], file), uint64(len(piece.Data)))
		if onDisk = onDisk || len(r.held.Items)+len(piece.Data) > env.BinBytes/4; err == nil && onDisk {
			_, _ = disk.Write(head) // the next write reports the error
			_, err = disk.Write(piece.Data)
		} else if err == nil {
			err = cmp.Or(r.held.Append(head...), r.held.Append(piece.Data...))
		}
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return r, err
		}
	}
	return r, disk.Flush()
}

func (r *Recording) replay(pieceBytes int, yield func(Piece, error) bool) {
	in := bufio.NewReaderSize(io.MultiReader(bytes.NewReader(r.held.Items), io.NewSectionReader(r.file, 0, r.file.Size())), max(pieceBytes, 16))
	for file := 0; ; {
		start, err := binary.ReadUvarint(in)
		if errors.Is(err, io.EOF) {
			return
		}
		size, sizeErr := binary.ReadUvarint(in)
		if start > 0 {
			file = int(start - 1)
		}
		for more := true; more; start, more = 0, size > 0 {
			data, dataErr := in.Peek(int(min(size, uint64(in.Size()))))
			if err = cmp.Or(err, sizeErr, dataErr); !yield(Piece{data, start > 0, file}, err) || err != nil {
				return
			}
			passed, _ := in.Discard(len(data)) // it is buffered
			size -= uint64(passed)
		}
	}
}

// Close releases memory and disk.
func (r *Recording) Close() {
	r.held.Free()
	r.file.Close()
}
