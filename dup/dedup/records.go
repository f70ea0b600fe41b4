package dedup

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"iter"
	"math"
	"math/rand/v2"

	"github.com/reprise/reprise/dup"
	"github.com/reprise/reprise/dup/internal/input/originals"
	"github.com/reprise/reprise/dup/internal/similar"
	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/dup/read"
	"github.com/reprise/reprise/hashing"
	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/parallel"
)

func (c *copier) removeRecords() error {
	sets := similar.NewStore(c.env)
	defer sets.Close()
	if err := c.load(sets); err != nil {
		return err
	}
	against := -1
	if c.aside > 0 {
		against = int(min(c.in.FirstRecordOf(c.aside), int64(sets.Sets)))
	}
	return c.copyWithoutRecords(int64(sets.Sets), c.duplicates(sets, against, 1))
}

func (c *copier) load(sets *similar.Store) error {
	source, settings := c.in.Source(c.ctx), c.hashing(rand.Uint64())
	if c.streams() {
		return c.stream(sets, source, settings)
	}
	return sets.Load(c.ctx, source, settings)
}

func (c *copier) hashing(seed uint64) similar.Settings {
	grams := stream.GramSettings{K: c.K, Unit: c.in.SymbolUnit(), BothStrands: c.BothStrands}
	return similar.Settings{GramSettings: grams, Whole: c.Whole, Seed: seed, Absent: c.in.LacksField}
}

// threshold is 1 for whole records, whose sets are equal or have nothing in common.
func (r Records) threshold() float64 { return cmp.Or(r.MinJaccard, 1) }

// judge emits the sets that go. If against is not negative, only the sets before that number count.
func (r Records) judge(ctx context.Context, sets *similar.Store, against int, emit func(similar.Pair) error) error {
	if r.Whole {
		return sets.Equals(ctx, against, emit)
	}
	return sets.Duplicates(ctx, r.MinJaccard, against, emit)
}

func jaccardOf(p similar.Pair) float64 { return float64(p.Shared) / float64(p.ASize+p.BSize-p.Shared) }

// duplicates yields the sets that go, each of which stands for some records of the input.
func (c *copier) duplicates(sets *similar.Store, against int, records int64) iter.Seq2[int64, error] {
	return engine.Results(func(emit func(int64) error) error {
		if c.streamed == int64(sets.Sets) {
			return nil
		}
		return c.judge(c.ctx, sets, against, func(p similar.Pair) error {
			if int64(p.A) < c.streamed {
				return nil
			}
			if err := c.tellDrop(p, records); err != nil {
				return err
			}
			return emit(int64(p.A))
		})
	})
}

func (c *copier) tellDrop(p similar.Pair, records int64) error {
	if c.OnDrop == nil {
		return nil
	}
	record, err := c.in.RecordPlace(int64(p.A) * records)
	kept, keptErr := c.in.RecordPlace(int64(p.B) * records)
	if err := cmp.Or(err, keptErr); err != nil {
		return err
	}
	return c.OnDrop(Duplicate{read.Place(record), read.Place(kept), jaccardOf(p)})
}

// copyWithoutRecords takes the number of all, and those that go in order.
func (c *copier) copyWithoutRecords(count int64, records iter.Seq2[int64, error]) error {
	c.Total = count - min(c.in.FirstRecordOf(c.aside), count)
	return c.copyWithout(func(yield func(gap, error) bool) {
		for record, err := range records {
			if c.Removed++; err == nil && !c.in.IsSequence() && !c.in.RecordPerLine() {
				c.gone[int(record)] = true
			}
			if !yield(gap{Copy: dup.Copy{Occurrence: dup.Occurrence{Record: record, End: math.MaxInt64}}}, err) {
				return
			}
		}
	})
}

func (c *copier) copySequences() error {
	record := c.streamed
	for file := range c.files {
		var sink *originals.Sink
		if file >= c.aside {
			if err := c.moveTo(file); err != nil {
				return err
			}
			sink = originals.NewBareSink(c.out)
		}
		for end := c.in.FirstRecordOf(file + 1); record < end; record++ {
			to := sink
			if c.gaps.at(record, 0) != nil {
				to = nil
			}
			if _, err := c.originals.Take(to); errors.Is(err, originals.ErrNoRecord) {
				break
			} else if err = cmp.Or(err, c.gaps.err); err != nil {
				return err
			}
			if record%(1<<16) == 0 && c.ctx.Err() != nil {
				return c.ctx.Err()
			}
		}
	}
	return nil
}

