package input

import (
	"bytes"

	"github.com/reprise/reprise/dup/internal/input/field"
	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/internal/memory"
)

// The kernel copies a file several times faster into a buffer that no other core has just read. So
// in a plain file the cutter only finds where a block ends, and the worker that tokenizes the block reads it.

// windowBytes is how much of the end of a block is read to find its last line end.
const windowBytes = 2 << 10

// claimable returns the size of the next block if it can be read by its offset, and otherwise zero.
// The first block has been read to recognize the file, and the last must notice if the file has grown.
func (c *blockCutter) claimable(b *block) int {
	s := c.current
	isPlainText := s.Reopenable() && s.Coding == nil && len(s.origin.Compressions) == 0 && !c.IsSequence()
	linesStandAlone := b.Framing == field.Lines && c.Field == "" && !c.PickMessage && !c.Multiline
	if b.first || !isPlainText || !linesStandAlone || !s.PassesThrough() {
		return 0
	}
	size := c.in.blockBytes
	end := c.nextOffset() + int64(size)
	if end >= s.Size() {
		return 0
	}
	window := min(size, windowBytes)
	c.window = memory.Grow(c.window[:0], window)[:window]
	if _, err := s.raw.ReadAt(c.window, end-int64(window)); err != nil {
		return 0 // reading on in order will say what is wrong
	}
	last := bytes.LastIndexByte(c.window, '\n')
	if last < 0 {
		return 0
	}
	return size - window + last + 1
}

// nextOffset returns where the next block of a plain file starts.
func (c *blockCutter) nextOffset() int64 { return c.current.raw.Offset() - int64(len(c.carried)) }

func (c *blockCutter) claim(b *block, size int) error {
	if err := c.reserve(b, size); err != nil {
		return err
	}
	s := c.current
	b.raw, b.offset, b.isClaimed = memory.Grow(b.raw, size+stream.Padding)[:size], c.nextOffset(), true
	c.carried = c.carried[:0]
	s.raw.MoveTo(b.offset + int64(size))
	s.claims.Add(1)
	return nil
}

// readClaim gives a claimed block its bytes.
func (b *block) readClaim() {
	if !b.isClaimed {
		return
	}
	defer b.stream.claims.Done()
	size, err := b.stream.raw.ReadAt(b.raw, b.offset)
	b.raw, b.err, b.isClaimed = b.raw[:size], err, false
}
