// Package similar finds the sets of grams that reach a Jaccard index or a containment, without visiting all pairs.
//
// Idea: the prefix filter of Bayardo, Ma and Srikant (2007). Put the grams of every set in one
// order, the rarest first. Two sets that must share t grams share one among the first n-t+1 of each,
// so only those are indexed, and boilerplate seldom is. A candidate must then have enough grams left
// after that one, and a bitmap that is near enough, before the two sets are compared in full.
//
// Invariant: each filter bounds the shared grams from above, whatever collides in the rarities, the
// index or a bitmap. A gram is its 61-bit hash.
//
// Cost: 8 bytes for each gram, on disk beyond a share of the memory. An index that is full ends a
// pass, and the next reads the later sets again.
package similar

import (
	"context"
	"errors"
	"iter"
	"math"
	"sort"
	"unsafe"

	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/memory"
	"github.com/reprise/reprise/internal/spill"
)

// A Store holds sets, which it numbers from zero. Those that do not fit in memory follow on disk.
type Store struct {
	Sets, Grams int

	env    *engine.Env
	kept   *spill.Buffer
	blocks []extent
}

// An extent is where a Block is, in words.
type extent struct{ start, end, firstSet int }

// NewStore returns an empty one, which must be closed.
func NewStore(env *engine.Env) *Store {
	return &Store{env: env, kept: spill.NewBuffer(env.Budget, memory.Sets.Of(int64(env.TextBytes)), env.TempDir)}
}

// Load adds the sets of a source.
func (s *Store) Load(ctx context.Context, source stream.Source, settings Settings) error {
	err := Sketch(ctx, s.env, source, settings, s.Add)
	s.env.Tracef("hashed %d sets of %d grams; spilled %s", s.Sets, s.Grams, memory.Format(s.kept.Spilled()))
	return err
}

// Close releases memory and disk.
func (s *Store) Close() { s.kept.Close() }

// Add copies a block.
func (s *Store) Add(block Block) error {
	start := int(s.kept.Size() / 8)
	s.blocks = append(s.blocks, extent{start, start + len(block), s.Sets})
	for _, set := range block.Sets() {
		if s.Sets, s.Grams = s.Sets+1, s.Grams+len(set); len(set) > math.MaxInt32 {
			return errors.New("a record has more than 2,147,483,647 grams")
		}
	}
	_, err := s.kept.Write(memory.BytesOf(block))
	return err
}

// words returns those of one block, in buffer if they must be read.
func (s *Store) words(start, end int, buffer *memory.Array[uint64]) ([]uint64, error) {
	if held := s.kept.View(8*int64(start), 8*(end-start)); held != nil {
		return unsafe.Slice((*uint64)(unsafe.Pointer(unsafe.SliceData(held))), end-start), nil
	}
	if err := buffer.Resize(end - start); err != nil {
		return nil, err
	}
	_, err := s.kept.ReadAt(memory.BytesOf(buffer.Items), 8*int64(start))
	return buffer.Items, err
}

// blocksFrom returns the one that holds a set, and those after it.
func (s *Store) blocksFrom(set int) []extent {
	return s.blocks[max(sort.Search(len(s.blocks), func(i int) bool { return s.blocks[i].firstSet > set })-1, 0):]
}

// All yields the sets in order. Each lasts until the next.
func (s *Store) All() iter.Seq2[[]uint64, error] {
	return engine.Results(func(emit func([]uint64) error) error {
		buffer := memory.NewArray[uint64](s.env.Budget)
		defer buffer.Free()
		for _, at := range s.blocks {
			block, err := s.words(at.start, at.end, &buffer)
			if err != nil {
				return err
			}
			for _, set := range Block(block).Sets() {
				if err := emit(set); err != nil {
					return err
				}
			}
		}
		return nil
	})
}