// WriteMates is [Write] with [Records.Whole] for pairs of reads, in two inputs or interleaved in
// one. A pair goes if both mates equal those of an earlier pair, and a [Duplicate] names the first mates.
func WriteMates(ctx context.Context, to read.CopyOptions, options Options, inputs ...*read.Input) (Summary, error) {
	if !options.Whole || options.Create != nil || len(inputs) == 0 || (len(inputs) == 1) != to.Interleaved {
		return Summary{}, errors.New("dedup: mates go whole and to given writers, from two inputs or one that is interleaved")
	}
	for _, in := range inputs {
		if err := options.check(inner(in)); err != nil || asideFiles(inner(in).Kind) > 0 {
			return Summary{}, cmp.Or(err, errors.New("dedup: mates are compared with no files that are set aside"))
		}
	}
	var mates []*copier
	var keys []*similar.Store
	copier, err := read.NewCopier(to, inputs...)
	if err != nil {
		return Summary{}, err
	}
	for _, in := range inputs {
		c, err := newCopier(ctx, nil, in, inner(in).Records(), options)
		if err != nil {
			return Summary{}, err
		}
		if len(mates) > 0 {
			c.env = mates[0].env
		}
		store := similar.NewStore(c.env)
		defer store.Close()
		mates, keys = append(mates, c), append(keys, store)
	}
	first, seed := mates[0], rand.Uint64()
	first.env.TextBytes /= 3 // for the keys of each, and of the pairs
	// Side by side, since one program may be writing to both.
	err = parallel.For(ctx, len(mates), len(mates), func(_, i int) error {
		return keys[i].Load(ctx, mates[i].in.Source(ctx), mates[i].hashing(seed))
	})
	pairs := similar.NewStore(first.env)
	defer pairs.Close()
	if err == nil {
		err = joinKeys(pairs, keys)
	}
	if err != nil {
		return Summary{}, err
	}
	summary := Summary{}
	keepUpTo := func(end int64) (err error) {
		for ; summary.Total < end && err == nil; summary.Total++ {
			err = copier.Next(true)
		}
		return cmp.Or(err, ctx.Err())
	}
	for pair, err := range first.duplicates(pairs, -1, int64(2/len(inputs))) {
		if err = cmp.Or(err, keepUpTo(pair)); err == nil {
			err = copier.Next(false)
		}
		if summary.Removed, summary.Total = summary.Removed+1, summary.Total+1; err != nil {
			return summary, err
		}
	}
	// Asking for a mate that is missing says which.
	err = keepUpTo(int64(max(keys[0].Sets, keys[len(keys)-1].Sets)*len(inputs)+1) / 2)
	return summary, cmp.Or(err, copier.Flush())
}

// joinKeys adds a key for each two of one store, or for one from each of two.
func joinKeys(pairs *similar.Store, keys []*similar.Store) error {
	var nexts []func() ([]uint64, error, bool)
	for _, store := range keys {
		next, stop := iter.Pull2(store.All())
		defer stop()
		nexts = append(nexts, next)
	}
	var block similar.Block
	for {
		var halves [2][16]byte
		present := false
		for mate := range 2 {
			key, err, more := nexts[mate%len(nexts)]()
			if err != nil || !more {
				return cmp.Or(err, pairs.Add(block))
			}
			for i, half := range key {
				binary.LittleEndian.PutUint64(halves[i][8*mate:], half)
				present = true
			}
		}
		if present {
			block = similar.AppendKey(block, hashing.Prefilter(halves[0][:]), hashing.Prefilter(halves[1][:]))
		} else {
			block = append(block, 0)
		}
		if len(block) >= blockWords {
			if err := pairs.Add(block); err != nil {
				return err
			}
			block = block[:0]
		}
	}
}

// blockWords is the size of the blocks of sets that are put together here.
const blockWords = 8 << 10
