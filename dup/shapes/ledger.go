package shapes

import (
	"bytes"
	"encoding/binary"

	"github.com/cespare/xxhash/v2"

	"github.com/reprise/reprise/dup/internal/logtime"
)

// A ledger is a block of lines with each distinct masked one spelled once. It is all that
// the later passes need, and spares them the masking, which takes most of the first.
type ledger struct {
	distinct [][]byte
	// entries has one for each line of the symbols: a record of the input, or a later line of its message.
	entries []entry
	// constants are the values that never changed in each distinct line, if the Log keeps them. See appendConstants.
	constants []byte

	slots []int32 // an index in distinct plus one, by open addressing
}

// A role is what a line is to the events of a log.
type role uint8

const (
	// opens is a line that is counted: any that is not blank, or with Multiline the first of an event.
	opens role = iota
	// rides is a continuation that tells of a failure. It counts with its event, unless it alone is new.
	rides
	continues
	isBlank
)

// An entry is what is known of one line.
type entry struct {
	at logtime.Time
	// size is the stored bytes of an event, with its continuation, or those of a rider.
	size int64
	// index is that of its distinct line, and head that of its event's first. Only a rider has both of its own.
	index, head int32
	role        role
	// isInner is set if it is of the same record as the line before. isIgnored is set if an expression rules it out.
	isInner, isIgnored bool
}

// ownsBytes reports whether a record starts with the line, and an event too.
func (e entry) ownsBytes() bool { return e.role == opens && !e.isInner }

// indexOf returns that of a masked line in distinct, to which it adds one that is new.
func (d *ledger) indexOf(line []byte) int32 {
	if 4*len(d.distinct) >= len(d.slots) {
		d.slots = make([]int32, max(2*len(d.slots), 1<<10))
		for i, known := range d.distinct {
			*d.slot(known) = int32(i + 1)
		}
	}
	slot := d.slot(line)
	if *slot == 0 {
		d.distinct = append(d.distinct, line)
		*slot = int32(len(d.distinct))
	}
	return *slot - 1
}

func (d *ledger) slot(line []byte) *int32 {
	for at := xxhash.Sum64(line); ; at++ {
		slot := &d.slots[at&uint64(len(d.slots)-1)]
		if *slot == 0 || bytes.Equal(d.distinct[*slot-1], line) {
			return slot
		}
	}
}

// An entry starts with one number: its index, then two flags, and then its role.
const (
	roleMask   = 3
	innerBit   = 4
	ignoredBit = 8
	indexShift = 4
)

// encode appends the distinct lines, an empty one and the rest, and returns where the first part ends.
func (d *ledger) encode(out []byte) (_ []byte, textEnd int) {
	for _, line := range d.distinct {
		out = append(append(out, line...), '\n')
	}
	textEnd = len(out)
	out = binary.AppendUvarint(append(out, '\n'), uint64(len(d.constants)))
	out = append(out, d.constants...)
	before := logtime.Time(0)
	for i := range d.entries {
		e := &d.entries[i]
		lead := uint64(e.index)<<indexShift | uint64(e.role)
		if e.isInner {
			lead |= innerBit
		}
		if e.isIgnored {
			lead |= ignoredBit
		}
		out = binary.AppendUvarint(out, lead)
		switch e.role {
		case opens:
			out = binary.AppendVarint(binary.AppendUvarint(out, uint64(e.size)), int64(e.at-before))
			before = e.at
		case rides:
			out = binary.AppendUvarint(binary.AppendUvarint(out, uint64(e.size)), uint64(e.head))
		default:
		}
	}
	return out, textEnd
}

func (d *ledger) decode(data []byte) {
	d.distinct, d.entries = d.distinct[:0], d.entries[:0]
	for data[0] != '\n' {
		end := bytes.IndexByte(data, '\n')
		d.distinct, data = append(d.distinct, data[:end]), data[end+1:]
	}
	size, at := uvarint(data, 1)
	d.constants = data[at : at+int(size)]
	at += int(size)
	before := logtime.Time(0)
	for at < len(data) {
		var lead, size, last uint64
		lead, at = uvarint(data, at)
		index := int32(lead >> indexShift)
		e := entry{index: index, head: index, role: role(lead & roleMask)}
		e.isInner, e.isIgnored = lead&innerBit != 0, lead&ignoredBit != 0
		if e.role <= rides {
			size, at = uvarint(data, at)
			last, at = uvarint(data, at)
			e.size = int64(size)
		}
		switch e.role {
		case opens:
			before += logtime.Time(int64(last>>1) ^ -int64(last&1))
			e.at = before
		case rides:
			e.head = int32(last)
		default:
		}
		d.entries = append(d.entries, e)
	}
}

// uvarint returns the number at an offset, and the offset after it. Unlike the library's, it is inlined.
func uvarint(data []byte, at int) (n uint64, next int) {
	for shift := uint(0); ; shift += 7 {
		c := data[at]
		n |= uint64(c&0x7f) << (shift & 63)
		at++
		if c < 0x80 {
			return n, at
		}
	}
}
