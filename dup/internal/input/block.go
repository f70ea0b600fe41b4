package input

import (
	"context"
	"errors"
	"fmt"
	"io"
	"unicode/utf8"

	"github.com/reprise/reprise/dup/internal/input/charset"
	"github.com/reprise/reprise/dup/internal/input/field"
	"github.com/reprise/reprise/dup/internal/input/places"
	"github.com/reprise/reprise/dup/internal/input/sequence"
	"github.com/reprise/reprise/dup/internal/input/tokenize"
	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/parallel"
)

// blockCost is a block's memory for each of its bytes, with the copies that tokenizing makes.
const blockCost = 4

// A block is the next decoded bytes of a file. A text block ends where tokenizing can stop.
type block struct {
	stream      *fileStream
	file        int
	first, last bool // of its file
	raw         []byte
	stored      []byte // if it differs
	err         error  // that the file ended in, after raw
	reserved    int
	// isClaimed is set while raw has its size but not its bytes, which stand at offset in a plain file.
	isClaimed bool
	offset    int64
	unclosed  bool // the file ended without the block that closes BGZF

	// The rest is set by prepareText.
	tokenize.Workspace
	symbols  []byte
	extent   places.Position // of its end, from its start
	change   charset.Change
	checksum uint64
}

func (b *block) asStored() []byte {
	if b.stream.Coding == nil {
		return b.raw
	}
	return b.stored
}

// A blockCutter reads the files in turn.
type blockCutter struct {
	*Records
	next    int // the file to open
	current *fileStream
	carried []byte
	// begun is set once the current file has given a block.
	begun bool
	// reserved is the bytes of all blocks.
	reserved int
	budget   *memory.Budget
	doneSize int64  // of the files before the current one
	window   []byte // where the end of a claimed block is sought
	unwatch  func() bool
}

func (r *Records) startReading(ctx context.Context) (*blockCutter, error) {
	if r.wasRead || r.in.isClosed {
		return nil, ErrUsed
	}
	r.wasRead = true
	return &blockCutter{
		Records: r, budget: memory.ForReading.Budget(r.Memory), unwatch: context.AfterFunc(ctx, r.in.stop),
	}, nil
}

func (c *blockCutter) end() {
	c.unwatch()
	c.close()
}

func (c *blockCutter) fill(b *block) (more bool, err error) {
	in := c.in
	if c.current == nil {
		switch {
		case c.next == len(in.Files):
			return false, nil
		case c.next < len(in.opened):
			c.current = in.opened[c.next]
		default:
			if c.current, err = in.openNext(); err != nil {
				return false, err
			}
		}
		c.next, c.begun = c.next+1, false
	}
	s := c.current
	b.stream, b.file, b.first, b.last, b.err, b.raw = s, c.next-1, !c.begun, s.Format == sequence.Empty, nil, b.raw[:0]
	if err := c.frame(b); err != nil {
		return false, err
	}
	if !b.last {
		if err := c.load(b); err != nil {
			return false, err
		}
	}
	c.begun = true
	in.config.Progress("reading", c.doneSize+s.raw.Offset(), in.totalSize)
	if b.last {
		c.doneSize += s.raw.Offset()
		b.unclosed = s.unpacked.Unclosed()
		c.close()
	}
	return true, nil
}

// load reads the next block of the current file, or leaves that to the worker which gets it.
func (c *blockCutter) load(b *block) error {
	s := c.current
	if size := c.claimable(b); size > 0 {
		return c.claim(b, size)
	}
	for size, end := len(c.carried)+c.in.blockBytes, 0; !b.last && end == 0; size += size/4 + 1 {
		if err := c.reserve(b, size); err != nil {
			c.carried = append(c.carried, b.raw...)
			return err
		}
		b.raw, c.carried = append(memory.Grow(b.raw, size-len(b.raw)+stream.Padding), c.carried...), c.carried[:0]
		for len(b.raw) < size && !b.last {
			n, err := s.Read(b.raw[len(b.raw):size])
			if b.raw, b.last = b.raw[:len(b.raw)+n], err != nil; !errors.Is(err, io.EOF) {
				b.err = err
			}
		}
		end = c.cut(b)
		if end == 0 && b.Framing.IsFramed() && len(b.raw) > field.MaxRecordBytes && !b.last {
			b.last, b.err, b.raw = true, fmt.Errorf("the record is longer than %s", memory.Format(field.MaxRecordBytes)), b.raw[:0]
		}
		if !b.last && end > 0 {
			b.raw, c.carried = b.raw[:end], append(c.carried, b.raw[end:]...)
		}
	}
	if s.Coding != nil {
		b.stored = s.TakeStored(b.stored[:0], len(b.raw))
	}
	return nil
}

// reserve lets a block have size bytes. One long line may take the room of all blocks.
func (c *blockCutter) reserve(b *block, size int) error {
	more := max(size-b.reserved, 0)
	switch err := c.budget.Reserve(more * blockCost); {
	case err != nil && c.reserved > b.reserved:
		return parallel.ErrNoRoom
	case err != nil:
		return c.current.Blame(err)
	}
	b.reserved, c.reserved = b.reserved+more, c.reserved+more
	return nil
}

// release gives up the room of a block that is to be dropped.
func (c *blockCutter) release(b *block) {
	c.budget.Release(b.reserved * blockCost)
	c.reserved -= b.reserved
}

func (c *blockCutter) close() {
	if c.current != nil {
		c.current.close()
		c.current = nil
	}
}

// cut returns how much of a block can be handled without what follows.
func (c *blockCutter) cut(b *block) int {
	raw := b.raw
	if b.Table != nil {
		return b.Table.Cut(raw)
	}
	if c.IsSequence() {
		for start := max(len(raw)-utf8.UTFMax+1, 0); start < len(raw); start++ {
			if !utf8.FullRune(raw[start:]) {
				return start
			}
		}
		return len(raw)
	}
	return c.tokenizer.Cut(raw, b.Framing)
}
