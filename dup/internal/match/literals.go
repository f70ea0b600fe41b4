package match

import (
	"bytes"
	"math/bits"
	"slices"

	"github.com/reprise/reprise/internal/engine"
)

// A node is a literal, or a prefix of one that tells the search to try longer lengths.
type node struct {
	text []byte
	hash uint64
	uses int32 // its first use, or none for a mere prefix
	// shorter is the longest literal that is a proper prefix of it, or none.
	shorter int32
	// conditional is set if it or any shorter literal has a conditional use.
	conditional bool
}

// A literalTable finds the longest literal at a position.
type literalTable struct {
	env   *engine.Env
	nodes []node
	slots []int32 // node+1, by open addressing
	// byLength is all nodes, shortest first.
	byLength []int32

	// Literals with like first bytes share a bucket, which lists their lengths.
	bucketShift  uint
	bucketStarts []int32
	lengths      []int32
}

func (t *literalTable) init(env *engine.Env, expected int) {
	t.env, t.nodes, t.slots = env, make([]node, 0, expected), make([]int32, 2<<bits.Len(uint(expected)))
}

func (t *literalTable) hash(text []byte) uint64 {
	if t.env.Screens(len(text)) {
		return t.env.ScreenKey(text)
	}
	return t.env.Key(t.env.Hasher().Sum(text))
}

// find returns the slot of the node with that hash for which same is true, or an empty one.
func (t *literalTable) find(hash uint64, same func(id int32) bool) *int32 {
	for i := hash >> 8; ; i++ {
		slot := &t.slots[i&uint64(len(t.slots)-1)]
		if *slot == 0 || t.nodes[*slot-1].hash == hash && same(*slot-1) {
			return slot
		}
	}
}

func (t *literalTable) slotOf(text []byte, hash uint64) *int32 {
	return t.find(hash, func(id int32) bool { return bytes.Equal(t.nodes[id].text, text) })
}

func (t *literalTable) add(text []byte) int32 {
	if 2*len(t.nodes) >= len(t.slots) {
		t.slots = make([]int32, 2*len(t.slots))
		for id, n := range t.nodes {
			*t.slotOf(n.text, n.hash) = int32(id + 1)
		}
	}
	hash := t.hash(text)
	slot := t.slotOf(text, hash)
	if *slot == 0 {
		t.nodes = append(t.nodes, node{text: text, hash: hash, uses: none, shorter: none})
		*slot = int32(len(t.nodes))
	}
	return *slot - 1
}

func (t *literalTable) lengthsOf(prefixHash uint64) []int32 {
	bucket := prefixHash >> t.bucketShift
	return t.lengths[t.bucketStarts[bucket]:t.bucketStarts[bucket+1]]
}

// longest returns the longest literal of at most room bytes that lookup finds, or none.
func (t *literalTable) longest(lengths []int32, room int, lookup func(length int) int32) int32 {
	best := int32(none)
	for len(lengths) > 0 {
		middle, found := len(lengths)/2, int32(none)
		if int(lengths[middle]) <= room {
			found = lookup(int(lengths[middle]))
		}
		if found == none {
			lengths = lengths[:middle]
		} else {
			best, lengths = found, lengths[middle+1:]
		}
	}
	if best != none && t.nodes[best].uses == none {
		return t.nodes[best].shorter
	}
	return best
}

// link completes the table once all literals are in it.
func (t *literalTable) link(prefix prefixHasher, uses []use) {
	t.fillBuckets(prefix)
	// On the way to a literal, every step that must go longer has to find something.
	for id := range len(t.nodes) {
		text := t.nodes[id].text
		t.longest(t.lengthsOf(prefix.ofLiteral(text)), len(text), func(length int) int32 {
			if length == len(text) {
				return int32(id)
			}
			return t.add(text[:length])
		})
	}
	keys := make([]uint64, len(t.nodes))
	for id, n := range t.nodes {
		keys[id] = uint64(len(n.text))<<32 | uint64(id)
	}
	slices.Sort(keys)
	for _, key := range keys {
		n := &t.nodes[uint32(key)]
		n.shorter = t.longest(t.lengthsOf(prefix.ofLiteral(n.text)), len(n.text)-1, func(length int) int32 {
			return *t.slotOf(n.text[:length], t.hash(n.text[:length])) - 1
		})
		n.conditional = n.shorter != none && t.nodes[n.shorter].conditional
		for u := n.uses; u != none; u = uses[u].next {
			n.conditional = n.conditional || uses[u].conditional
		}
		t.byLength = append(t.byLength, int32(uint32(key)))
	}
}

func (t *literalTable) fillBuckets(prefix prefixHasher) {
	bucketBits := bits.Len(uint(len(t.nodes))) + 1
	t.bucketShift, t.bucketStarts = uint(64-bucketBits), make([]int32, 1<<bucketBits+1)
	keys := make([]uint64, len(t.nodes))
	for id, n := range t.nodes {
		keys[id] = prefix.ofLiteral(n.text)>>t.bucketShift<<32 | uint64(len(n.text))
	}
	slices.Sort(keys)
	for _, key := range slices.Compact(keys) {
		t.lengths = append(t.lengths, int32(uint32(key)))
		t.bucketStarts[key>>32+1]++
	}
	for bucket := 1; bucket < len(t.bucketStarts); bucket++ {
		t.bucketStarts[bucket] += t.bucketStarts[bucket-1]
	}
}
