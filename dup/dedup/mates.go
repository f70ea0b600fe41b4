package dedup

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"math/rand/v2"

	"github.com/reprise/reprise/dup/internal/similar"
	"github.com/reprise/reprise/dup/read"
	"github.com/reprise/reprise/internal/parallel"
)

// WriteMates removes duplicate pairs of reads, which are in two inputs or interleaved in one. It needs
// [Records.Whole]. A pair is removed if both mates equal those of an earlier pair, and a [Duplicate] names the
// first mates. On both strands the pair (a, b) also equals (b, a), which is the same fragment read from its other
// end.
func WriteMates(ctx context.Context, to read.CopyOptions, options Options, inputs ...*read.Input) (Summary, error) {
	if !options.Whole || options.Create != nil || len(inputs) == 0 || (len(inputs) == 1) != to.Interleaved {
		return Summary{}, errors.New(
			"dedup: mates go whole and to given writers, from two inputs or one that is interleaved")
	}
	for _, in := range inputs {
		if err := options.check(inner(in)); err != nil {
			return Summary{}, err
		}
		if asideFiles(inner(in).Kind) > 0 {
			return Summary{}, errors.New("dedup: mates are compared with no files that are set aside")
		}
	}
	copier, err := read.NewCopier(to, inputs...)
	if err != nil {
		return Summary{}, err
	}
	d, err := newDecider(ctx, inputs[0].Source(ctx), options)
	if err != nil {
		return Summary{}, err
	}
	const stores = 3 // for the keys of each input, and of the pairs
	d.env.TextBytes /= stores
	pairs := similar.NewStore(d.env)
	defer pairs.Close()
	count, err := d.keyPairs(pairs, inputs)
	if err != nil {
		return Summary{}, err
	}
	var summary Summary
	firstMates := placesIn(inner(inputs[0]).Records(), d.fields*2/len(inputs))
	keepBefore := func(pair int) (err error) {
		for ; summary.Total < int64(pair) && err == nil; summary.Total++ {
			err = copier.Next(true)
		}
		return cmp.Or(err, ctx.Err())
	}
	err = d.judgeSets(pairs, 0, func(found drop) error {
		if err := cmp.Or(keepBefore(found.record), d.tell(found, firstMates)); err != nil {
			return err
		}
		summary.Removed, summary.Total = summary.Removed+1, summary.Total+1
		return copier.Next(false)
	})
	if err != nil {
		return summary, err
	}
	err = keepBefore(count) // asking for a mate that is missing says which
	return summary, cmp.Or(err, copier.Flush())
}

// keyPairs adds a key for each whole pair, and returns how many pairs were begun.
func (d *decider) keyPairs(pairs *similar.Store, inputs []*read.Input) (count int, err error) {
	keys, seed := make([]*similar.Store, len(inputs)), rand.Uint64()
	for i := range keys {
		keys[i] = similar.NewStore(d.env)
		defer keys[i].Close()
	}
	// Side by side, since one program may be writing to both.
	err = parallel.For(d.ctx, len(inputs), len(inputs), func(_, i int) error {
		settings := d.hashing(seed)
		settings.BothStrands, settings.Absent = false, inner(inputs[i]).Records().LacksField
		return keys[i].Load(d.ctx, inputs[i].Source(d.ctx), settings)
	})
	if err != nil {
		return 0, err
	}
	reads := max(keys[0].Sets, keys[len(keys)-1].Sets) * len(keys)
	return (reads + 1) / 2, d.joinKeys(pairs, keys)
}

// joinKeys adds a key for each two of one store, or for one from each of two.
func (d *decider) joinKeys(pairs *similar.Store, keys []*similar.Store) error {
	var nexts []func() ([]uint64, error, bool)
	for _, store := range keys {
		next, stop := iter.Pull2(store.All())
		defer stop()
		nexts = append(nexts, next)
	}
	var block similar.Block
	for {
		var mates [2]similar.Key
		for i := range mates {
			key, err, more := nexts[i%len(nexts)]()
			if err != nil || !more {
				return cmp.Or(err, pairs.Add(block))
			}
			copy(mates[i][:], key)
		}
		block = similar.AppendPair(block, mates, d.BothStrands)
		if len(block) >= blockWords {
			if err := pairs.Add(block); err != nil {
				return err
			}
			block = block[:0]
		}
	}
}
