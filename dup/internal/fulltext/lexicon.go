package fulltext

import (
	"bytes"
	"errors"
	"math"
	"math/bits"
	"unicode/utf8"

	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/kernel"
	"github.com/reprise/reprise/internal/memory"
)

// A lexicon numbers the distinct characters, words or lines of a text, and keeps
// enough to turn a position back into a byte offset.
type lexicon struct {
	env       *engine.Env
	spellings memory.Array[byte]
	ends      memory.Array[int]    // of each number's spelling
	slots     memory.Array[uint64] // the top of a hash over number+1, by open addressing
	marks     memory.Array[mark]
	excess    int // bytes beyond one a symbol, so far
}

// A mark gives the excess before a position. Every symbol of several bytes lies
// within markSpan of a mark, so plain ASCII needs none.
type mark struct{ position, excess int }

const markSpan = 64

func newLexicon(env *engine.Env, unit stream.Unit) *lexicon {
	l := &lexicon{
		env:       env,
		spellings: memory.NewArray[byte](env.Budget),
		ends:      memory.NewArray[int](env.Budget),
		slots:     memory.NewArray[uint64](env.Budget),
		marks:     memory.NewArray[mark](env.Budget),
	}
	for c := byte(0); unit == stream.Chars && c < utf8.RuneSelf; c++ {
		_, _ = l.add([]byte{c}, l.env.ScreenKey([]byte{c}), 0) // engine.MinMemory covers these few bytes
	}
	return l
}

func (l *lexicon) Spelling(number uint32) []byte {
	start := 0
	if number > 0 {
		start = l.ends.Items[number-1]
	}
	return l.spellings.Items[start:l.ends.Items[number]]
}

// add returns the number of the symbol that stands at position.
func (l *lexicon) add(symbol []byte, hash uint64, position int) (uint32, error) {
	if marks := l.marks.Items; len(symbol) > 1 && (len(marks) == 0 || position >= marks[len(marks)-1].position+markSpan) {
		if err := l.marks.Append(mark{position, l.excess}); err != nil {
			return 0, err
		}
	}
	l.excess += len(symbol) - 1

	count := len(l.ends.Items)
	if 3*count >= 2*len(l.slots.Items) {
		if err := l.grow(); err != nil {
			return 0, err
		}
	}
	slot := l.find(symbol, hash)
	if *slot != 0 {
		return uint32(*slot) - 1, nil
	}
	if count == math.MaxUint32 {
		return 0, errors.New("more than 4,294,967,295 distinct words or lines")
	}
	*slot = hash>>32<<32 | uint64(count+1)
	if err := l.spellings.Append(symbol...); err != nil {
		return 0, err
	}
	return uint32(count), l.ends.Append(len(l.spellings.Items))
}

// home goes by the top of a hash, so that a slot says where it belongs, and growing keeps the order.
func (l *lexicon) home(hash uint64) int {
	slot, _ := bits.Mul64(hash>>32<<32, uint64(len(l.slots.Items)))
	return int(slot)
}

func (l *lexicon) prefetch(hash uint64) {
	if len(l.slots.Items) > 0 {
		kernel.Prefetch(l.slots.Items[l.home(hash):][:1])
	}
}

func (l *lexicon) find(symbol []byte, hash uint64) *uint64 {
	slots := l.slots.Items
	for i := l.home(hash); ; i++ {
		slot := &slots[i&(len(slots)-1)]
		if *slot == 0 || (*slot^hash)>>32 == 0 && bytes.Equal(l.Spelling(uint32(*slot)-1), symbol) {
			return slot
		}
	}
}

func (l *lexicon) grow() error {
	old := l.slots
	defer old.Free()
	l.slots = memory.NewArray[uint64](l.env.Budget)
	if err := l.slots.Resize(max(2*len(old.Items), 16)); err != nil {
		return err
	}
	slots := l.slots.Items
	for _, slot := range old.Items {
		i := l.home(slot)
		for slot != 0 && slots[i] != 0 {
			i = (i + 1) & (len(slots) - 1)
		}
		slots[i] |= slot
	}
	return nil
}

func (l *lexicon) free() {
	l.spellings.Free()
	l.ends.Free()
	l.slots.Free()
	l.marks.Free()
}
