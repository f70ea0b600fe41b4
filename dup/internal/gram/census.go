package gram

import (
	"bytes"
	"context"
	"slices"
	"sync/atomic"

	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/kernel"
	"github.com/reprise/reprise/internal/memory"
)

// PartitionRecurring is Partition with all places, but leaves out most pieces in which
// no gram recurs. It reads the source, of size bytes, twice. Its minimizers have m symbols,
// so the table must not be saved.
func PartitionRecurring(ctx context.Context, env *engine.Env, source stream.Source, size int, settings Settings, m int) (*Table, error) {
	c := &census{m, memory.NewArray[uint64](env.Budget)}
	defer c.words.Free()
	if err := c.take(ctx, env, source, size, settings); err != nil {
		return nil, err
	}
	t := &Table{env: env, Settings: settings, Detail: Detail{Places: AllPlaces}, MinCount: 1, sets: 1}
	return t, t.partition(ctx, source, c)
}

// MerLengths returns the values of m that are worth trying, the cheapest first. A longer one
// spreads near-copies over more bins, in pieces that take up to 33 times the source.
func MerLengths(s Settings) []int {
	usual := merLength(s)
	return slices.Compact([]int{usual, max(usual, s.K-s.K/4), s.K - s.K/16})
}

// A census has two bits for each minimizer: whether a piece has it, and whether another does.
// Minimizers that share their bits only seem to recur.
type census struct {
	m     int
	words memory.Array[uint64]
}

const minimizersPerWord = 32

func (c *census) take(ctx context.Context, env *engine.Env, source stream.Source, size int, settings Settings) error {
	const mostWords = 1 << 32 / minimizersPerWord
	if err := c.words.Resize(min(size/32, env.Budget.Available()/3/8, mostWords) + 1); err != nil {
		return err
	}
	tiles := make([]tile, env.Threads)
	for i := range tiles {
		tiles[i] = tile{Settings: settings, m: c.m}
	}
	if err := env.Budget.Reserve(len(tiles) * settings.K * tileCost); err != nil {
		return err
	}
	defer env.Budget.Release(len(tiles) * settings.K * tileCost)
	return stream.Scan[[]piece]{
		Overlap: settings.K - 1,
		Work: func(worker int, batch *stream.Batch, pieces *[]piece) error {
			for _, span := range batch.Spans {
				for _, grams := range tiles[worker].over(batch.Data[span.From:span.To]) {
					*pieces = c.fetch((*pieces)[:0], &tiles[worker], grams)
					for _, p := range *pieces {
						c.add(p.minimizer)
					}
				}
			}
			return nil
		},
	}.Run(ctx, env, source)
}

func (c *census) locate(minimizer uint32) (word []uint64, once uint64) {
	return c.words.Items[minimizer/minimizersPerWord%uint32(len(c.words.Items)):][:1], 1 << (minimizer % minimizersPerWord * 2)
}

// fetch appends a tile's pieces, and starts to bring their bits into the cache.
func (c *census) fetch(pieces []piece, t *tile, grams int) []piece {
	for p := range t.pieces(grams) {
		word, _ := c.locate(p.minimizer)
		kernel.Prefetch(word)
		pieces = append(pieces, p)
	}
	return pieces
}

func (c *census) add(minimizer uint32) {
	word, once := c.locate(minimizer)
	if atomic.LoadUint64(&word[0])&(once<<1) == 0 && atomic.OrUint64(&word[0], once)&once != 0 {
		atomic.OrUint64(&word[0], once<<1)
	}
}

// rulesOut reports whether it is certain that no gram of a tile's piece recurs.
func (c *census) rulesOut(t *tile, p piece) bool {
	if word, once := c.locate(p.minimizer); word[0]&(once<<1) != 0 || p.end-p.first > t.K {
		return false
	}
	// If two of its own grams are equal, the part that all of them hold stands there twice.
	start, end := t.offset(p.end-1), t.offset(p.first+t.K)
	return !bytes.Contains(t.data[start+1:t.offset(p.end-1+t.K)], t.data[start:end])
}
