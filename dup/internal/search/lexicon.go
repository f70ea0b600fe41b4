package search

import (
	"bytes"
	"errors"
	"math"
	"unicode/utf8"

	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/internal/engine"
	"github.com/reprise/reprise/internal/memory"
)

// A lexicon numbers the distinct characters, words or lines of a text, and keeps
// enough to turn a position back into a byte offset.
type lexicon struct {
	env       *engine.Env
	spellings memory.Array[byte]
	ends      memory.Array[int]    // of each number's spelling
	slots     memory.Array[uint32] // number+1, by open addressing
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
		slots:     memory.NewArray[uint32](env.Budget),
		marks:     memory.NewArray[mark](env.Budget),
	}
	for c := byte(0); unit == stream.Chars && c < utf8.RuneSelf; c++ {
		_, _ = l.add([]byte{c}, 0) // engine.MinMemory covers these few bytes
	}
	return l
}

func (l *lexicon) spelling(number uint32) []byte {
	start := 0
	if number > 0 {
		start = l.ends.Items[number-1]
	}
	return l.spellings.Items[start:l.ends.Items[number]]
}

// add returns the number of the symbol that stands at position.
func (l *lexicon) add(symbol []byte, position int) (uint32, error) {
	if marks := l.marks.Items; len(symbol) > 1 && (len(marks) == 0 || position >= marks[len(marks)-1].position+markSpan) {
		if err := l.marks.Append(mark{position, l.excess}); err != nil {
			return 0, err
		}
	}
	l.excess += len(symbol) - 1

	count := len(l.ends.Items)
	if 2*count >= len(l.slots.Items) {
		if err := l.grow(); err != nil {
			return 0, err
		}
	}
	slot := l.find(symbol)
	if *slot != 0 {
		return *slot - 1, nil
	}
	if count == math.MaxUint32 {
		return 0, errors.New("more than 4,294,967,295 distinct words or lines")
	}
	*slot = uint32(count) + 1
	if err := l.spellings.Append(symbol...); err != nil {
		return 0, err
	}
	return uint32(count), l.ends.Append(len(l.spellings.Items))
}

func (l *lexicon) find(symbol []byte) *uint32 {
	slots := l.slots.Items
	for i := l.env.ScreenKey(symbol); ; i++ {
		slot := &slots[i&uint64(len(slots)-1)]
		if *slot == 0 || bytes.Equal(l.spelling(*slot-1), symbol) {
			return slot
		}
	}
}

func (l *lexicon) grow() error {
	size := max(2*len(l.slots.Items), 16)
	l.slots.Free()
	if err := l.slots.Resize(size); err != nil {
		return err
	}
	for number := range uint32(len(l.ends.Items)) {
		*l.find(l.spelling(number)) = number + 1
	}
	return nil
}

func (l *lexicon) free() {
	l.spellings.Free()
	l.ends.Free()
	l.slots.Free()
	l.marks.Free()
}
