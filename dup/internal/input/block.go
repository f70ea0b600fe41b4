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
	unclosed    bool // the file ended without the block that closes BGZF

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
	in      *Input
	next    int // the file to open
	current *fileStream
	carried []byte
	// begun is set once the current file has given a block.
	begun bool
	// reserved is the bytes of all blocks.
	reserved int
	unwatch  func() bool
}

// ErrUsed refuses a second reading.
var ErrUsed = errors.New("read: the input was read or closed already")

func (in *Input) startReading(ctx context.Context) (*blockCutter, error) {
	if in.used {
		return nil, ErrUsed
	}
	in.used = true
	return &blockCutter{in: in, unwatch: context.AfterFunc(ctx, in.stop)}, nil
}

// Unread fails once the files are being read or are closed.
func (in *Input) Unread() error {
	if in.used {
		return ErrUsed
	}
	return nil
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
	if b.first && !b.last && !in.IsSequence() {
		s.framing = in.Framing(s.head())
	}
	b.Framing = s.framing
	for size, end := len(c.carried)+in.blockBytes, 0; !b.last && end == 0; size += size/4 + 1 {
		if err := c.reserve(b, size); err != nil {
			c.carried = append(c.carried, b.raw...)
			return false, err
		}
		b.raw, c.carried = append(memory.Grow(b.raw, size-len(b.raw)), c.carried...), c.carried[:0]
		for len(b.raw) < size && !b.last {
			n, err := s.Read(b.raw[len(b.raw):size])
			if b.raw, b.last = b.raw[:len(b.raw)+n], err != nil; !errors.Is(err, io.EOF) {
				b.err = err
			}
		}
		end = in.cut(b.raw, b.Framing)
		if end == 0 && b.Framing.IsJSON() && len(b.raw) > field.MaxRecordBytes && !b.last {
			b.last, b.err, b.raw = true, fmt.Errorf("the record is longer than %s", memory.Format(field.MaxRecordBytes)), b.raw[:0]
		}
		if !b.last && end > 0 {
			b.raw, c.carried = b.raw[:end], append(c.carried, b.raw[end:]...)
		}
	}
	if c.begun = true; s.Coding != nil {
		b.stored = s.TakeStored(b.stored[:0], len(b.raw))
	}
	in.Progress("reading", in.doneSize+s.raw.Offset(), in.totalSize)
	if b.last {
		in.doneSize += s.raw.Offset()
		b.unclosed = s.unpacked.Unclosed()
		c.close()
	}
	return true, nil
}

// reserve lets a block have size bytes. One long line may take the room of all blocks.
func (c *blockCutter) reserve(b *block, size int) error {
	more := max(size-b.reserved, 0)
	switch err := c.in.budget.Reserve(more * blockCost); {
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
	c.in.budget.Release(b.reserved * blockCost)
	c.reserved -= b.reserved
}

func (c *blockCutter) close() {
	if c.current != nil {
		c.current.close()
		c.current = nil
	}
}

// cut returns how much of raw can be handled without what follows.
func (in *Input) cut(raw []byte, framing field.Framing) int {
	if in.IsSequence() {
		for start := max(len(raw)-utf8.UTFMax+1, 0); start < len(raw); start++ {
			if !utf8.FullRune(raw[start:]) {
				return start
			}
		}
		return len(raw)
	}
	return in.tokenizer.Cut(raw, framing)
}
