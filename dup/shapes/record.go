package shapes

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"slices"

	"github.com/reprise/reprise/dup/internal/learn"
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
	// longShape is a literal one that goes by its SHA-256, and has its text in its sums. Each of its
	// values would otherwise carry all the text, which is quadratic in a line of many.
	longShape
)

const longestLiteral = 256

func appendShape(out []byte, shape learn.Shape, kind byte) []byte {
	if shape.ID >= 0 {
		return binary.BigEndian.AppendUint32(append(out, kind), uint32(shape.ID))
	}
	if len(shape.Text) > longestLiteral {
		hash := sha256.Sum256([]byte(shape.Text))
		return append(append(out, longShape), hash[:]...)
	}
	return append(append(append(out, literalShape), shape.Text...), '\n')
}

func shapeSize(record []byte) int {
	switch record[0] {
	case literalShape:
		return bytes.IndexByte(record, '\n') + 1
	case longShape:
		return 1 + sha256.Size
	default:
		return 1 + 4
	}
}

// A coder writes fields or reads them, so that each record is described once.
type coder struct {
	data  []byte
	reads bool
}

// code codes a number.
func code[Number ~int64 | ~int32 | ~uint8](c *coder, field *Number) {
	if c.reads {
		n, size := uvarint(c.data, 0)
		*field, c.data = Number(n), c.data[size:]
	} else {
		c.data = binary.AppendUvarint(c.data, uint64(*field))
	}
}

func (c *coder) numbers(fields ...*int64) {
	for _, field := range fields {
		code(c, field)
	}
}

// flag codes one, and returns it.
func (c *coder) flag(is bool) bool {
	var n uint8
	if is {
		n = 1
	}
	code(c, &n)
	return n != 0
}

// codeLength codes a list's length, and in reading makes the list that long.
func codeLength[T any](c *coder, list *[]T) {
	n := int64(len(*list))
	code(c, &n)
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

func (c *coder) sighting(s *sighting) {
	code(c, &s.at)
	code(c, &s.entry)
	s.isOwn = c.flag(s.isOwn)
}

func (c *coder) sum(s *sum) {
	c.numbers(&s.count, &s.bytes, &s.rides, &s.firstEntry, &s.lastEntry)
	code(c, &s.level)
	c.sighting(&s.earliest)
	c.sighting(&s.latest)
	c.text(&s.reason)
	codeLength(c, &s.bins)
	for i := range s.bins {
		code(c, &s.bins[i])
	}
	codeLength(c, &s.files)
	for i := range s.files {
		c.numbers(&s.files[i].file, &s.files[i].count)
	}
	codeLength(c, &s.openers)
	for i := range s.openers {
		code(c, &s.openers[i].bin)
		c.sighting(&s.openers[i].sighting)
	}
	c.glimpse(&s.glimpse)
	if !c.flag(s.first.line > 0) {
		s.details = details{example: s.example[:0], earliestText: s.earliestText[:0]}
		return
	}
	for _, at := range [...]*spot{&s.first, &s.last, &s.earliestSpot, &s.latestSpot} {
		c.spot(at)
	}
	c.text(&s.example)
	c.text(&s.earliestText)
}

func (c *coder) glimpse(g *glimpse) {
	codeLength(c, &g.only)
	for i := range g.only {
		g.only[i].varies = c.flag(g.only[i].varies)
		c.text(&g.only[i].text)
	}
	codeLength(c, &g.names)
	for i := range g.names {
		name := []byte(g.names[i])
		c.text(&name)
		g.names[i] = string(name)
	}
}

// placeKeySize is that of what makes the records of places sort in input order.
const placeKeySize = 1 + 4 + 8

// appendPlace writes a spot. If the text is wanted, the size of its line, the line and any continuation follow.
func appendPlace(out []byte, at spot) []byte {
	out = binary.BigEndian.AppendUint32(append(out, placeRecord), uint32(at.file))
	c := coder{data: binary.BigEndian.AppendUint64(out, uint64(at.start))}
	c.spot(&at)
	return c.data
}

func readPlace(record []byte) (at spot, text []byte) {
	c := coder{record[placeKeySize:], true}
	c.spot(&at)
	return at, c.data
}
