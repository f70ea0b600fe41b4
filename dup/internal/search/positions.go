package search

import (
	"iter"
	"math/bits"
	"sync"
	"sync/atomic"

	"github.com/reprise/reprise/internal/memory"
)

// blockPositions is how many positions one block of a set stands for.
const blockPositions = 64 * 64

// A positionSet is a bitmap that stores only the words in use, so the anchors of a
// whole genome, or what pruning leaves of them, take as little room as a list.
type positionSet struct {
	blocks memory.Array[setBlock]
	words  memory.Array[uint64]
	lock   sync.Mutex // for builders
}

type setBlock struct {
	stored uint64 // a bit for each of its words that is stored
	first  int    // where those start
}

func (t *Text) newPositionSet() (*positionSet, error) {
	s := &positionSet{blocks: memory.NewArray[setBlock](t.Env.Budget), words: memory.NewArray[uint64](t.Env.Budget)}
	return s, s.blocks.Resize(t.Size/blockPositions + 1)
}

func (s *positionSet) free() {
	s.words.Free()
	s.blocks.Free()
}

func (s *positionSet) clear() {
	clear(s.blocks.Items)
	s.words.Items = s.words.Items[:0]
}

// A setBuilder adds ascending positions to blocks that are empty and its own.
type setBuilder struct {
	set    *positionSet
	words  []uint64
	blocks []int
	last   int // the index of the last of words
}

func (b *setBuilder) addBits(word int, mask uint64) {
	if len(b.words) > 0 && word == b.last {
		b.words[len(b.words)-1] |= mask
		return
	}
	block := &b.set.blocks.Items[word/64]
	if block.stored == 0 {
		block.first, b.blocks = len(b.words), append(b.blocks, word/64)
	}
	block.stored |= 1 << (word % 64)
	b.words, b.last = append(b.words, mask), word
}

// commit ends the blocks so far. Several builders may call it at once.
func (b *setBuilder) commit() error {
	s := b.set
	s.lock.Lock()
	defer s.lock.Unlock()
	for _, block := range b.blocks {
		s.blocks.Items[block].first += len(s.words.Items)
	}
	err := s.words.Append(b.words...)
	b.words, b.blocks = b.words[:0], b.blocks[:0]
	return err
}

// setSpans makes the set the union of spans that ascend by start.
func (s *positionSet) setSpans(spans iter.Seq[span]) error {
	s.clear()
	builder, end := setBuilder{set: s}, 0
	for positions := range spans {
		for word, mask := range (span{Start: max(positions.Start, end), End: positions.End}).Masks() {
			if len(builder.words) >= blockPositions && word/64 > builder.last/64 {
				if err := builder.commit(); err != nil {
					return err
				}
			}
			builder.addBits(word, mask)
		}
		end = max(end, positions.End)
	}
	return builder.commit()
}

// clearWithin empties the set and gives it room for any positions of another.
func (s *positionSet) clearWithin(other *positionSet) error {
	count := 0
	for index := range other.blocks.Items {
		block := setBlock{first: count}
		for word := range other.wordsOf(index) {
			block.stored |= 1 << (word % 64)
			count++
		}
		s.blocks.Items[index] = block
	}
	err := s.words.Resize(count)
	clear(s.words.Items)
	return err
}

// add adds positions for which clearWithin made room. It is safe for concurrent use.
func (s *positionSet) add(ascending []int) {
	for i := 0; i < len(ascending); {
		word, mask := ascending[i]>>6, uint64(0)
		for ; i < len(ascending) && ascending[i]>>6 == word; i++ {
			mask |= 1 << (ascending[i] & 63)
		}
		block := s.blocks.Items[word>>6]
		atomic.OrUint64(&s.words.Items[block.first+bits.OnesCount64(block.stored&(1<<(word&63)-1))], mask)
	}
}

// wordsOf yields the words of a block that are not zero, with their indexes in the whole bitmap.
func (s *positionSet) wordsOf(index int) iter.Seq2[int, uint64] {
	return func(yield func(int, uint64) bool) {
		block := s.blocks.Items[index]
		for ; block.stored != 0; block = (setBlock{block.stored & (block.stored - 1), block.first + 1}) {
			if mask := s.words.Items[block.first]; mask != 0 && !yield(index*64+bits.TrailingZeros64(block.stored), mask) {
				return
			}
		}
	}
}

func (s *positionSet) allBlocks() span { return span{Start: 0, End: len(s.blocks.Items)} }

// countInBlock returns the positions in a block, and the stretches that they form there.
func (s *positionSet) countInBlock(block int) (count, stretches int) {
	previous, top := -1, uint64(0)
	for word, mask := range s.wordsOf(block) {
		before := mask << 1
		if word == previous+1 {
			before |= top
		}
		count, stretches = count+bits.OnesCount64(mask), stretches+bits.OnesCount64(mask&^before)
		previous, top = word, mask>>63
	}
	return count, stretches
}

// within yields the positions in a span of blocks, ascending.
func (s *positionSet) within(blocks span) iter.Seq[int] {
	return func(yield func(int) bool) {
		for block := blocks.Start; block < blocks.End; block++ {
			for word, mask := range s.wordsOf(block) {
				for ; mask != 0; mask &= mask - 1 {
					if !yield(word*64 + bits.TrailingZeros64(mask)) {
						return
					}
				}
			}
		}
	}
}

// longestChain returns the greatest distance that steps of at most gap span within the set.
func (s *positionSet) longestChain(gap int) (longest int) {
	first, last := 0, -gap-1
	for position := range s.within(s.allBlocks()) {
		if position-last > gap {
			first = position
		}
		last, longest = position, max(longest, position-first)
	}
	return longest
}

// widened yields each position with the reach positions before it.
func (s *positionSet) widened(reach int) iter.Seq[span] {
	return func(yield func(span) bool) {
		for position := range s.within(s.allBlocks()) {
			if !yield(span{Start: position - reach, End: position + 1}) {
				return
			}
		}
	}
}
