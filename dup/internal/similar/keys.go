package similar

import (
	"bytes"
	"encoding/binary"
	"slices"
	"strings"

	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/hashing"
	"github.com/reprise/reprise/internal/kernel"
)

// keyWords is the size of a whole record's set.
const keyWords = 2

// A Key is the set that stands for a whole record: two hashes, of which the second is never zero.
type Key [keyWords]uint64

func newKey(a, b uint64) Key {
	a, b = a&^1, b|1 // so that they differ
	return Key{min(a, b), max(a, b)}
}

// A Keyer hashes whole records, on one goroutine.
type Keyer struct {
	Settings
	key                   Key
	joined, folded, other []byte
}

// NewKeyer returns one that goes by the unit, the strands and the seed.
func NewKeyer(s Settings) *Keyer { return &Keyer{Settings: s} }

// Key returns that of a record. It lasts until the next.
func (h *Keyer) Key(text []byte) []uint64 {
	// What precedes the text moves it across xxhash's lanes, so the two hashes are independent.
	const lead = 11
	h.folded = append(binary.LittleEndian.AppendUint64(append(h.folded[:0], 0, 0, 0), h.Seed), text...)
	h.canonical(h.folded[lead:], text)
	h.key = newKey(hashing.Prefilter(h.folded), hashing.Prefilter(h.folded[lead:]))
	return h.key[:]
}

// EndField adds what keeps the fields of a record apart, to those so far.
func EndField(text []byte) []byte { return binary.LittleEndian.AppendUint64(text, uint64(len(text))) }

// hashWhole gives each set its key, or none if all its fields are absent.
func (h *Keyer) hashWhole(b *batch) error {
	if err := b.block.Grow((1 + keyWords) * len(b.records)); err != nil {
		return err
	}
	fields := max(h.Fields, 1)
	for first := 0; first+fields <= len(b.records); first += fields {
		if !slices.ContainsFunc(b.records[first:][:fields], func(r record) bool { return !r.absent }) {
			b.block.Items = append(b.block.Items, 0)
			continue
		}
		text := b.record(first)
		if fields > 1 {
			h.joined = h.joined[:0]
			for field := range fields {
				h.joined = EndField(append(h.joined, b.record(first+field)...))
			}
			text = h.joined
		}
		b.block.Items = append(append(b.block.Items, keyWords), h.Key(text)...)
	}
	return nil
}

// AppendPair adds the set that stands for two records, in that order or in either.
func AppendPair(block Block, mates [2]Key, inEitherOrder bool) Block {
	if mates == [2]Key{} {
		return append(block, 0)
	}
	if inEitherOrder && slices.Compare(mates[1][:], mates[0][:]) < 0 {
		mates[0], mates[1] = mates[1], mates[0]
	}
	var halves [keyWords][16]byte
	for i := range halves {
		binary.LittleEndian.PutUint64(halves[i][:], mates[0][i])
		binary.LittleEndian.PutUint64(halves[i][8:], mates[1][i])
	}
	key := newKey(hashing.Prefilter(halves[0][:]), hashing.Prefilter(halves[1][:]))
	return append(block, keyWords, key[0], key[1])
}

// canonical spells a copy of a sequence in upper case, on its lesser strand. Ambiguity codes stay apart.
func (h *Keyer) canonical(letters, original []byte) {
	if h.Unit != stream.DNA && h.Unit != stream.Protein {
		return
	}
	plain := h.Unit == stream.DNA
	if plain {
		kernel.FoldBases(letters)
		plain = bytes.IndexByte(letters, 'N') < 0
	}
	for i := 0; !plain && i < len(letters); i++ {
		if letters[i] = original[i]; letters[i]-'a' < 26 {
			letters[i] -= 'a' - 'A'
		}
		if letters[i] == 'U' && h.Unit == stream.DNA {
			letters[i] = 'T'
		}
	}
	if !h.BothStrands {
		return
	}
	h.other = slices.Grow(h.other[:0], len(letters))[:len(letters)]
	stream.ReverseComplement(h.other, letters)
	for i := 0; !plain && i < len(letters); i++ {
		const codes, complements = "ACGTRYKMBVDH", "TGCAYRMKVBHD"
		h.other[i] = letters[len(letters)-1-i]
		if at := strings.IndexByte(codes, h.other[i]); at >= 0 {
			h.other[i] = complements[at]
		}
	}
	if bytes.Compare(h.other, letters) < 0 {
		copy(letters, h.other)
	}
}
