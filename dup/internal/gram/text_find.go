package gram

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"math/bits"
	"slices"

	"github.com/reprise/reprise/dup/internal/stream"
	"github.com/reprise/reprise/internal/kernel"
)

// This file finds the entries of a piece's grams in a textCounter.

// longK is from where a gram is found by the one before it, at a cost that does not grow with K.
const longK = 129

// findGrams sets the links of a piece. It makes the entries that are missing, unless they are outside c.keys or a probe forbids it.
func (c *textCounter) findGrams(piece *textPiece) error {
	t, data, kept, known := c.table, piece.data, len(c.texts.Items), len(c.entries.Items)
	grams := len(data) - t.K + 1
	if c.starts = stream.AppendStarts(t.Unit, c.starts[:0], data); len(c.starts) > 0 {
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
	c.hashGrams(kept, group)
	if c.link(group); len(c.entries.Items) == known {
		c.texts.Items = c.texts.Items[:kept]
	}
	return nil
}

// A sought is a gram in the texts, on its lesser strand.
type sought struct {
	offset     int
	size, hash uint32
	reverse    link
}

// hashGrams sets the sought of the piece that the texts end in. It is apart from the search for
// them, so that no hash waits for a slot. Those of long grams are left until they are needed.
func (c *textCounter) hashGrams(kept int, group int64) {
	t, texts, starts := c.table, c.texts.Items, c.starts
	c.sought, c.kept, c.indexed, c.groupSeed = slices.Grow(c.sought[:0], len(c.links))[:len(c.links)], kept, false, c.seed+uint64(group)*0x9e3779b97f4a7c15
	all, k, both, weak := c.sought, t.K, t.BothStrands && t.K < longK, uint32(t.env.HashMask>>8)
	for i := range all {
		s := sought{offset: kept + i, size: uint32(k)}
		if len(starts) > 0 {
			s.offset, s.size = kept+int(starts[i]), uint32(starts[i+k]-starts[i])
		}
		if both {
			s = lesserStrand(texts, kept, s)
		}
		all[i] = s
	}
	for i := 0; i < len(all) && k < longK; i++ {
		if s := &all[i]; t.env.Screens(int(s.size)) {
			s.hash = foldBytes(texts[s.offset:][:s.size], c.groupSeed) & weak
		} else {
			s.hash = c.hashLong(*s)
		}
	}
	for i := 0; i < len(all) && len(c.slots.Items) > cachedSlots; i++ {
		kernel.Prefetch(c.slots.Items[int(all[i].hash)&(len(c.slots.Items)-1):][:1])
	}
}

// cachedSlots is up to how many stay near the processor, beside their entries.
const cachedSlots = 1 << 17

func lesserStrand(texts []byte, kept int, s sought) sought {
	other := len(texts) - (s.offset + int(s.size) - kept)
	a, b := binary.BigEndian.Uint64(texts[other:other+8]), binary.BigEndian.Uint64(texts[s.offset:s.offset+8])
	_, less := bits.Sub64(a, b, 0)
	if a == b || s.size < 8 {
		less = uint64(bytes.Compare(texts[other:][:s.size], texts[s.offset:][:s.size])) >> 63
	}
	s.offset, s.reverse = s.offset+(other-s.offset)*int(less), link(less)
	return s
}

func (c *textCounter) hashLong(s sought) uint32 {
	env, texts := c.table.env, c.texts.Items
	if env.Screens(int(s.size)) || env.Prefilter && c.table.K == 1 { // one symbol shares no bytes with the next
		return uint32((env.ScreenKey(texts[s.offset:][:s.size]) + c.groupSeed&env.HashMask) >> 8)
	}
	if !c.indexed {
		c.index.Reset(texts[c.kept:], 1)
		c.indexed = true
	}
	return uint32((env.Key(c.index.Sum(s.offset-c.kept, s.offset-c.kept+int(s.size))) + c.groupSeed&env.HashMask) >> 8)
}

// link finds the entries of the sought.
func (c *textCounter) link(group int64) {
	t, texts, slots, entries := c.table, c.texts.Items, c.slots.Items, c.entries.Items
	isLong, detailed, bounded, inserts := t.K >= longK, t.Detail != Detail{}, c.keys != keyRange{}, c.probe == nil || c.probe.inserts
	mask, links, previous := uint32(len(slots)-1), c.links, link(0)
	for i, s := range c.sought {
		if isLong {
			if links[i] = c.follow(entries, previous, i); links[i] != 0 {
				previous = links[i]
				continue
			}
			if t.BothStrands {
				s = lesserStrand(texts, c.kept, s)
			}
			s.hash = c.hashLong(s)
		}
		if bounded && !c.keys.holdsText(key{text: texts[s.offset:][:s.size], group: group}) {
			links[i], previous = 0, 0
			continue
		}
		slot := s.hash & mask
		number := slots[slot]
		for ; number != 0; number = slots[slot] {
			e := &entries[number-1]
			if e.hash == s.hash && e.size == s.size && sameBytes(texts, e.offset, s.offset, int(s.size)) && (!detailed || c.details.Items[number-1].group == group) {
				break
			}
			slot = (slot + 1) & mask
		}
		if number == 0 && inserts {
			entries = append(entries, textEntry{offset: s.offset, size: s.size, hash: s.hash})
			number = uint32(len(entries))
			if slots[slot] = number; detailed {
				c.details.Items = append(c.details.Items, entryDetail{group: group})
			}
			if isLong {
				c.successors.Items = append(c.successors.Items, [2]link{})
			}
		}
		if links[i] = link(number)<<1 | s.reverse&link(min(number, 1)); isLong {
			if previous != 0 {
				c.successors.Items[previous.entry()][previous.reverse()] = links[i]
			}
			previous = links[i]
		}
	}
	c.entries.Items = entries
}

// sameBytes needs spare capacity. Most words take no call, and no branch that depends on their length.
func sameBytes(texts []byte, a, b, size int) bool {
	if size > 16 {
		return string(texts[a:a+size]) == string(texts[b:b+size])
	}
	x, y, masks := texts[a:a+16], texts[b:b+16], &firstBytes[size]
	return (word(x)^word(y))&masks[0]|(word(x[8:])^word(y[8:]))&masks[1] == 0
}

func word(data []byte) uint64 { return binary.LittleEndian.Uint64(data) }

// firstBytes has, for a number of bytes, their bits in two words.
var firstBytes = func() (masks [17][2]uint64) {
	for size := range masks {
		masks[size] = [2]uint64{1<<(8*size) - 1, 1<<(8*max(size-8, 0)) - 1}
	}
	return masks
}()

func (r keyRange) holdsText(k key) bool {
	return (r.low == nil || compareText(k, *r.low) >= 0) && (r.high == nil || compareText(k, *r.high) < 0)
}

// foldBytes hashes a gram that has spare capacity. On so few bytes a call to xxhash costs as much as all the rest of counting one.
func foldBytes(gram []byte, seed uint64) uint32 {
	fold := func(a, b uint64) uint64 {
		high, low := bits.Mul64(a^seed, b^0x9e3779b97f4a7c15)
		return high ^ low
	}
	sum, at := uint64(0), 0
	for ; at+16 < len(gram); at += 16 {
		part := (*[16]byte)(gram[at:])
		sum = bits.RotateLeft64(sum, 23) + fold(word(part[:8]), word(part[8:]))
	}
	last, masks := (*[16]byte)(gram[at:at+16]), &firstBytes[len(gram)-at]
	sum += fold(word(last[:8])&masks[0], word(last[8:])&masks[1])
	return uint32(sum ^ sum>>32)
}

// follow returns the gram that last came after previous, if it ends in the same symbol as the one that
// comes now: then the two are equal. That spares hashing and comparing, so runs and repeats cost O(1) a gram.
func (c *textCounter) follow(entries []textEntry, previous link, number int) link {
	if previous == 0 {
		return 0
	}
	gram := c.texts.Items[c.sought[number].offset:][:c.sought[number].size]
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
