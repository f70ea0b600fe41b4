package gram

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/reprise/reprise/dup/internal/stream"
)

// This file finds the entries of a piece's grams in a textCounter.

// longK is from where a gram is found by the one before it, at a cost that does not grow with K.
const longK = 129

// findGrams sets the links of a piece. It makes the entries that are missing, unless they are outside c.keys or a probe forbids it.
func (c *textCounter) findGrams(piece *textPiece) error {
	t, data, kept, known := c.table, piece.data, len(c.texts.Items), len(c.entries.Items)
	grams := len(data) - t.K + 1
	if c.starts = t.Unit.AppendStarts(c.starts[:0], data); len(c.starts) > 0 {
		grams = len(c.starts) - t.K
	}
	// The piece is copied first, with its other strand, and taken back if it brings nothing new.
	err := cmp.Or(c.texts.Grow(2*len(data)+stream.Padding), c.entries.Grow(grams))
	if err == nil && (known+grams)*slotsPerEntry/2 > len(c.slots.Items) {
		err = c.rehash(known + grams)
	}
	if err == nil && t.Detail != (Detail{}) {
		err = c.details.Grow(grams)
	}
	if err == nil && t.K >= longK {
		err = c.successors.Grow(grams)
	}
	if c.links = slices.Grow(c.links[:0], grams)[:grams]; err != nil {
		return err
	}
	if c.texts.Items = append(c.texts.Items, data...); t.BothStrands {
		c.texts.Items = c.texts.Items[:kept+2*len(data)]
		stream.ReverseComplement(c.texts.Items[kept+len(data):], data)
	}
	group := piece.group
	if t.By == Together {
		group = 0
	}
	if c.link(kept, group); len(c.entries.Items) == known {
		c.texts.Items = c.texts.Items[:kept]
	}
	return nil
}

// link is findGrams for the piece that the texts end in.
func (c *textCounter) link(kept int, group int64) {
	t, texts, slots, entries, starts := c.table, c.texts.Items, c.slots.Items, c.entries.Items, c.starts
	k, mask, seed, weak := t.K, uint32(len(slots)-1), c.seed+uint64(group)*0x9e3779b97f4a7c15, uint32(t.env.HashMask>>8)
	isLong, detailed, bounded, inserts := k >= longK, t.Detail != Detail{}, c.keys != keyRange{}, c.probe == nil || c.probe.inserts
	indexed, previous := false, link(0)
	for i := range c.links {
		start, end, found := kept+i, kept+i+k, link(0)
		if len(starts) > 0 {
			start, end = kept+int(starts[i]), kept+int(starts[i+k])
		}
		if isLong && previous != 0 {
			if found = c.follow(entries, previous, i, texts[start:end]); found != 0 {
				c.links[i], previous = found, found
				continue
			}
		}
		if t.BothStrands {
			if other := len(texts) - (end - kept); isLess(texts[other:other+k], texts[start:end]) {
				start, end, found = other, other+k, 1
			}
		}
		gram := texts[start:end]
		if bounded && !c.keys.holdsText(key{text: gram, group: group}) {
			c.links[i], previous = 0, 0
			continue
		}
		var hash uint32
		switch {
		case t.env.Screens(len(gram)) || t.env.Prefilter && k == 1: // one symbol shares no bytes with the next
			hash = foldBytes(gram, seed) & weak
		case !indexed:
			c.index.Reset(texts[kept:], 1)
			indexed = true
			fallthrough
		default:
			hash = uint32((c.index.Sum(start-kept, end-kept).Uint64()+seed)>>8) & weak
		}
		slot := hash
		for ; slots[slot&mask] != 0; slot++ {
			entry := slots[slot&mask] - 1
			if e := &entries[entry]; e.hash == hash && string(texts[e.offset:][:e.size]) == string(gram) && (!detailed || c.details.Items[entry].group == group) {
				break
			}
		}
		if slots[slot&mask] == 0 && inserts {
			entries = entries[:len(entries)+1]
			entries[len(entries)-1], slots[slot&mask] = textEntry{offset: start, size: uint32(len(gram)), hash: hash}, uint32(len(entries))
			if detailed {
				c.details.Items = append(c.details.Items, entryDetail{group: group})
			}
			if isLong {
				c.successors.Items = append(c.successors.Items, [2]link{})
			}
		}
		if found |= link(slots[slot&mask]) << 1; found == 1 {
			found = 0
		}
		if isLong && previous != 0 {
			c.successors.Items[previous.entry()][previous.reverse()] = found
		}
		c.links[i], previous = found, found
	}
	c.entries.Items = entries
}

func (r keyRange) holdsText(k key) bool {
	return (r.low == nil || compareText(k, *r.low) >= 0) && (r.high == nil || compareText(k, *r.high) < 0)
}

// isLess compares two of one length, which have spare capacity.
func isLess(a, b []byte) bool {
	if x, y := binary.BigEndian.Uint64(a[:8]), binary.BigEndian.Uint64(b[:8]); x != y && len(a) >= 8 {
		return x < y
	}
	return bytes.Compare(a, b) < 0
}

// foldBytes hashes a gram that has spare capacity. On so few bytes a call to xxhash costs as much as all the rest of counting one.
func foldBytes(gram []byte, seed uint64) uint32 {
	fold := func(a, b uint64) uint64 {
		high, low := bits.Mul64(a, b)
		return high ^ low
	}
	word, sum, rest := binary.LittleEndian.Uint64, uint64(len(gram)), gram
	if len(gram) < 8 {
		return uint32(fold(word(gram[:8])&(1<<(8*uint(len(gram)))-1)^seed, 0x9e3779b97f4a7c15))
	}
	for ; len(rest) > 16; rest = rest[16:] {
		sum = bits.RotateLeft64(sum, 23) + fold(word(rest)^seed, word(rest[8:])^0xc2b2ae3d27d4eb4f)
	}
	return uint32(fold(word(gram[max(len(gram)-16, 0):])^seed, word(gram[len(gram)-8:])^0x9e3779b97f4a7c15^sum))
}

// follow returns the gram that last came after previous, if it ends in the same symbol as the one that
// comes now: then the two are equal. That spares hashing and comparing, so runs and repeats cost O(1) a gram.
func (c *textCounter) follow(entries []textEntry, previous link, number int, gram []byte) link {
	next, lastSymbol := c.successors.Items[previous.entry()][previous.reverse()], gram[len(gram)-1:]
	if next == 0 {
		return 0
	}
	if len(c.starts) > 0 {
		lastSymbol = gram[c.starts[number+c.table.K-1]-c.starts[number]:]
	}
	text := c.text(&entries[next.entry()])
	if next.reverse() == 1 {
		var complement [1]byte
		if stream.ReverseComplement(complement[:], text[:1]); complement[0] == lastSymbol[0] {
			return next
		}
	} else if len(text) == len(gram) && bytes.HasSuffix(text, lastSymbol) {
		return next
	}
	return 0
}
