package input

import (
	"errors"
	"io"
	"unicode/utf8"

	"github.com/reprise/reprise/cli/internal/input/charset"
	"github.com/reprise/reprise/cli/internal/input/places"
	"github.com/reprise/reprise/cli/internal/input/sequence"
	"github.com/reprise/reprise/cli/internal/input/tokenize"
	"github.com/reprise/reprise/internal/memory"
)

// blockCost is a block's memory for each of its bytes, with the copies that tokenizing makes.
const blockCost = 4

// A block is the next decoded bytes of a file. A text block ends where tokenizing can stop.
type block struct {
	stream      *stream
	file        int
	first, last bool // of its file
	raw         []byte
	stored      []byte // if it differs
	err         error  // that the file ended in, after raw
	reserved    int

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
	current *stream
	carried []byte
}

func (c *blockCutter) fill(b *block) (more bool, err error) {
	in := c.in
	if b.first = c.current == nil; b.first {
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
		c.next++
	}
	s := c.current
	b.stream, b.file, b.last, b.err, b.raw = s, c.next-1, s.Format == sequence.Empty, nil, b.raw[:0]
	for size, end := len(c.carried)+in.blockBytes, 0; !b.last && end == 0; size *= 2 {
		if size > b.reserved {
			if err := in.budget.Reserve((size - b.reserved) * blockCost); err != nil {
				return false, s.Blame(err)
			}
			b.reserved = size
		}
		b.raw, c.carried = append(memory.Grow(b.raw, size-len(b.raw)), c.carried...), c.carried[:0]
		for len(b.raw) < size && !b.last {
			n, err := s.Read(b.raw[len(b.raw):size])
			if b.raw, b.last = b.raw[:len(b.raw)+n], err != nil; !errors.Is(err, io.EOF) {
				b.err = err
			}
		}
		end = in.cut(b.raw)
		if !b.last && end > 0 {
			b.raw, c.carried = b.raw[:end], append(c.carried, b.raw[end:]...)
		}
	}
	if s.Coding != nil {
		b.stored = s.TakeStored(b.stored[:0], len(b.raw))
	}
	in.Progress("reading", in.doneSize+s.raw.Offset(), in.totalSize)
	if b.last {
		in.doneSize += s.raw.Offset()
		c.close()
	}
	return true, nil
}

func (c *blockCutter) close() {
	if c.current != nil {
		c.current.close()
		c.current = nil
	}
}

// cut returns how much of raw can be handled without what follows.
func (in *Input) cut(raw []byte) int {
	if in.IsSequence() {
		for start := max(len(raw)-utf8.UTFMax+1, 0); start < len(raw); start++ {
			if !utf8.FullRune(raw[start:]) {
				return start
			}
		}
		return len(raw)
	}
	return in.tokenizer.Cut(raw)
}
