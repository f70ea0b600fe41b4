package stream

import (
	"bufio"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"io"

	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/spill"
)

// A Recording is a Source that can be read again: from memory up to a limit, and from disk beyond.
type Recording struct {
	Source
	kept *spill.Buffer
}

// Record reads a source to its end. Each piece is kept as its file plus one if it starts a record, its size and its data.
func Record(ctx context.Context, env *engine.Env, source Source) (*Recording, error) {
	kept := spill.NewBuffer(env.Budget, memory.Recording.Of(int64(env.BinBytes)), env.TempDir)
	r := &Recording{Source: source, kept: kept}
	r.Pieces = func(yield func(Piece, error) bool) { r.replay(env.BatchBytes, yield) }
	out := bufio.NewWriterSize(r.kept, 64<<10)
	var head []byte
	for piece, err := range source.Pieces {
		file := uint64(0)
		if piece.NewRecord || len(head) == 0 {
			file = uint64(piece.File) + 1
		}
		head = binary.AppendUvarint(binary.AppendUvarint(head[:0], file), uint64(len(piece.Data)))
		if err == nil {
			_, _ = out.Write(head) // the next write reports the error
			_, err = out.Write(piece.Data)
		}
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return r, err
		}
	}
	return r, out.Flush()
}

func (r *Recording) replay(pieceBytes int, yield func(Piece, error) bool) {
	in := bufio.NewReaderSize(r.kept.Reader(), max(pieceBytes, 16))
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
func (r *Recording) Close() { r.kept.Close() }
