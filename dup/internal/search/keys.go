package search

import (
	"github.com/reprise/reprise/dup/internal/fulltext"
	"github.com/reprise/reprise/hashing"
)

const (
	// rollReach is the greatest gap over which rolling beats a lookup in the index.
	rollReach = 8
	// prefilterSpeedUp is about how many bytes the prefilter hashes while a fingerprint takes in one.
	prefilterSpeedUp = 6
	// maxAlignedBytes bounds the copy that the prefilter needs of a window of bases.
	maxAlignedBytes = 64 << 10
)

// fingerprints is an index of a text's digits: its bases, or else its bytes.
type fingerprints interface {
	Sum(start, end int) hashing.Fingerprint
}

// A keyMaker hashes ascending windows of one length. Each task takes a copy.
type keyMaker struct {
	*Text
	length  int
	roller  *hashing.Roller // nil if the keys come from the prefilter
	scratch []byte
	sum     hashing.Fingerprint
	summed  int // the digit at which the window behind sum starts
}

// newKeyMaker prepares for a number of windows that form some stretches. If screen
// is set it may use the prefilter, which is cheaper where windows lie apart.
func (t *Text) newKeyMaker(length, windows, stretches int, screen bool) keyMaker {
	keys, bytes := keyMaker{Text: t, length: length, summed: -rollReach - 1}, t.ByteCount(length)
	if screen && t.Env.Screens(bytes) {
		return keys
	}
	isDNA := t.Packing == fulltext.BasePacking
	// Few windows are cheaper to hash whole than the text is to index.
	switch affordable := (t.ByteCount(t.Size) - t.hashedWhole) / bytes; {
	case t.index != nil:
	case screen && t.Env.Prefilter && windows/prefilterSpeedUp < affordable && (!isDNA || bytes <= maxAlignedBytes):
		t.hashedWhole += windows * bytes / prefilterSpeedUp
		return keys
	case stretches <= (t.ByteCount(t.Size)-t.hashedWhole)/t.digits(length):
		t.hashedWhole += stretches * t.digits(length)
	case isDNA:
		t.index = t.Env.Hasher().NewPackedIndex(t.Data[:t.ByteCount(t.Size)], t.Env.Threads)
	default:
		t.index = t.Env.Hasher().NewIndex(t.Window(0, t.Size), t.Env.Threads)
	}
	keys.roller = t.Env.Hasher().NewRoller(t.digits(length))
	return keys
}

// digits returns how many digits of a fingerprint that many symbols are.
func (t *Text) digits(count int) int { return max(count, t.ByteCount(count)) }

func (k *keyMaker) key(position int) uint64 {
	if k.roller == nil {
		if k.length <= k.PerWord() {
			return stir(k.Word(position)>>((64-k.length<<k.Packing)&63)) & k.Env.HashMask
		}
		return k.Env.ScreenKey(k.Aligned(&k.scratch, position, k.length))
	}
	start, size := k.digits(position), k.digits(k.length)
	switch {
	case start-k.summed <= rollReach && k.Packing == fulltext.BasePacking:
		for ; k.summed < start; k.summed++ {
			k.sum = k.roller.Roll(k.sum, byte(k.Symbol(k.summed)), byte(k.Symbol(k.summed+size)))
		}
	case start-k.summed <= rollReach:
		for ; k.summed < start; k.summed++ {
			k.sum = k.roller.Roll(k.sum, k.Data[k.summed], k.Data[k.summed+size])
		}
	case k.index == nil:
		k.sum, k.summed = k.sumWhole(position), start
	default:
		k.sum, k.summed = k.index.Sum(start, start+size), start
	}
	return k.Env.Key(k.sum)
}

// keyPieces gives pieces the keys of their anchors. Where a core fits a word, the calls would cost more than the keys.
func (k *keyMaker) keyPieces(items []item) {
	if k.roller != nil || k.length > k.PerWord() {
		for i := range items {
			items[i].key = k.key(piece(items[i].position).anchor())
		}
		return
	}
	text, drop, mask := k.Packed, (64-k.length<<k.Packing)&63, k.Env.HashMask
	for i := range items {
		items[i].key = stir(text.Word(piece(items[i].position).anchor())>>drop) & mask
	}
}

// stir is the prefilter of a window that fits one word. Each step can be undone, so no two collide.
func stir(word uint64) uint64 {
	const odd = 0x9e3779b97f4a7c15
	word *= odd
	word = (word ^ word>>32) * odd
	return word ^ word>>32
}

func (k *keyMaker) sumWhole(position int) (sum hashing.Fingerprint) {
	if k.Packing != fulltext.BasePacking {
		return k.Env.Hasher().Sum(k.Window(position, k.length))
	}
	var digits [256]byte
	for end := position + k.length; position < end; position += len(digits) {
		part := digits[:min(len(digits), end-position)]
		for i := range part {
			part[i] = k.Data[(position+i)>>2] >> (6 - (position+i)&3*2) & 3
		}
		sum = k.Env.Hasher().Append(sum, part)
	}
	return sum
}
