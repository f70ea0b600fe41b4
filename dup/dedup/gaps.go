package dedup

import (
	"iter"

	"github.com/reprise/reprise/dup/internal/input/places"
	"github.com/reprise/reprise/dup/read"
	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/memory"
)

// gaps are read in order. The End of one includes the separator after its last word or line.
type gaps struct {
	next      func() (gap, error, bool)
	separator int64
	current   gap
	more      bool
	err       error
}

func (g *gaps) advance() {
	g.current, g.err, g.more = g.next()
	g.current.End += g.separator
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

// withNotes gives gaps those of the Marker, many at a time, since their places are cheaper to find together.
func (c *copier) withNotes(all iter.Seq2[gap, error]) iter.Seq2[gap, error] {
	const noteBytes = 1000 // with its request and its place
	size := max(int(memory.Listing.Of(c.in.Memory))/noteBytes, 1)
	return engine.Results(func(emit func(gap) error) error {
		var batch []gap
		flush := func() error {
			err := c.addNotes(batch)
			for i := 0; i < len(batch) && err == nil; i++ {
				err = emit(batch[i])
			}
			batch = batch[:0]
			return err
		}
		for g, err := range all {
			batch = append(batch, g)
			if err == nil && len(batch) == size {
				err = flush()
			}
			if err != nil {
				return err
			}
		}
		return flush()
	})
}

func (c *copier) addNotes(batch []gap) error {
	if len(batch) == 0 {
		return nil
	}
	requests := make([]places.Request, len(batch))
	for i, g := range batch {
		requests[i].Occurrence = g.First
	}
	firsts, err := c.in.Places(c.ctx, requests)
	for i, first := range firsts {
		batch[i].note = c.Marker(batch[i].Length, read.Place(first))
	}
	return err
}
