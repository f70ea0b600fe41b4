package dedup

import (
	"iter"
	"math"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/internal/input/places"
	"github.com/reprise/reprise/dup/read"
)

// A gap is symbols that go. In text its End includes a last separator.
type gap struct {
	dup.Copy
	// note is left in its place, once.
	note string
}

// gaps are read in order.
type gaps struct {
	next    func() (gap, error, bool)
	current gap
	more    bool
	err     error
}

func (g *gaps) advance() {
	g.current, g.err, g.more = g.next()
	g.more = g.more && g.err == nil
}

// at returns the first gap of a record that ends after an offset, or nil.
func (g *gaps) at(record, offset int64) *gap {
	for g.more && (g.current.Record < record || g.current.Record == record && g.current.End <= offset) {
		g.advance()
	}
	if !g.more || g.current.Record > record {
		return nil
	}
	return &g.current
}

// dropsRecords reports whether the records of the query are what DropAbove judges. Where the
// values of a field are lines, they are not, and each page judges its own.
func (c *copier) dropsRecords() bool {
	return c.goWhole() || c.Drop && (c.in.Field == "" || c.in.RecordPerLine())
}

// gapsOf yields those of some copies, and adds them to the summary.
func (c *copier) gapsOf(copies iter.Seq2[dup.Copy, error]) iter.Seq2[gap, error] {
	const noteBytes = 1000 // with its request and its place
	return func(yield func(gap, error) bool) {
		var waiting []gap
		flush := func() bool {
			if err := c.prepare(&waiting); err != nil {
				yield(gap{}, err)
				return false
			}
			for _, g := range waiting {
				if !yield(g, nil) {
					return false
				}
			}
			waiting = waiting[:0]
			return true
		}
		batch := 1 << 10
		if c.Marker != nil {
			batch = max(c.backlog/noteBytes, 1)
		}
		for found, err := range copies {
			if err != nil {
				yield(gap{}, err)
				return
			}
			last := len(waiting) - 1
			if c.dropsRecords() && last >= 0 && waiting[last].Record == found.Record {
				waiting[last].Length += found.Length
				continue
			}
			if len(waiting) >= batch && !flush() {
				return
			}
			waiting = append(waiting, gap{Copy: found})
		}
		flush()
	}
}

// widen turns the gaps of each record into all of it, or into none.
func (c *copier) widen(batch *[]gap) error {
	kept := (*batch)[:0]
	for _, g := range *batch {
		size, err := c.sizes.of(g.Record)
		if err != nil {
			return err
		}
		if float64(g.Length)/float64(size) > c.DropAbove {
			g.Start, g.End, g.Length = 0, math.MaxInt64, int(size)
			kept = append(kept, g)
		}
	}
	*batch = kept
	return nil
}

func (c *copier) prepare(batch *[]gap) error {
	if c.dropsRecords() {
		if err := c.widen(batch); err != nil {
			return err
		}
	}
	var requests []places.Request
	_, separated := separatorOf(c.in.SymbolUnit())
	for i := range *batch {
		g := &(*batch)[i]
		if separated && !c.dropsRecords() {
			g.End++
		}
		c.Removed += int64(g.Length)
		if c.Marker != nil {
			requests = append(requests, places.Request{Occurrence: g.First})
		}
	}
	if len(requests) == 0 {
		return nil
	}
	firsts, err := c.in.Places(c.ctx, requests)
	for i, first := range firsts {
		g := &(*batch)[i]
		g.note = c.Marker(g.Length, read.Place(first))
	}
	return err
}
