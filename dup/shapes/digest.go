package shapes

import (
	"bytes"
	"cmp"
	"encoding/binary"

	"github.com/cespare/xxhash/v2"

	"github.com/reprise/reprise/dup/internal/input/tokenize"
	"github.com/reprise/reprise/dup/internal/logtime"
)

// A digest is a block of lines with each distinct one spelled once. It is all that the
// second pass needs, and spares it the masking, which takes most of the first.
type digest struct {
	distinct [][]byte
	// lines are pairs of varints: an index in distinct, and the step from the time before.
	lines []byte

	slots []int32 // index+1, by open addressing
	timed []bool  // of each distinct line, whether it may have a time
	// starts are where the lines are in the symbols, if the block was traced.
	starts []int
	times  fileTimes
	count  int
	finder logtime.Finder
	last   logtime.Time
}

func (d *digest) fill(w *tokenize.Workspace, raw, symbols []byte) {
	*d = digest{distinct: d.distinct[:0], lines: d.lines[:0], slots: d.slots, timed: d.timed[:0], starts: d.starts[:0]}
	clear(d.slots)
	before := logtime.Time(0)
	sources := w.Sources(raw)
	for start, end := range w.Lines(symbols) {
		source := sources.Next()
		for own := true; start < end; own = false {
			line := symbols[start:end]
			if w.Fields.Found > 0 { // a message may have several lines
				line, _, _ = bytes.Cut(line, []byte("\n"))
			}
			if len(line) > 0 {
				index := d.index(line)
				at := d.timeOf(source, d.timed[index], own && w.Fields.Found > 0)
				d.lines = binary.AppendVarint(binary.AppendUvarint(d.lines, uint64(index)), int64(at-before))
				before, d.last, d.count = at, cmp.Or(at, d.last), d.count+1
				d.times.add(at)
				if w.Traced {
					d.starts = append(d.starts, start)
				}
			}
			start += len(line) + 1
		}
	}
}

func (d *digest) timeOf(source []byte, masked, structured bool) logtime.Time {
	switch {
	case structured:
		return logtime.FindStructured(source)
	case masked:
		return d.finder.Find(source)
	case len(source) > 0 && source[0] == '1':
		return logtime.Epoch(source)
	default:
		return 0
	}
}

func (d *digest) index(line []byte) int {
	if 4*len(d.distinct) >= len(d.slots) {
		d.slots = make([]int32, max(2*len(d.slots), 1<<10))
		for i, known := range d.distinct {
			*d.slot(known) = int32(i + 1)
		}
	}
	slot := d.slot(line)
	if *slot == 0 {
		d.distinct, d.timed = append(d.distinct, line), append(d.timed, bytes.Contains(line, []byte("<time>")))
		*slot = int32(len(d.distinct))
	}
	return int(*slot - 1)
}

func (d *digest) slot(line []byte) *int32 {
	for at := xxhash.Sum64(line); ; at++ {
		if slot := &d.slots[at&uint64(len(d.slots)-1)]; *slot == 0 || bytes.Equal(d.distinct[*slot-1], line) {
			return slot
		}
	}
}

// each yields the index and time of each line.
func (d *digest) each(yield func(int, logtime.Time) bool) {
	at := logtime.Time(0)
	for rest := d.lines; len(rest) > 0; {
		index, n := binary.Uvarint(rest)
		step, m := binary.Varint(rest[n:])
		rest, at = rest[n+m:], at+logtime.Time(step)
		if !yield(int(index), at) {
			return
		}
	}
}

// encode appends the distinct lines, an empty one and the rest, and returns where the first part ends.
func (d *digest) encode(out []byte) (_ []byte, textEnd int) {
	for _, line := range d.distinct {
		out = append(append(out, line...), '\n')
	}
	return append(append(out, '\n'), d.lines...), len(out)
}

func (d *digest) decode(data []byte) {
	for d.distinct = d.distinct[:0]; data[0] != '\n'; {
		end := bytes.IndexByte(data, '\n')
		d.distinct, data = append(d.distinct, data[:end]), data[end+1:]
	}
	d.lines = data[1:]
}
