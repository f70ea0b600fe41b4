package search

import "github.com/reprise/reprise/hashing"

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
	keys, bytes := keyMaker{Text: t, length: length, summed: -rollReach - 1}, t.bytes(length)
	if screen && t.env.Screens(bytes) {
		return keys
	}
	isDNA := t.packing == basePacking
	// Few windows are cheaper to hash whole than the text is to index.
	switch affordable := (t.bytes(t.size) - t.hashedWhole) / bytes; {
	case t.index != nil:
	case screen && t.env.Prefilter && windows/prefilterSpeedUp < affordable && (!isDNA || bytes <= maxAlignedBytes):
		t.hashedWhole += windows * bytes / prefilterSpeedUp
		return keys
	case stretches <= (t.bytes(t.size)-t.hashedWhole)/t.digits(length):
		t.hashedWhole += stretches * t.digits(length)
	case isDNA:
		t.index = t.env.Hasher().NewPackedIndex(t.data[:t.bytes(t.size)], t.env.Threads)
	default:
		t.index = t.env.Hasher().NewIndex(t.window(0, t.size), t.env.Threads)
	}
	keys.roller = t.env.Hasher().NewRoller(t.digits(length))
	return keys
}

// digits returns how many digits of a fingerprint that many symbols are.
func (t *Text) digits(count int) int { return max(count, t.bytes(count)) }

func (k *keyMaker) key(position int) uint64 {
	if k.roller == nil {
		if k.length <= k.perWord() {
			return stir(k.word(position)>>((64-k.length<<k.packing)&63)) & k.env.HashMask
		}
		return k.env.ScreenKey(k.aligned(&k.scratch, position, k.length))
	}
	start, size := k.digits(position), k.digits(k.length)
	switch {
	case start-k.summed <= rollReach && k.packing == basePacking:
		for ; k.summed < start; k.summed++ {
			k.sum = k.roller.Roll(k.sum, byte(k.symbol(k.summed)), byte(k.symbol(k.summed+size)))
		}
	case start-k.summed <= rollReach:
		for ; k.summed < start; k.summed++ {
			k.sum = k.roller.Roll(k.sum, k.data[k.summed], k.data[k.summed+size])
		}
	case k.index == nil:
		k.sum, k.summed = k.sumWhole(position), start
	default:
		k.sum, k.summed = k.index.Sum(start, start+size), start
	}
	return k.env.Key(k.sum)
}

// keyPieces gives pieces the keys of their anchors. Where a core fits a word, the calls would cost more than the keys.
func (k *keyMaker) keyPieces(items []item) {
	if k.roller != nil || k.length > k.perWord() {
		for i := range items {
			items[i].key = k.key(piece(items[i].position).anchor())
		}
		return
	}
	text, drop, mask := k.symbols, (64-k.length<<k.packing)&63, k.env.HashMask
	for i := range items {
		items[i].key = stir(text.word(piece(items[i].position).anchor())>>drop) & mask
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
	if k.packing != basePacking {
		return k.env.Hasher().Sum(k.window(position, k.length))
	}
	var digits [256]byte
	for end := position + k.length; position < end; position += len(digits) {
		part := digits[:min(len(digits), end-position)]
		for i := range part {
			part[i] = k.data[(position+i)>>2] >> (6 - (position+i)&3*2) & 3
		}
		sum = k.env.Hasher().Append(sum, part)
	}
	return sum
}
