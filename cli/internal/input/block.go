package input

import (
	"bytes"
	"errors"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/reprise/reprise/dup"
)

// blockCost is a block's memory for each of its bytes, with the copies that tokenizing makes.
const blockCost = 4

// A block is the next decoded bytes of a file. A text block ends where tokenizing can stop.
type block struct {
	stream      *stream
	file        int
	first, last bool // of its file
	raw         []byte
	err         error // that the file ended in, after raw
	reserved    int

	// The rest is set by prepareText.
	workspace
	symbols  []byte
	extent   textPosition // of its end, from its start
	invalid  bool         // UTF-8
	checksum uint64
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
			if c.current, err = in.open(c.next); err != nil {
				return false, err
			}
		}
		c.next++
	}
	s := c.current
	b.stream, b.file, b.last, b.err, b.raw = s, c.next-1, s.format == empty, nil, b.raw[:0]
	for size, end := len(c.carried)+in.blockBytes, 0; !b.last && end == 0; size *= 2 {
		if size > b.reserved {
			if err := in.budget.Reserve((size - b.reserved) * blockCost); err != nil {
				return false, fileError(s.File, err)
			}
			b.reserved = size
		}
		b.raw, c.carried = append(slices.Grow(b.raw, size-len(b.raw)), c.carried...), c.carried[:0]
		for len(b.raw) < size && !b.last {
			n, err := s.Read(b.raw[len(b.raw):size])
			if b.raw, b.last = b.raw[:len(b.raw)+n], err != nil; !errors.Is(err, io.EOF) {
				b.err = err
			}
		}
		if end = in.cut(b.raw); !b.last && end > 0 {
			b.raw, c.carried = b.raw[:end], append(c.carried, b.raw[end:]...)
		}
	}
	in.Progress("reading", in.doneSize+s.raw.read, in.totalSize)
	if b.last {
		in.doneSize += s.raw.read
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
	if in.IsSequence() || len(raw) == 0 {
		return len(raw)
	}
	end := bytes.LastIndexByte(raw, '\n') + 1
	if in.Unit != dup.Bytes { // a CR at the very end may be half of a CRLF
		end += bytes.LastIndexByte(raw[end:max(end, len(raw)-1)], '\r') + 1
	}
	if end > 0 || in.Unit == dup.Lines || in.Masked() {
		return end
	}
	for end = len(raw) - 1; end > 0; end-- {
		before, _ := utf8.DecodeLastRune(raw[:end])
		startsChar := utf8.RuneStart(raw[end]) || end >= 3 && !slices.ContainsFunc(raw[end-3:end], utf8.RuneStart)
		if startsChar && (in.Unit != dup.Words || !isWordChar(before) && !strings.ContainsRune("\x1b[;", before)) { // nor within a color code
			break
		}
	}
	return end
}
