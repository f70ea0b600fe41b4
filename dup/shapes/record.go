package shapes

import (
	"bytes"
	"encoding/binary"
	"slices"

	"github.com/reprise/reprise/dup/internal/learn"
	"github.com/reprise/reprise/dup/internal/logtime"
)

// Sums are sorted as bytes. A record starts with its shape: a kind, and then a number or the text
// and a line feed. Then comes one of these, so that a shape's sums precede its details.
const (
	sumRecord   byte = iota
	valueRecord      // a slot, and some of its values
	placeRecord
)

// The kinds of shape.
const (
	learnedShape byte = iota
	literalShape
	knownShape // to the baseline
)

func appendShape(out []byte, shape learn.Shape, kind byte) []byte {
	if shape.ID >= 0 {
		return binary.BigEndian.AppendUint32(append(out, kind), uint32(shape.ID))
	}
	return append(append(append(out, literalShape), shape.Text...), '\n')
}

func shapeSize(record []byte) int {
	if record[0] != literalShape {
		return 5
	}
	return bytes.IndexByte(record, '\n') + 1
}

// A sum is what is known of some lines of one shape.
type sum struct {
	count               int64
	firstLine           int64
	firstTime, lastTime logtime.Time
	bins                []int64 // those after the last that is used are left out
	first, last         spot
	example             []byte
	// reason is why the first line is new: a learn.Why, and its words with line feeds between them.
	reason []byte
}

// A spot is a line in a file.
type spot struct{ file, start, end, line, column int64 }

func (a spot) before(b spot) bool { return a.file < b.file || a.file == b.file && a.start < b.start }

func (s *sum) add(other *sum) {
	if other.count == 0 {
		return
	}
	if s.count == 0 || other.firstLine < s.firstLine || other.firstLine == s.firstLine && other.first.before(s.first) {
		s.firstLine, s.first, s.example = other.firstLine, other.first, append(s.example[:0], other.example...)
		s.reason = append(s.reason[:0], other.reason...)
	}
	if s.count == 0 || s.last.before(other.last) {
		s.last = other.last
	}
	s.count, s.firstTime, s.lastTime = s.count+other.count, earlier(s.firstTime, other.firstTime), max(s.lastTime, other.lastTime)
	for bin, n := range other.bins {
		s.addToBin(bin, n)
	}
}

func (s *sum) addToBin(bin int, n int64) {
	if bin >= len(s.bins) {
		s.bins = append(s.bins, make([]int64, bin+1-len(s.bins))...)
	}
	s.bins[bin] += n
}

func (s *sum) reset() { *s = sum{bins: s.bins[:0], example: s.example[:0], reason: s.reason[:0]} }

// A coder writes fields or reads them, so that each record is described once.
type coder struct {
	data  []byte
	reads bool
}

func (c *coder) numbers(fields ...*int64) {
	for _, field := range fields {
		if c.reads {
			n, size := binary.Uvarint(c.data)
			*field, c.data = int64(n), c.data[size:]
		} else {
			c.data = binary.AppendUvarint(c.data, uint64(*field))
		}
	}
}

// codeLength codes a list's length, and in reading makes the list that long.
func codeLength[T any](c *coder, list *[]T) {
	n := int64(len(*list))
	c.numbers(&n)
	if c.reads {
		*list = slices.Grow((*list)[:0], int(n))[:n]
	}
}

func (c *coder) text(field *[]byte) {
	codeLength(c, field)
	if c.reads {
		c.data = c.data[copy(*field, c.data):]
	} else {
		c.data = append(c.data, *field...)
	}
}

func (c *coder) spot(s *spot) { c.numbers(&s.file, &s.start, &s.end, &s.line, &s.column) }

func (c *coder) sum(s *sum) {
	c.numbers(&s.count, &s.firstLine, (*int64)(&s.firstTime), (*int64)(&s.lastTime))
	c.spot(&s.first)
	c.spot(&s.last)
	c.text(&s.example)
	c.text(&s.reason)
	codeLength(c, &s.bins)
	for i := range s.bins {
		c.numbers(&s.bins[i])
	}
}

// appendPlace writes a spot so that records sort in input order.
func appendPlace(out []byte, at spot) []byte {
	c := coder{data: binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint32(append(out, placeRecord), uint32(at.file)), uint64(at.start))}
	c.spot(&at)
	return c.data
}

func readPlace(record []byte) (at spot) {
	c := coder{record[1+4+8:], true}
	c.spot(&at)
	return at
}
