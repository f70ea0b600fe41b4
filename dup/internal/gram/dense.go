package gram

import (
	"math"

	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/internal/memory"
)

// A denseCounter has a cell for every gram that there can be, so a gram costs one increment. It
// serves a group once that has shown enough symbols to pay for reading all cells back.
type denseCounter struct {
	k int
	// A symbol's code is width bits of its byte, from shift on. letters spells the codes, unless each is its byte.
	width, shift uint
	letters      string
	cells        memory.Array[uint32]
	// worth is how many symbols pay. Of the present group, seen are all so far, and held those in the cells.
	worth, seen, held int
	group             int64
}

// newDenseCounter returns nil if the table has places, or too many possible grams.
func newDenseCounter(t *Table) *denseCounter {
	d, mostBits, perCell := &denseCounter{k: t.K, cells: memory.NewArray[uint32](t.env.Budget)}, 24, 64
	switch t.Unit {
	case stream.DNA:
		d.width, d.shift, d.letters = 2, 1, "ACTG"
	case stream.Protein:
		d.width, d.letters = 5, "@ABCDEFGHIJKLMNOPQRSTUVWXYZ"
	case stream.Chars:
		d.width = 7 // the others go the usual way
	case stream.Bytes:
		d.width = 8
	default:
		return nil
	}
	if t.packed() { // which is fast too
		mostBits, perCell = 20, 1
	}
	if bits := t.K * int(d.width); t.Places != NoPlaces || t.MinFiles > 0 || bits > mostBits || 4<<bits > t.env.TableBytes {
		return nil
	}
	d.worth = min(d.size()/perCell, t.env.BatchBytes*t.env.BatchBytes)
	return d
}

func (d *denseCounter) size() int { return 1 << (uint(d.k) * d.width) }

// addDense takes the grams of a tile, unless it is too soon for that, or they are characters beyond ASCII.
func (p *partitioner) addDense(data []byte, span stream.Span) (taken bool, err error) {
	d, group := p.dense, p.table.groupOf(span)
	if group != d.group || d.held > math.MaxUint32/2 {
		if err := p.flushDense(); err != nil {
			return false, err
		}
		d.group = group
	}
	if d.seen += len(data); d.seen < d.worth || p.table.Unit == stream.Chars && stream.ASCIIPrefix(data) < len(data) {
		return false, nil
	}
	if err := d.cells.Resize(d.size()); err != nil {
		return false, err
	}
	d.count(data)
	d.held += len(data)
	return true, nil
}

func (d *denseCounter) count(data []byte) {
	cells, width, shift, gram := d.cells.Items, d.width&15, d.shift&7, uint(0)
	codes := uint(1)<<width - 1
	for _, c := range data[:d.k-1] {
		gram = gram<<width | uint(c)>>shift&codes
	}
	if len(cells) == 0 {
		return
	}
	for _, c := range data[d.k-1:] {
		gram = gram<<width | uint(c)>>shift&codes
		cells[gram&uint(len(cells)-1)]++
	}
}

func (p *partitioner) flushDense() error {
	d := p.dense
	if d == nil {
		return nil
	}
	held, gram := d.held, make([]byte, d.k)
	if d.seen, d.held = 0, 0; held == 0 {
		return nil
	}
	for cell, count := range d.cells.Items {
		if count == 0 {
			continue
		}
		for i := range gram {
			if gram[i] = byte(cell >> (uint(d.k-1-i) * d.width) & (1<<d.width - 1)); d.letters != "" {
				gram[i] = d.letters[gram[i]]
			}
		}
		if err := p.addGrouped(gram, uint64(count), d.group); err != nil {
			return err
		}
		d.cells.Items[cell] = 0
	}
	return nil
}
