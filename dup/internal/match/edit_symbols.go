package match

import (
	"slices"
	"unicode/utf8"

	"github.com/reprise/reprise/dup/internal/stream"
)

// A symbol is a byte, or from firstCharacter on the number of a longer character that some pattern has.
type symbol int32

const (
	symbolBytes    = 4
	otherCharacter = symbol(256)
	firstCharacter = otherCharacter + 1
)

// screened returns the byte that stands for a symbol in the screen. Characters
// may share one, which only lets more through, but none takes that of a letter of ASCII.
func (s symbol) screened() byte {
	if s >= otherCharacter {
		return byte(s) | utf8.RuneSelf
	}
	return byte(s)
}

// An alphabet numbers the symbols of patterns and texts.
type alphabet struct {
	spelling
	characters map[rune]symbol
}

func (a *alphabet) size() int { return int(firstCharacter) + len(a.characters) }

// learn returns the symbols of a pattern, and numbers its new characters.
func (a *alphabet) learn(pattern []byte) []symbol {
	symbols := make([]symbol, 0, len(pattern))
	for len(pattern) > 0 {
		s, size := a.first(pattern)
		if s == otherCharacter {
			if a.characters == nil {
				a.characters = map[rune]symbol{}
			}
			character, _ := utf8.DecodeRune(pattern)
			s = symbol(a.size())
			a.characters[character] = s
		}
		symbols, pattern = append(symbols, s), pattern[size:]
	}
	return symbols
}

// first returns the symbol at the start of a text, and its bytes.
func (a *alphabet) first(text []byte) (symbol, int) {
	if a.unit != stream.Chars || text[0] < utf8.RuneSelf {
		return symbol(text[0]), 1
	}
	character, size := utf8.DecodeRune(text)
	if size == 1 {
		return symbol(text[0]), 1
	}
	if s, known := a.characters[character]; known {
		return s, size
	}
	return otherCharacter, size
}

// eachMatch passes on the symbols of a text that one of a pattern matches.
func (a *alphabet) eachMatch(wanted symbol, visit func(symbol)) {
	switch {
	case a.hasCodes():
		for set := baseSets[wanted]; set != 0; set &= set - 1 {
			visit(symbol(codeOfSet[set&-set]))
		}
	case a.unit != stream.Protein || a.literal || wanted != 'X': // a barrier matches nothing
		visit(wanted)
	}
}

// An editText is a batch with one byte for each symbol.
type editText struct {
	screened []byte
	// symbols and starts, which ends with the batch's size, are empty if the symbols are the batch's bytes.
	symbols []symbol
	starts  []int
	spare   []byte
}

func (t *editText) set(a *alphabet, batch *stream.Batch) {
	t.screened, t.symbols, t.starts = batch.Data, t.symbols[:0], t.starts[:0]
	if a.unit != stream.Chars || stream.ASCIIPrefix(batch.Data) == len(batch.Data) {
		return
	}
	t.spare = t.spare[:0]
	for _, span := range batch.Spans {
		for at := span.From; at < span.To; {
			s, size := a.first(batch.Data[at:span.To])
			t.spare, t.symbols, t.starts = append(t.spare, s.screened()), append(t.symbols, s), append(t.starts, at)
			at += size
		}
	}
	t.screened, t.starts = t.spare, append(t.starts, len(batch.Data))
}

func (t *editText) byteOffset(index int) int {
	if len(t.starts) == 0 {
		return index
	}
	return t.starts[index]
}

func (t *editText) symbolAt(byteOffset int) int {
	if len(t.starts) == 0 {
		return byteOffset
	}
	index, _ := slices.BinarySearch(t.starts, byteOffset)
	return index
}

func (t *editText) appendSymbols(symbols []symbol, z zone) []symbol {
	if len(t.starts) > 0 {
		return append(symbols, t.symbols[z.from:z.to]...)
	}
	for _, c := range t.screened[z.from:z.to] {
		symbols = append(symbols, symbol(c))
	}
	return symbols
}
