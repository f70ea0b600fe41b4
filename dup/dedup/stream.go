package dedup

import (
	"cmp"

	"github.com/reprise/reprise/dup/internal/input/originals"
	"github.com/reprise/reprise/dup/internal/similar"
	"github.com/reprise/reprise/dup/internal/stream"
)

// streams reports whether records can be judged and written as they come.
func (c *copier) streams() bool {
	return c.Whole && c.in.IsSequence() && len(c.files) == 1 && c.aside == 0
}

// stream loads the sets, and meanwhile copies the first of them, which it counts in c.streamed.
func (c *copier) stream(sets *similar.Store, source stream.Source, settings similar.Settings) error {
	firsts := similar.NewFirsts(c.env)
	defer firsts.Free()
	return similar.Sketch(c.ctx, c.env, source, settings, func(block similar.Block) error {
		keepsUp := c.streamed == int64(sets.Sets) && len(block) > 0 && firsts.Prepare(block)
		if err := sets.Add(block); err != nil || !keepsUp {
			return err
		}
		if err := c.moveTo(0); err != nil {
			return err
		}
		sink := originals.NewBareSink(c.out)
		for _, key := range block.Sets() {
			to, number, err := sink, int(c.streamed), error(nil)
			if first := firsts.Of(key, number); first < number {
				to, c.Removed, err = nil, c.Removed+1, c.tellDrop(similar.Pair{A: number, B: first, ASize: 1, BSize: 1, Shared: 1}, 1)
			}
			_, takeErr := c.originals.Take(to)
			if c.streamed++; err != nil || takeErr != nil {
				return cmp.Or(err, takeErr)
			}
		}
		return nil
	})
}
